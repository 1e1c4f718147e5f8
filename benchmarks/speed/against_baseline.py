"""`--config paper` against the C++ baseline: evaluations a second, and fronts at equal evaluations."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, reference_instances, row

import aad
from aad.analysis.indicators import indicators
from aad.tuning.algorithm_target import front_cost

options = arguments(__doc__, seconds=1.0, seeds=5)
problem, speeds, differences = aad.load_problem("hfsp_vs"), [], []
with tempfile.TemporaryDirectory() as folder:
    program, reference = Path(folder) / "baseline", options.data / "reference"
    subprocess.run(["g++", "-O3", "-march=native", "-o", program, reference / "baseline.cpp"], check=True)
    row("instance", "C++ evaluations/s", "ours", "ratio", "C++ hypervolume", "ours", "C++ cost", "ours")
    for path in reference_instances(options.data):
        flat, shop = subprocess.check_output([sys.executable, reference / "flatten.py", path]), problem.read(path)
        rates, fronts = [], {"theirs": [], "ours": []}
        for seed in range(options.seeds):
            theirs = json.loads(
                subprocess.check_output([program, "mdabc", str(options.seconds), str(seed)], input=flat)
            )
            timed = aad.solve(problem, shop, "paper", seconds=options.seconds, seed=seed)
            rates.append((theirs["evaluations"] / theirs["seconds"], timed.evaluations / timed.seconds))
            fronts["theirs"].append(np.array(theirs["front"], float))
            fronts["ours"].append(aad.solve(problem, shop, "paper", evaluations=theirs["evaluations"], seed=seed).front)
        their_rate, our_rate = np.mean(rates, axis=0).tolist()
        costs = np.array([[front_cost(front, problem.bounds(shop)) for front in runs] for runs in fronts.values()])
        speeds.append(our_rate / their_rate)
        differences += list(costs[1] - costs[0])
        volumes = indicators(fronts).hypervolume.values()
        row(path.stem, round(their_rate), round(our_rate), speeds[-1], *volumes, *costs.mean(axis=1).tolist())
error = 1.96 * np.std(differences, ddof=1) / np.sqrt(len(differences))
print(f"speed ratio, geometric mean: {np.exp(np.log(speeds).mean()):.2f}")
print(f"our cost minus theirs at equal evaluations: {np.mean(differences):+.4f} +- {error:.4f}")
