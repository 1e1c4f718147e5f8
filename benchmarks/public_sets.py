"""Gaps to the best known makespans of Taillard's, Carlier and Neron's, and Naderi's instances."""

import numpy as np
from common import arguments, best_known

import aad

SETS = {
    "taillard": ("pfsp", lambda size: 0.015 * size),
    "carlier_neron": ("hfsp_vs", lambda size: 1.0),
    "naderi": ("hfsp_vs", lambda size: 5.0),
}

options = arguments(__doc__, sets=",".join(SETS), config="default", seed=0)
for name in options.sets.split(","):
    problem, gaps = aad.load_problem(SETS[name][0]), {}
    for path, best in best_known(options.data / "public" / name).items():
        instance = problem.read(path)
        seconds = SETS[name][1](problem.size(instance))
        result = aad.solve(problem, instance, options.config, seconds=seconds, seed=options.seed)
        gaps[path.stem] = 100 * (result.front[0, 0] / best - 1)
    print(f"{name}: mean gap {np.mean(list(gaps.values())):.3f}%")
    print("  " + ", ".join(f"{instance} {gap:.2f}" for instance, gap in gaps.items() if gap), flush=True)
