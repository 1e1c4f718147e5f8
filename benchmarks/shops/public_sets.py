"""Gaps to the best known makespans of Taillard's, Carlier and Neron's, and Naderi's instances."""

import numpy as np
from common import arguments, best_known

import aad

SETS = {
    "taillard": ("pfsp", lambda size: 0.015 * size),
    "carlier_neron": ("hfsp_vs", lambda size: 1.0),
    "naderi": ("hfsp_vs", lambda size: 5.0),
}

options = arguments(__doc__, sets=",".join(SETS), config="default", seeds=3, first_seed=0)
for name in options.sets.split(","):
    problem, gaps = aad.load_problem(SETS[name][0]), {}
    for path, best in best_known(options.data / "public" / name).items():
        instance, seeds = problem.read(path), range(options.first_seed, options.first_seed + options.seeds)
        seconds = SETS[name][1](problem.size(instance))
        results = [aad.solve(problem, instance, options.config, seconds=seconds, seed=seed) for seed in seeds]
        gaps[path.stem] = [100 * (result.front[0, 0] / best - 1) for result in results]
    table = np.array(list(gaps.values()))
    print(f"{name}: mean gap {table.mean():.3f}%; single runs from {table.min():.2f}% to {table.max():.2f}%")
    print("  " + ", ".join(f"{instance} {np.mean(own):.2f}" for instance, own in gaps.items() if any(own)), flush=True)
