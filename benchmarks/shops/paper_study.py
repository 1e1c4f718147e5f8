"""The paper's study, repeated.

All five algorithms are our reconstructions, and they are compared three times.

- `ties_taken` follows the paper's protocol. I/F-Race tunes MDABC in the paper's space, with up to 10 survivors. The
  rivals get the components that most of those elites have, and 200 runs to tune their numbers.
- `ties_refused` is the same, but all five refuse a move that ties.
- In `fair`, each rival is tuned as fully as MDABC, and also chooses its ties, its bounds and whether a change opens
  sublots. MDABC is the winner of the first comparison, so the rivals have more freedom.

A full tuning has 1000 runs on 48 large shops of at most 200 lots x stages, where the paper has 2000 on 100. Its runs
get 3% of the paper's time. The test has 3 runs on 16 unseen shops with 10% of that time, where the paper has 5 on 400.
Each tuning has one seed, and another may well reorder neighbours in a table.

The *D-metric* (IGD) has a scale of its own in each table, and two algorithms differ by Tukey's test if their intervals
do not overlap. The verdict above a table compares them shop by shop instead, which tells more of them apart. The
*C-metric* is the share of one front's points that another dominates. On the 15 small shops, the exact model gets 20 s,
where the paper's had up to an hour, and each heuristic gets one run of the paper's whole time.

The script goes on where it was stopped, and each step leaves a report under `--out`.
"""

import collections
import csv
import json
import statistics
from pathlib import Path

import numpy as np
from common import PAPER_TIME_FACTOR, arguments, read_json, row, say, sentence, table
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
    say(f"tuning {label}")
    length = {"budget": budget, "time_factor": options.tuning_time_factor, "settings": settings, "from_scratch": True}
    if options.tiny:  # A race needs more runs.
        length |= {"tuner": "random", "settings": {}}
    return aad.tune(problem, space, training, test_instances=training[:1], **length, **kept_in(label)).elites


def tune_fully(label, space):
    return tune(label, space, options.budget, minNbSurvival=10, nbIterations=5)


def kept_in(label):
    if options.tiny and not label.endswith("test"):  # Its report would take longer than all its runs.
        return {"workers": options.workers}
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
    say(f"testing {label}")
    length = {"runs": options.runs, "time_factor": options.time_factor}
    return aad.benchmark(problem, winners, tests, **length, **kept_in(f"{label}/test"))


def show_test(label, result):
    with (out / label / "test/instances.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    values = [[float(each["D-metric"]) for each in lines if each["configuration"] == name] for name in PUBLISHED]
    tukey, summary = stats.tukey_hsd(*values), {each["configuration"]: each for each in result.summary}
    limits = tukey.confidence_interval()
    half_width = (limits.high[0, 1] - limits.low[0, 1]) / 4  # Two such intervals part where Tukey's test does.
    sentence(f"`{label}`: the ANOVA has p = {stats.f_oneway(*values).pvalue:.2g}. {result.verdict}")
    table(
        "algorithm", "the paper", "D-metric", "Tukey's p against mdabc", "C-metric of mdabc over it", "and the reverse"
    )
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
    duels = []
    for shop in shops("small", options.small_shops, SMALL_SEED):
        if not (path := folder / f"{shop.name}.json").exists():
            path.with_suffix(".part").write_text(json.dumps(duel_with_exact(shop, contenders.values())))
            path.with_suffix(".part").replace(path)
        duels.append(read_json(path))
    points, proven, *_ = np.sum(duels, axis=0)
    sentence(f"The exact model finds {points:.0f} points, and proves {proven:.0f} of them optimal.")
    table("heuristic", "C-metric over the model", "and the reverse")
    row("the paper's MDABC, against CPLEX", 0.430, 0.056)
    for name, shares in zip(contenders, np.mean(duels, axis=0)[2:].reshape(-1, 2)):
        row(name, *shares)


options = arguments(
    __doc__, out="runs/paper-study", workers=2, budget=1000, rival_budget=200, tuning_time_factor=6.0,
    test_shops=16, runs=3, time_factor=20.0, small_shops=15, exact_seconds=20.0,
    tiny={
        "workers": 0, "budget": 2, "rival_budget": 2, "tuning_time_factor": 0.01, "test_shops": 2, "runs": 1,
        "time_factor": 0.01, "small_shops": 1, "exact_seconds": 2.0,
    },
)  # fmt: skip
out, problem = Path(options.out), aad.load_problem("hfsp_vs")
out.mkdir(parents=True, exist_ok=True)
training = [each for each in shops("large", 400, TRAINING_SEED) if problem.size(each) <= MOST_TRAINING_SIZE]
training, tests = training[:TRAINING_SHOPS], shops("large", options.test_shops, TEST_SEED)

elites, winners = {}, {}
for label, ties in {"ties_taken": True, "ties_refused": False}.items():
    elites[label], winners[label] = by_the_protocol(label, ties)
winners["fair"] = winners["ties_taken"] | {name: fully_tuned_rival(name) for name in RIVALS}
(out / "winners.json").write_text(json.dumps(winners, indent=1), encoding="utf-8")
results = {label: final_test(label, own) for label, own in winners.items()}
beside_preset = final_test("preset", {"tuned": winners["ties_taken"]["mdabc"], "paper": "paper"})

table("of MDABC's elites", "the paper", *elites)
for trait, published in PUBLISHED_ELITES.items():
    row(trait, published, *(tally([traits_of(elite)[trait] for elite in own]) for own in elites.values()))
for label, result in results.items():
    show_test(label, result)
tuned, preset = (
    next(each["D-metric"] for each in beside_preset.summary if each["configuration"] == name)
    for name in ("tuned", "paper")
)
sentence(
    f"The winner with ties has the D-metric {tuned:.3f}, and the preset `paper` {preset:.3f}. {beside_preset.verdict}"
)
against_the_exact_model({label: own[0] for label, own in elites.items()} | {"default": "default"})
