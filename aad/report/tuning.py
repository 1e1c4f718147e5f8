"""What a tuning run has to say."""

import collections
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from aad.analysis.run_data import RunData
from aad.feedback import duration
from aad.report.content import Content, Section, Table
from aad.report.description import description_section
from aad.report.objectives import instances_table
from aad.report.shared import configurations_table, failures_section, plots, provenance_section
from aad.report.summary import results_table, summary_sections
from aad.report.verdict import keeps_default, length_flag, tuning_verdict
from aad.tuning.store import LONG_STRETCH

SHOWN_ELITES = 4
MOST_IMPORTANT, MOST_PLOTTED = 12, 6
MOST_ITERATIONS = 100


def _label(data: RunData, id: int, otherwise: str) -> str:
    if data.facts.get("falls_back") and data.facts.get("finished") and id == data.facts["baselines"]["default"]:
        return "default"
    if id == data.elite_ids[0]:
        return "winner"
    return "tuner's best" if id == data.facts.get("challenger") else otherwise


def _why_first(data: RunData, ids: Sequence[int]) -> str:
    estimates = [data.estimates.get(id, np.inf) for id in ids]
    if not ids or estimates[0] <= min(estimates):
        return ""
    if keeps_default(data):
        return " The default stands first, whatever the estimates, since no other proved better in new runs."
    return (
        " Another has a better estimate than the first. The order is the tuner's own, which rests on ranks in runs side"
        " by side; an estimate is a mean over other runs too, and one that rests on few of them can be far off."
    )


def _elites(data: RunData) -> Section:
    ids = data.elite_ids[:SHOWN_ELITES]
    table = configurations_table(data, {_label(data, id, f"elite {rank}"): id for rank, id in enumerate(ids, 1)})
    runs = collections.Counter(trial.configuration for trial in data.counted)
    head: list[list[Any]] = [
        ["(number)", *ids],
        ["(runs)", *(runs[id] for id in ids)],
        [
            f"(estimated {data.measure})",
            *(data.sign * data.estimates[id] if id in data.estimates else None for id in ids),
        ],
    ]
    spare = (
        f" {data.spare_runs} more ran ahead, were not needed, and are outside the budget." if data.spare_runs else ""
    )
    text = (
        f"{data.runs} runs of {len(runs)} configurations took {duration(data.target_seconds)} of target time; "
        f"the tuner itself took {duration(data.facts.get('tuner_seconds', 0))}.{spare}"
    )
    return Section("Elites", text + _why_first(data, ids), Table(table.header, [*head, *table.rows]) if ids else None)


def contenders_of(data: RunData) -> dict[str, int]:
    named = {_label(data, id, f"configuration {id}"): id for id in data.facts.get("tested", [])}
    return {label: id for label, id in {**named, **data.facts["baselines"]}.items() if data.tests_of(id)}


def _test(data: RunData, contenders: dict[str, int]) -> list[Section]:
    if not contenders:
        return []
    better = f"a {'lower' if data.sign > 0 else 'higher'} {data.measure} is better"
    text = f"Means of the runs on each test instance; {better}."
    sections = [Section("Test", text, instances_table(data, contenders, "test"))]
    if longer := {label: id for label, id in contenders.items() if data.tests_of(id, "long")}:
        text = f"One run on each test instance with {length_flag(data, LONG_STRETCH)}."
        sections.append(
            Section(f"Test at {LONG_STRETCH} times the length", text, instances_table(data, longer, "long"))
        )
    return sections


def _iterations(data: RunData) -> Table | None:
    races, ends = data.notes["race"], [spent for spent, _ in data.notes["race"][1:]] + [data.runs]
    rows: list[list[Any]] = []
    for (start, race), end in list(zip(races, ends))[:MOST_ITERATIONS]:
        steps = [
            step
            for spent, step in data.notes["step"]
            if start <= spent <= end and step["iteration"] == race["iteration"]
        ]
        pairs = list(itertools.accumulate(len(step["instances"]) for step in steps))
        drops = ", ".join(f"{len(step['dropped'])} at {at}" for step, at in zip(steps, pairs) if step["dropped"])
        rows.append([len(rows) + 1, len(race["candidates"]), end - start, pairs[-1] if pairs else 0, drops])
    return Table(["race", "candidates", "runs", "pairs", "dropped, at which pair"], rows) if rows else None


def _course(data: RunData) -> list[Section]:
    """A tuner may choose configurations that it never runs. No cost can then be put on its choices."""
    tried = {trial.configuration for trial in data.counted}
    has_run = [note["configurations"][0] in tried for _, note in data.notes["best"]]
    if 2 * sum(has_run) < len(has_run):
        text = "This tuner ran few of its choices, so their costs are unknown. The sampling below shows how it moved."
        return [Section("The race", text, _iterations(data))]
    text = (
        f"The tuner's choice so far. Its {data.measure} is estimated from all trials, allowing for the instances met."
    )
    race = "Who ran on what, and who was dropped when."
    return [
        Section(f"Best {data.measure} against budget", text, draw=lambda: plots().progress(data)),
        Section("The race", race, _iterations(data), lambda: plots().race(data)),
    ]


def ablation_table(data: RunData) -> Table:
    steps = data.facts["ablation"]
    tests = [data.test_costs(step["configuration"]) for step in steps]
    costs = [float(test.mean()) if len(test) else step["training_cost"] for step, test in zip(steps, tests)]
    gain = costs[0] - costs[-1]
    shares = [None, *((before - after) / gain if gain else None for before, after in itertools.pairwise(costs))]
    rows = [
        [number, step["change"], step["training_cost"], cost if len(test) else None, share]
        for number, (step, test, cost, share) in enumerate(zip(steps, tests, costs, shares))
    ]
    return Table(["step", "change", "training cost", "test cost", "share of the gain"], rows)


def _ablation_caveat(data: RunData) -> str:
    from aad.analysis.statistics import contrast, with_failures_as_worst

    steps = data.facts["ablation"]
    if len(steps) == 1:
        return " The start is best.json itself, so there is no step; --from gives another start."
    ends = np.array([data.test_costs(step["configuration"]) for step in (steps[0], steps[-1])])
    if not ends.size:
        return " Without test instances, the shares are those of the runs that chose the steps."
    test = contrast(dict(zip(("start", "end"), with_failures_as_worst(ends))), by_ranks=True)
    if not test.significant:
        return f" The test cannot tell the two ends apart (Wilcoxon p = {test.p:.2g}), so the shares may be all noise."
    return (
        "" if test.better == "end" else f" The start is the better end (Wilcoxon p = {test.p:.2g}): a loss is shared."
    )


def ablation_section(data: RunData) -> Section:
    table = ablation_table(data)
    shares = {f"{row[0]}. {row[1]}": row[4] for row in table.rows if row[4] is not None and np.isfinite(row[4])}
    text = "From the start to best.json, each time by the one change that helps most on the training instances."
    return Section("Ablation", text + _ablation_caveat(data), table, lambda: plots().bars(shares, "share of the gain"))


def tuning_content(data: RunData) -> Content:
    def shares() -> dict[str, float]:
        return dict(itertools.islice(data.importance.items(), MOST_IMPORTANT))

    ablated, contenders = "ablation" in data.facts, contenders_of(data)
    sections = [
        *([description_section(data.facts["description"])] if "description" in data.facts else []),
        *_test(data, contenders),
        _elites(data),
        *([ablation_section(data)] if ablated else []),
        *_course(data),
        Section(
            "Parameter importance",
            "Shares of an additive model of the ranks of the configurations tried; `aad ablate` measures directly.",
            draw=lambda: plots().bars(shares(), "share of the explained variance"),
        ),
        Section(
            "How the sampling moved",
            "A dot for each configuration when first tried, for the most important parameters; the line is the winner.",
            draw=lambda: plots().sampling(data, list(shares() or data.facts["domains"])[:MOST_PLOTTED]),
        ),
        failures_section(data),
        provenance_section(data),
    ]
    title = f"Tuning {data.facts['name']} with {data.facts['identity']['tuner']}"
    files = {"summary.csv": results_table(data, contenders)} if contenders else {}
    files |= {"ablation.csv": ablation_table(data)} if ablated else {}
    return Content(title, tuning_verdict(data), sections, files, summary=summary_sections(data, contenders))
