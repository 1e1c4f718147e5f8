"""The first solve, and large shops.

Each row is one `aad solve` with the default. The first has an empty cache of compiled code. The memory is that of the
largest process so far. Most evaluations are changes that the improver
[judges from their neighbours alone](../explanation/shop-search.md), and no whole decodes.
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, empty_cache, read_json, row, run_aad, table

import aad
from aad.problems.hfsp_vs.instances.generator import random_shop

RUNS = [("empty", 20, 3, 2), ("filled", 20, 3, 2), ("filled", 100, 10, 20), ("filled", 1000, 20, 20)]

options = arguments(__doc__, runs=len(RUNS), share=1.0, tiny={"runs": 1, "share": 0.01})
table("cache", "lots x stages", "`--seconds`", "searched", "the whole command", "evaluations a second", "GB")
with tempfile.TemporaryDirectory() as folder, empty_cache(options) as environment:
    shop, out = Path(folder, "shop.json"), Path(folder, "result.json")
    for cache, lots, stages, seconds in RUNS[: options.runs]:
        aad.load_problem("hfsp_vs").write(random_shop(np.random.default_rng(0), lots, stages, 4), shop)
        whole, _ = run_aad(
            "solve", "hfsp_vs", shop, "--seconds", seconds * options.share, "--out", out, env=environment
        )
        result, peak = read_json(out), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        rate = f"{result['evaluations'] / result['seconds']:,.0f}"
        row(cache, f"{lots} x {stages}", seconds, f"{result['seconds']:.1f} s", f"{whole:.1f} s", rate, f"{peak:.2f}")
