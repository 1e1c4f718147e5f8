"""The time to report on a store of 100,000 trials."""

import tempfile
from pathlib import Path

import numpy as np
from common import arguments, run_aad

import aad

options = arguments(__doc__, data=False, trials=100_000)
space, rng = aad.derive_space("hfsp_vs", "paper"), np.random.default_rng(0)


def cost(configuration, instance, seed):
    return instance + configuration["mdabc.limit"] / 100 + len(configuration["initializer"]) / 10 + rng.normal()


for tuner, settings in (("ifrace", {}), ("random", {"runsPerConfiguration": 2})):
    with tempfile.TemporaryDirectory() as folder:
        shared = {"tuner": tuner, "settings": settings, "workers": 0, "quiet": True, "out": folder}
        runs = aad.tune(cost, space, range(50), budget=options.trials, **shared).runs
        seconds, size = run_aad("report", folder)[0], (Path(folder) / "report.html").stat().st_size / 1e6
        print(f"{tuner}, {runs:,} trials: aad report takes {seconds:.1f} s and writes {size:.1f} MB", flush=True)
