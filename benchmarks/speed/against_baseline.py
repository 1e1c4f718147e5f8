"""`--config paper` against the C++ baseline, each for a share of the paper's time: speed, quality and time to tie."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, reference_instances, row

import aad
from aad.tuning.algorithm_target import front_cost

SHARES = np.arange(1, 101) / 100


def cost_by(result, bounds, **limit):
    """Return the cost of the latest front that a search had within so many `evaluations` or `seconds`."""
    ((name, most),) = limit.items()
    earlier = [each for each in result.history if getattr(each, name) <= most]
    return front_cost((earlier or result.history[:1])[-1].front, bounds)


def race(program, path):
    """Return the table's cells for one shop, and the differences in cost at equal evaluations."""
    flat, shop = subprocess.check_output([sys.executable, reference / "flatten.py", path]), problem.read(path)
    seconds, bounds = options.share * PAPER_TIME_FACTOR * problem.size(shop) / 1000, problem.bounds(shop)
    measures, curves = [], []
    for seed in range(options.seeds):
        theirs = json.loads(subprocess.check_output([program, "mdabc", str(seconds), str(seed)], input=flat))
        ours = aad.solve(problem, shop, options.config, seconds=seconds, seed=seed)
        rates = theirs["evaluations"] / theirs["seconds"], ours.evaluations / ours.seconds
        costs = front_cost(np.array(theirs["front"]), bounds), cost_by(ours, bounds, evaluations=theirs["evaluations"])
        measures.append([rates[1] / rates[0], ours.abandoned / ours.evaluations, *costs])
        curves.append([cost_by(ours, bounds, seconds=share * seconds) for share in SHARES])
    means = np.mean(measures, axis=0)
    to_tie = min(SHARES[np.mean(curves, axis=0) <= means[2]], default=np.inf)
    return [*means.tolist(), float(to_tie)], [ours - theirs for *_, theirs, ours in measures]


options = arguments(__doc__, share=0.1, seeds=3, config="paper")
problem, reference, table, differences = aad.load_problem("hfsp_vs"), options.data / "reference", [], []
with tempfile.TemporaryDirectory() as folder:
    program = Path(folder) / "baseline"
    subprocess.run(["g++", "-O3", "-march=native", "-o", program, reference / "baseline.cpp"], check=True)
    row("shop", "speed over the C++", "abandoned", "C++ cost", "ours at equal evaluations", "share of its time to tie")
    for path in reference_instances(options.data):
        cells, own = race(program, path)
        table.append(cells)
        differences += own
        row(path.stem, *cells)
row("geometric mean", *np.exp(np.log(table).mean(axis=0)).tolist())
error = 1.96 * np.std(differences, ddof=1) / np.sqrt(len(differences))
print(f"our cost minus theirs at equal evaluations: {np.mean(differences):+.4f} +- {error:.4f}")
