"""What the parent of the forks in `warm_start` does once."""

import gc
import importlib

import dask.system
from numba.core.registry import cpu_target

for name in (
    *("aad.cli.app", "aad.api.tuning", "aad.report.page", "aad.report.tuning", "aad.solving.watched_search"),
    *("matplotlib.figure", "matplotlib.backends.backend_svg", "openpyxl", "rich.table", "scipy.stats", "yaml"),
):
    importlib.import_module(name)
cpu_target.target_context.refresh()
dask.system.cpu_count = lambda: 1  # The tests keep all cores busy, so a further worker would only cost its start.
gc.freeze()
