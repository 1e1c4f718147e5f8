"""What the parent of the forks in `warm_start` does once."""

import gc
import importlib

from numba.core.registry import cpu_target

for name in (
    *("aad.cli.app", "aad.api.tuning", "aad.report.page", "aad.report.tuning", "aad.solving.watched_search"),
    *("matplotlib.figure", "matplotlib.backends.backend_svg", "openpyxl", "rich.table", "scipy.stats", "yaml"),
    "dask.system",
):
    importlib.import_module(name)
cpu_target.target_context.refresh()
gc.freeze()
