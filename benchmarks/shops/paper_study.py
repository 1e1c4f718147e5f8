"""The paper's study by its own protocol, with ties taken and refused, and once more with every rival fully tuned.

It takes about 2 hours of 2 cores, and goes on where it was stopped. Each step leaves a report.html under --out.
"""

import collections
import csv
import json
import statistics
from pathlib import Path

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, read_json, row
from scipy import stats

import aad
from aad.analysis.indicators import coverage

PUBLISHED = {"mdabc": 0.093, "nsga2": 0.282, "mocgwo": 0.317, "moead": 0.648, "phmoead": 0.842}  # Mean D-metrics.
RIVALS = list(PUBLISHED)[1:]
COMPONENTS = ("initializer", "decoder", "aggregation", "order_crossover")
OPEN_CHOICES = (".ties", "_bounds", ".opens")
PUBLISHED_ELITES = {
    "splits": "RI 10",
    "order": "RI 9",
    "decoder": "SP_FA 10",
    "aggregation": "normalised_weighted_sum 10",
    "order_crossover": "PBX 5, OBX 3, TPX 1, CX 1",
    "selection probability above 0.5": "True 9",
    "mdabc.limit": "the winner has 21",
    "mdabc.neighbours": "the winner has 10",
    "mdabc.subproblems": "the winner has 245",
}
TRAINING_SEED, TEST_SEED, SMALL_SEED = 1, 2, 3
TRAINING_SHOPS, MOST_TRAINING_SIZE = 48, 200  # The paper's smaller shops, so that a tuning can afford many runs.


def shops(set_name, count, seed):
    return [problem.generate(np.random.default_rng([seed, index]), set_name, index) for index in range(count)]


def tune(label, space, budget, **settings):
    """Return the elites, from the winner on."""
    print(f"\ntuning {label}", flush=True)
    length = {"budget": budget, "time_factor": options.tuning_time_factor, "settings": settings, "from_scratch": True}
    return aad.tune(problem, space, training, test_instances=training[:1], **length, **kept_in(label)).elites


def tune_fully(label, space):
    return tune(label, space, options.budget, minNbSurvival=10, nbIterations=5)


def kept_in(label):
    return {"out": out / label, "resume": (out / label).exists(), "workers": options.workers}


def space_of(framework, ties):
    return problem.spaces()["paper" if framework == "mdabc" else f"paper_{framework}"] | {f"{framework}.ties": ties}


def traits_of(elite):
    splits, order = elite["initializer"].split("_", 1)
    is_high = elite["rows.selection_probability"] > 0.5
    return {**elite, "splits": splits, "order": order, "selection probability above 0.5": is_high}


def tally(values):
    if type(values[0]) is int:
        return f"{min(values)} to {max(values)}; the winner has {values[0]}"
    return ", ".join(f"{value} {count}" for value, count in collections.Counter(values).most_common())


def by_the_protocol(label, ties):
    """Tune MDABC, and give the rivals the components that most of its elites have. Return the elites and winners."""
    elites = tune_fully(f"{label}/mdabc", space_of("mdabc", ties))
    usual = {slot: statistics.mode(elite[slot] for elite in elites) for slot in COMPONENTS}
    rivals = {name: tune(f"{label}/{name}", space_of(name, ties) | usual, options.rival_budget)[0] for name in RIVALS}
    return elites, {"mdabc": elites[0], **rivals}


def fully_tuned_rival(name):
    space = {key: wish for key, wish in space_of(name, True).items() if not key.endswith(OPEN_CHOICES)}
    return tune_fully(f"fair/{name}", space)[0]


def final_test(label, winners):
    print(f"\ntesting {label}", flush=True)
    length = {"runs": options.runs, "time_factor": options.time_factor}
    return aad.benchmark(problem, winners, tests, **length, **kept_in(f"{label}/test"))


def show_test(label, result):
    with (out / label / "test/instances.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    values = [[float(each["D-metric"]) for each in lines if each["configuration"] == name] for name in PUBLISHED]
    tukey, summary = stats.tukey_hsd(*values), {each["configuration"]: each for each in result.summary}
    limits = tukey.confidence_interval()
    half_width = (limits.high[0, 1] - limits.low[0, 1]) / 4  # Two such intervals part where Tukey's test does.
    print(f"\n{label}: ANOVA p = {stats.f_oneway(*values).pvalue:.2g}. {result.verdict}")
    row("algorithm", "the paper", "D-metric", "Tukey p against mdabc", "C-metric of mdabc over it", "and the reverse")
    for at, name in enumerate(PUBLISHED):
        shares = summary["mdabc"][f"C-metric over {name}"], summary[name]["C-metric over mdabc"]
        against = [f"{tukey.pvalue[0, at]:.2g}", *shares] if at else [""] * 3
        row(name, PUBLISHED[name], f"{np.mean(values[at]):.3f} ± {half_width:.3f}", *against)


def duel_with_exact(shop, configurations):
    """Return the model's points, how many are proven, and for each configuration the C-metric in both directions."""
    solutions = problem.solve_exactly(shop, options.exact_seconds, 0)["solutions"]
    exact = np.array([list(each["objectives"].values()) for each in solutions])
    proven, seconds = exact[[each["proven"] for each in solutions]], PAPER_TIME_FACTOR * problem.size(shop) / 1000
    fronts = [aad.solve(problem, shop, each, seconds=seconds).front for each in configurations]
    if len(proven) and any(coverage(front, proven) for front in fronts):
        raise SystemExit(f"{shop.name}: a heuristic beats a proven point")
    shares = [share for front in fronts for share in (coverage(front, exact), coverage(exact, front))]
    return [len(exact), len(proven), *shares]


def against_the_exact_model(contenders):
    (folder := out / f"exact_{options.exact_seconds:g}s").mkdir(exist_ok=True)
    print()
    row("shop", "exact points", "proven", *(f"{a} over {b}" for n in contenders for a, b in ((n, "it"), ("it", n))))
    table = []
    for shop in shops("small", options.small_shops, SMALL_SEED):
        if not (path := folder / f"{shop.name}.json").exists():
            path.with_suffix(".part").write_text(json.dumps(duel_with_exact(shop, contenders.values())))
            path.with_suffix(".part").replace(path)
        table.append(read_json(path))
        row(shop.name, *table[-1])
    row("mean", *np.mean(table, axis=0).tolist())


options = arguments(
    __doc__, data=False, out="runs/paper-study", workers=2, budget=1000, rival_budget=200, tuning_time_factor=6.0,
    test_shops=16, runs=3, time_factor=20.0, small_shops=15, exact_seconds=20.0,
)  # fmt: skip
out, problem = Path(options.out), aad.load_problem("hfsp_vs")
training = [each for each in shops("large", 400, TRAINING_SEED) if problem.size(each) <= MOST_TRAINING_SIZE]
training, tests = training[:TRAINING_SHOPS], shops("large", options.test_shops, TEST_SEED)
shares = (each / PAPER_TIME_FACTOR for each in (options.tuning_time_factor, options.time_factor))
print("A run gets {:.0%} of the paper's time in a tuning, and {:.0%} in a test.".format(*shares), flush=True)

elites, winners = {}, {}
for label, ties in {"ties_taken": True, "ties_refused": False}.items():
    elites[label], winners[label] = by_the_protocol(label, ties)
winners["fair"] = winners["ties_taken"] | {name: fully_tuned_rival(name) for name in RIVALS}
(out / "winners.json").write_text(json.dumps(winners, indent=1), encoding="utf-8")
results = {label: final_test(label, own) for label, own in winners.items()}
beside_preset = final_test("preset", {"tuned": winners["ties_taken"]["mdabc"], "paper": "paper"})

print()
row("of MDABC's elites", "the paper", *elites)
for trait, published in PUBLISHED_ELITES.items():
    row(trait, published, *(tally([traits_of(elite)[trait] for elite in own]) for own in elites.values()))
for label, result in results.items():
    show_test(label, result)
print(f"\nThe tuned MDABC beside the preset paper. {beside_preset.verdict}")
for each in beside_preset.summary:
    row(each["configuration"], each["D-metric"])
against_the_exact_model({label: own[0] for label, own in elites.items()} | {"default": "default"})
