"""Tune Debian's minisat and clasp, and score each winner on 150 instances that no tuning has seen.

`--contests` lists tuner:budget:seeds. R irace's scores and those of the solvers' own defaults are recorded with the
scenarios. `--solvers` may name any other scenario folder whose runner takes a number as its instance.
"""

import multiprocessing

import numpy as np
from common import arguments, read_json, row

import aad
from aad.execution.jobs import Job
from aad.scenario.loading import scenario_study
from aad.studies.options import Options

UNSEEN = range(1001, 1151)
CONTESTS = "guided:250:12,guided:1000:12,ifrace:250:12,random:250:12,smac:250:4"


def score_of(folder, tuner, budget, seed):
    subject = scenario_study(Options(scenario=str(folder / "scenario.txt")))[0]

    def cost(configuration, instance, seed):
        return subject.target.run(Job(configuration, instance, seed)).cost

    instances = [each.content for each in subject.training]
    best = aad.tune(cost, subject.space, instances, budget=budget, tuner=tuner, seed=seed, workers=0, quiet=True).best
    return np.mean([cost(best, [str(number)], number) for number in UNSEEN])


if __name__ == "__main__":
    options = arguments(__doc__, solvers="minisat,clasp", contests=CONTESTS, first_seed=1)
    folders = [options.data / "tuning" / name for name in options.solvers.split(",")]
    row("solver", "tuner", "runs", "seeds", "mean score", "standard error")
    for folder in folders:
        if (folder / "r_irace.json").exists():
            known = read_json(folder / "r_irace.json")
            row(folder.name, "its defaults", 0, "", known["solver_defaults"], "")
            row(
                folder.name,
                "R irace",
                known["runs"],
                len(known["scores"]),
                known["mean_score"],
                known["standard_error"],
            )
    with multiprocessing.Pool() as pool:
        for tuner, budget, count in (contest.split(":") for contest in options.contests.split(",")):
            for folder in folders:
                seeds = range(options.first_seed, options.first_seed + int(count))
                scores = pool.starmap(score_of, [(folder, tuner, int(budget), seed) for seed in seeds], 1)
                row(
                    folder.name,
                    tuner,
                    budget,
                    count,
                    float(np.mean(scores)),
                    np.std(scores, ddof=1) / len(scores) ** 0.5,
                )
