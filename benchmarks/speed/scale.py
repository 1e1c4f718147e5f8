"""Large shops: memory, keeping to --seconds, and the time for an evaluation against lots x stages."""

import resource
import tempfile
from pathlib import Path

import numpy as np
from common import NO_IMPROVER, arguments, read_json, row, run_aad

import aad
from aad.problems.hfsp_vs import presets
from aad.problems.hfsp_vs.instances.generator import random_shop

options = arguments(__doc__, data=False, seconds=20.0)
problem = aad.load_problem("hfsp_vs")
shops = [random_shop(np.random.default_rng(0), *size, 4) for size in ((50, 5), (100, 10), (400, 10), (1000, 20))]
row("lots x stages", "paper: ns per evaluation and operation", "default, without its improver")
for shop in shops:
    walking = {**presets.stored("untabled"), **NO_IMPROVER, "initializer": "unsplit_RI"}
    results = [aad.solve(problem, shop, config, seconds=2) for config in ("paper", walking)]
    row(shop.name, *(round(1e9 * each.seconds / each.evaluations / problem.size(shop), 1) for each in results))
aad.solve(problem, shops[0], evaluations=10).to_dict()
with tempfile.TemporaryDirectory() as folder:
    instance, out = Path(folder) / "shop.json", Path(folder) / "result.json"
    problem.write(shops[-1], instance)
    for config in ("default", "paper"):
        wall, _ = run_aad("solve", "hfsp_vs", instance, "--config", config, "--seconds", options.seconds, "--out", out)
        result, peak = read_json(out), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        print(
            f"{config} on {shops[-1].name}: search {result['seconds'] / options.seconds:.3f} x --seconds, in all "
            f"{wall:.1f} s, peak so far {peak:.2f} GB, best {result['solutions'][0]['objectives']}"
        )
