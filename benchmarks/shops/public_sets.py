"""Public flow shops.

The default runs with 2 seeds, each on one core. A *gap* is how far a makespan is above the best listed one. Naderi's
values are mostly those of CP Optimizer after an hour, and Carlier and Néron's those of a heuristic. The defaults were
tuned on generated shops, but Carlier and Néron's set decided which default a shop of under 20 lots gets.
"""

import csv

import numpy as np
from common import arguments, on_all_cores, row, table

import aad

SETS = {
    "taillard": ("pfsp", "15 ms x jobs x machines", lambda size: 0.015 * size),
    "carlier_neron": ("hfsp_vs", "1 s", lambda size: 1.0),
    "naderi": ("hfsp_vs", "5 s", lambda size: 5.0),
}


def gap_of(name, file, best, seed, share):
    instance = (problem := aad.load_problem(SETS[name][0])).read(options.data / name / file)
    seconds = share * SETS[name][2](problem.size(instance))
    return 100 * (aad.solve(problem, instance, options.config, seconds=seconds, seed=seed).front[0, 0] / int(best) - 1)


options = arguments(
    __doc__, data=lambda options: options.sets.split(","), sets=",".join(SETS), config="default", seeds=2, share=1.0,
    tiny={"seeds": 1, "share": 0.01},
)  # fmt: skip
table("set", "instances", "time", "mean gap", "best run", "worst run")
for name in options.sets.split(","):
    listed = list(csv.reader((options.data / name / "best_known.csv").read_text().splitlines()))[1:]
    gap_of(name, *listed[-1], 0, 0.01)
    gaps = on_all_cores(
        gap_of, [(name, *each, seed, options.share) for each in listed for seed in range(options.seeds)]
    )
    row(name, len(listed), SETS[name][1], *(f"{each(gaps):.2f}%" for each in (np.mean, min, max)))
