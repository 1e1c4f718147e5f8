"""The default's fronts against two rivals'.

One rival is the *baseline*, the paper's MDABC written plainly in C++, whose fronts are narrow. The stronger one is the
best algorithm of the paper's study, a fully tuned MOEA/D. That was tuned on runs of 3% of T, so its 18 subproblems may
be too few here. T is the paper's time, 200 ms for each lot and stage. The baseline's front is that of two runs of T
together, and MOEA/D has one. The default gets a share of T, with 3 seeds. Each run has one core.

*Covered* is the share of the rival's points that a run of ours matches or dominates. The hypervolume is ours over the
rival's, with each objective scaled so that their joint front spans 0 to 1, and the reference point at 1.5.

![The default's fronts at T/100, beside those of two rivals at T](../images/fronts.png)
"""

from pathlib import Path

import moocore
import numpy as np
from common import PAPER_TIME_FACTOR, ROOT, arguments, on_all_cores, read_json, row, table
from matplotlib.figure import Figure
from shops._baseline import SHOPS, built_baseline, run_baseline

import aad
from aad.analysis.indicators import shares_of_best
from aad.report import look

SHARES, PICTURED = (0.001, 0.01, 0.1), (0, 3, 5)
RIVAL = read_json(Path(__file__).with_name("strongest_rival.json"))


def front_of(who, index, share, seed):
    seconds = options.time_factor * problem.size(shop := SHOPS[index]) * share / 1000
    if who == "baseline":
        return np.array(run_baseline(program, shop, seconds, seed)["front"])
    return aad.solve(
        problem, shop, RIVAL if who == "rival" else "default", seconds=seconds, seed=seed, quiet=True
    ).front


def covered(front, other):
    return np.mean([(front <= point).all(axis=1).any() for point in other])


def draw():
    with look.style():
        figure = Figure(figsize=(9, 3), layout="constrained")
        for axes, index in zip(figure.subplots(1, 3), PICTURED):
            fronts = {
                "aad, in 1% of the time": found["default", index, 0.01, 0],
                "MOEA/D, fully tuned": found["rival", index, 1, 0],
                "MDABC in C++": baselines[index],
            }
            for (label, front), mark, colour in zip(fronts.items(), "os^", look.COLOURS):
                axes.plot(*front.T[::-1], mark, color=colour, markersize=3, label=label)
            axes.axhline(problem.bounds(SHOPS[index]).ideal[0], color="grey", linestyle=":", label="lower bound")
            axes.set(title=f"{SHOPS[index].lots} lots, {SHOPS[index].stages} stages", xlabel="sublots")
        figure.axes[0].set_ylabel("makespan")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        figure.savefig(options.picture, dpi=110)


options = arguments(
    __doc__, time_factor=float(PAPER_TIME_FACTOR), seeds=3, picture=str(ROOT / "docs/images/fronts.png"),
    tiny={"time_factor": 0.05, "seeds": 1, "picture": "fronts.png"},
)  # fmt: skip
problem, shops, seeds = aad.load_problem("hfsp_vs"), range(len(SHOPS)), range(options.seeds)
jobs = [("baseline", index, 1, seed) for index in reversed(shops) for seed in (0, 1)]
jobs += [("rival", index, 1, 0) for index in reversed(shops)]
jobs += [("default", index, share, seed) for index in shops for share in SHARES for seed in seeds]
for who in ("default", "rival"):
    front_of(who, 0, 0.001, 0)
with built_baseline() as program:
    found = dict(zip(jobs, on_all_cores(front_of, jobs)))
baselines = [moocore.filter_dominated(np.vstack([found["baseline", at, 1, s] for s in (0, 1)])) for at in shops]
for title, rivals in {"MOEA/D": [found["rival", at, 1, 0] for at in shops], "the baseline": baselines}.items():
    headings = (f"{what} at T/{1 / share:g}" for share in SHARES for what in ("covered", "hypervolume"))
    table(f"against {title}", *headings)
    for index, theirs in enumerate(rivals):
        ours = [found["default", index, share, seed] for share in SHARES for seed in seeds]
        its_volume, *volumes = shares_of_best([theirs, *ours])
        measures = [(covered(front, theirs), volume / its_volume) for front, volume in zip(ours, volumes)]
        row(SHOPS[index].name, *np.reshape(measures, (len(SHARES), -1, 2)).mean(axis=1).ravel())
draw()
