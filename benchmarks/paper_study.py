"""The paper's study, scaled down: tune MDABC and each rival alike, then test on unseen large and small instances."""

import collections
from pathlib import Path

import numpy as np
from common import arguments, row, run_aad

import aad
from aad.analysis.indicators import coverage
from aad.analysis.run_data import RunData
from aad.studies.instances import TEST, generate_instances
from aad.tuning.store import Store

SPACES = {"mdabc": "paper", **{name: f"paper_{name}" for name in ("nsga2", "mocgwo", "moead", "phmoead")}}

options = arguments(
    __doc__, data=False, out="runs/paper-study", budget=400, time_factor=0.25, instances=20, runs=3, exact_seconds=5.0
)
out = Path(options.out)


def study(command, folder, *words):
    resume = ["--resume"] if (out / folder / "run.sqlite").exists() else []
    return run_aad(command, "hfsp_vs", *words, "--out", out / folder, *resume)[1]


timing = ["--time-factor", options.time_factor]
for name, space in SPACES.items():
    words = [
        "--space",
        space,
        "--set",
        "large",
        "--count",
        100,
        "--budget",
        options.budget,
        "--test-count",
        4,
        "--runs",
        1,
    ]
    study("tune", name, *words, *timing, "--setting", "minNbSurvival=10", "--setting", "nbIterations=3")
    with Store.read(out / name) as store:
        data = RunData(store)
    print(f"{name}: {len(data.elites)} elites; the winner is {data.elites[0]}")
    for parameter in data.facts["domains"]:
        values = [elite[parameter] for elite in data.elites if parameter in elite]
        counted = dict(collections.Counter(values)) if isinstance(values[0], str) else f"{min(values)} to {max(values)}"
        print(f"  {parameter}: {counted}", flush=True)

configs = [
    "--configs",
    ",".join([*(str(out / name / "best.json") for name in SPACES), "paper"]),
    "--runs",
    options.runs,
]
print(study("benchmark", "large", *configs, *timing, "--set", "large", "--count", options.instances))
print(study("benchmark", "small", *configs, "--time-factor", 10 * options.time_factor, "--set", "small", "--count", 15))

problem, shares = aad.load_problem("hfsp_vs"), []
row(
    "instance",
    "exact points",
    "proven",
    "MDABC over exact",
    "exact over MDABC",
    "default over exact",
    "exact over default",
)
for instance in generate_instances(problem, "small", 15, TEST):
    solutions = problem.solve_exactly(instance.content, options.exact_seconds, 0)["solutions"]
    exact, seconds = np.array([list(each["objectives"].values()) for each in solutions]), options.time_factor / 100
    proven = exact[[each["proven"] for each in solutions]]
    own = []
    for config in (out / "mdabc" / "best.json", "default"):
        front = aad.solve(problem, instance.content, config, seconds=seconds * problem.size(instance.content)).front
        if len(proven) and coverage(front, proven):
            raise SystemExit(f"{instance.name}: a heuristic beats a proven point")
        own += [coverage(front, exact), coverage(exact, front)]
    shares.append(own)
    row(instance.name, len(exact), len(proven), *own)
row("mean", "", "", *np.mean(shares, axis=0).tolist())
