"""The paper's study on fewer instances: tune MDABC and its rivals alike, then test them at the paper's own time."""

import collections
import json
from pathlib import Path

import numpy as np
from common import arguments, row, run_aad

import aad
from aad.analysis.indicators import coverage
from aad.analysis.run_data import RunData
from aad.problems.hfsp_vs.instances.generator import LAYOUTS, random_shop
from aad.problems.hfsp_vs.problem import HybridFlowShop
from aad.problems.hfsp_vs.solution.variation import rows
from aad.studies.instances import TEST, generate_instances
from aad.tuning.store import Store

PAPER_TIME_FACTOR = 200
SPACES = {"mdabc": "paper", **{name: f"paper_{name}" for name in ("nsga2", "mocgwo", "moead", "phmoead")}}
MEMBERS, NEIGHBOURS = {"low": 30, "high": 300, "log": False}, [5, 30]
EQUAL_RANGES = {
    "mdabc": {"mdabc.full_descent": [False, True]},
    "nsga2": {"nsga2.population": MEMBERS},
    "mocgwo": {"mocgwo.side": [6, 17]},
    **{name: {f"{name}.subproblems": MEMBERS, f"{name}.neighbours": NEIGHBOURS} for name in ("moead", "phmoead")},
}
TRAINING = [(20, stages, layout) for _ in range(3) for stages in (3, 5) for layout in LAYOUTS]
TESTS = [(20, 3, 4), (20, 3, 1), (20, 5, 3), (40, 3, 2)]


@aad.component("split_crossover", problem="hfsp_vs", selection_probability=aad.Real(0, 1))
def counting_rows(instance, first, second, child, rng, selection_probability):
    instance.positions[0] += 1  # Only dispatch rules use this array.
    rows(instance, first, second, child, rng, selection_probability)


class Watched(HybridFlowShop):
    def data(self, instance):
        self.latest = super().data(instance)
        return self.latest


def generations(configuration, shop, time_factor):
    """Count MDABC's generations in the evaluations that it makes in this time: each has a child for each subproblem."""
    problem = Watched()
    evaluations = aad.solve("hfsp_vs", shop, configuration, seconds=time_factor * problem.size(shop) / 1000).evaluations
    counting = {name.replace("rows.", "counting_rows."): value for name, value in configuration.items()}
    aad.solve(problem, shop, counting | {"split_crossover": "counting_rows"}, evaluations=evaluations)
    return int(problem.latest.positions[0]) // configuration["mdabc.subproblems"]


def write_shops(folder, shapes, seed):
    rng, shops = np.random.default_rng(seed), []
    folder.mkdir(parents=True, exist_ok=True)
    for number, shape in enumerate(shapes):
        shops.append(random_shop(rng, *shape))
        problem.write(shops[-1], folder / f"{number:02}_{shops[-1].name}.json")
    return shops


def study(command, folder, *words):
    return run_aad(command, "hfsp_vs", *words, "--workers", options.workers, "--out", out / folder, "--resume")[1]


def tune(name):
    space = out / f"{name}.json"
    space.write_text(json.dumps({**problem.spaces()[SPACES[name]], **EQUAL_RANGES[name]}), encoding="utf-8")
    words = ["--space", space, "--instances", out / "training", "--test-count", 1, "--runs", 1, "--from-scratch"]
    settings = ["--setting", "minNbSurvival=5", "--setting", "nbIterations=3"]
    study("tune", name, *words, *settings, "--budget", options.budget, "--time-factor", options.time_factor)
    with Store.read(out / name) as store:
        data = RunData(store)
    print(f"{name}: {len(data.elites)} elites; the winner is {data.elites[0]}")
    for parameter in data.facts["domains"]:
        values = [elite[parameter] for elite in data.elites if parameter in elite]
        is_named = isinstance(values[0], str | bool)
        print(f"  {parameter}:", dict(collections.Counter(values)) if is_named else sorted(values), flush=True)
    return data.elites[0]


def against_the_exact_model(tuned):
    shares = []
    row("instance", "exact points", "proven", "MDABC over it", "it over MDABC", "default over it", "it over default")
    for instance in generate_instances(problem, "small", 15, TEST):
        shop, own = instance.content, []
        solutions = problem.solve_exactly(shop, options.exact_seconds, 0)["solutions"]
        exact = np.array([list(each["objectives"].values()) for each in solutions])
        proven = exact[[each["proven"] for each in solutions]]
        for config in (tuned, "default"):
            front = aad.solve(problem, shop, config, seconds=PAPER_TIME_FACTOR * problem.size(shop) / 1000).front
            if len(proven) and coverage(front, proven):
                raise SystemExit(f"{instance.name}: a heuristic beats a proven point")
            own += [coverage(front, exact), coverage(exact, front)]
        shares.append(own)
        row(instance.name, len(exact), len(proven), *own)
    row("mean", "", "", *np.mean(shares, axis=0).tolist())


options = arguments(
    __doc__, data=False, out="runs/paper-study", budget=250, time_factor=12.0, runs=3, workers=2, exact_seconds=5.0
)
out, problem = Path(options.out), aad.load_problem("hfsp_vs")
training, _ = write_shops(out / "training", TRAINING, 1), write_shops(out / "test", TESTS, 2)
winners = {name: tune(name) for name in SPACES}
largest = {**problem.configurations()["paper"], "mdabc.subproblems": MEMBERS["high"]}
slowest = largest | {"mdabc.full_descent": True}
for label, each in {"the winner": winners["mdabc"], "300 bees": largest, "300 bees, full descents": slowest}.items():
    counts = [generations(each, shop, options.time_factor) for shop in training[:8]]
    print(f"generations in a trial, with {label}: {min(counts)} to {max(counts)}", flush=True)
configs = ",".join([*(str(out / name / "best.json") for name in SPACES), "paper"])
words = ["--configs", configs, "--runs", options.runs, "--instances", out / "test", "--time-factor", PAPER_TIME_FACTOR]
print(study("benchmark", "final", *words), flush=True)
if options.exact_seconds:
    against_the_exact_model(winners["mdabc"])
