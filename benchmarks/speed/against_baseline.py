"""MDABC from components against MDABC in C++.

The preset `paper` and the C++ baseline each get a tenth of the paper's time, with 3 seeds on one core. A lower cost is
better. An evaluation is *abandoned* when its decoder stops early, as the candidate cannot be of use. The last column is
the share of the time after which our mean cost is as low as the baseline's at its end. The two are different readings
of the paper, and ours is the stronger, which accounts for part of the lead.
"""

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, on_all_cores, row, table
from shops._baseline import SHOPS, built_baseline, run_baseline

import aad
from aad.tuning.algorithm_target import front_cost

SHARES = np.arange(1, 101) / 100


def cost_by(result, bounds, **limit):
    """Return the cost of the latest front that a search had within so many `evaluations` or `seconds`."""
    ((name, most),) = limit.items()
    earlier = [each for each in result.history if getattr(each, name) <= most]
    return front_cost((earlier or result.history[:1])[-1].front, bounds)


def race(shop):
    seconds, bounds = options.share * PAPER_TIME_FACTOR * problem.size(shop) / 1000, problem.bounds(shop)
    measures, curves = [], []
    for seed in range(options.seeds):
        theirs = run_baseline(program, shop, seconds, seed)
        ours = aad.solve(problem, shop, "paper", seconds=seconds, seed=seed, quiet=True)
        speed = ours.evaluations / ours.seconds * theirs["seconds"] / theirs["evaluations"]
        costs = front_cost(np.array(theirs["front"]), bounds), cost_by(ours, bounds, evaluations=theirs["evaluations"])
        measures.append([speed, ours.abandoned / ours.evaluations, *costs])
        curves.append([cost_by(ours, bounds, seconds=share * seconds) for share in SHARES])
    means = np.mean(measures, axis=0)
    return [*means.tolist(), float(min(SHARES[np.mean(curves, axis=0) <= means[2]], default=np.inf))]


options = arguments(__doc__, share=0.1, seeds=3, tiny={"share": 0.0003, "seeds": 1})
problem = aad.load_problem("hfsp_vs")
aad.solve(problem, SHOPS[0], "paper", evaluations=1)
with built_baseline() as program:
    rows = on_all_cores(race, [(shop,) for shop in reversed(SHOPS)])[::-1]
table("shop", "evaluations a second, over C++", "abandoned", "C++ cost", "ours at equal evaluations", "time to tie")
for shop, cells in zip(SHOPS, rows):
    row(shop.name, *cells)
row("geometric mean", *(np.prod(rows, axis=0) ** (1 / len(rows))).tolist())
