"""What a benchmark has to say. The unit of every test is the instance."""

import math
import warnings
from collections.abc import Iterable

import numpy as np
from scipy import stats

from aad.analysis.indicators import indicators
from aad.analysis.run_data import RunData
from aad.analysis.statistics import contrasts, verdict
from aad.report.comparison import contrasts_table
from aad.report.content import Content, Section, Table
from aad.report.objectives import measured, measures
from aad.report.shared import configurations_table, failures_section, plots, provenance_section
from aad.types import Array

MEANINGS = {
    "cost": "A cost says how far a result is from the ideal, on a scale that all instances share; lower is better.",
    "D-metric": "D-metric: mean distance from the front of all runs (IGD), lower is better. Hypervolume: higher is "
    "better. C-metric: the share of the other's points that the row's configuration dominates.",
}


def _tests(values: dict[str, Array], measure: str) -> tuple[list[Section], float]:
    """Return the sections on the measure's tests, and the half-width at which Tukey intervals just part."""
    names, samples = list(values), list(values.values())
    if len(names) < 2 or len(samples[0]) < 2 or not any(np.ptp(sample) for sample in samples):
        return [], math.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        anova, tukey = stats.f_oneway(*samples), stats.tukey_hsd(*samples)
        limits = tukey.confidence_interval()
        friedman = f"Friedman's test: p = {stats.friedmanchisquare(*samples).pvalue:.2g}. " if len(names) > 2 else ""
    rows = [
        [
            names[one],
            names[other],
            *(float(v[other, one]) for v in (tukey.statistic, limits.low, limits.high, tukey.pvalue)),
        ]
        for one in range(len(names))
        for other in range(one + 1, len(names))
    ]
    table = Table(["better", "worse", "difference", "from (95%)", "to (95%)", "p (Tukey)"], rows)
    ranked = contrasts_table(contrasts(values, by_ranks=True))
    return [
        Section("ANOVA and Tukey HSD", f"On the {measure}: F = {anova.statistic:.3g}, p = {anova.pvalue:.2g}.", table),
        Section("Rank tests", f"{friedman}Wilcoxon's signed ranks over instances:", ranked, in_terminal=True),
    ], float(limits.high[0, 1] - limits.low[0, 1]) / 4


def _costs(data: RunData, id: int, instances: Iterable[int]) -> Array:
    return np.array([np.mean([trial.cost for trial in data.tests_on(id, index)]) for index in instances])


def _scores(data: RunData, runs: dict[int, dict[str, list[Array]]]) -> dict[str, dict[str, Array]]:
    """Return each measure's values, by contender and instance. The first measure gives the order and the verdict."""
    labels = data.facts["baselines"]
    if len(data.facts["objectives"]) == 1:
        return {"cost": {label: _costs(data, id, runs) for label, id in labels.items()}}
    found = [indicators(fronts) for fronts in runs.values()]
    scores = {
        "D-metric": {label: np.array([each.distance[label] for each in found]) for label in labels},
        "hypervolume": {label: np.array([each.hypervolume[label] for each in found]) for label in labels},
    }
    for rival in sorted(labels, key=lambda label: scores["D-metric"][label].mean()):
        shares = {label: np.array([each.coverage.get((label, rival), math.nan) for each in found]) for label in labels}
        scores[f"C-metric over {rival}"] = shares
    return scores


def benchmark_content(data: RunData) -> Content:
    contenders, names = data.facts["baselines"], data.facts["instances"]["test"]
    title, closing = f"Benchmark on {data.facts['name']}", [failures_section(data), provenance_section(data)]
    every = ({label: data.fronts(id, index) for label, id in contenders.items()} for index in range(len(names)))
    runs = {index: fronts for index, fronts in enumerate(every) if all(fronts.values())}
    state = "" if data.facts.get("finished") else "Unfinished; add --resume to its command to go on. "
    if len(runs) < len(names):
        state += f"Only {len(runs)} of {len(names)} instances have a result from every configuration. "
    if not runs:
        return Content(title, state, closing)
    scores = _scores(data, runs)
    measure, first = next(iter(scores)), list(scores)[:2]
    ranked = dict(sorted(scores[measure].items(), key=lambda item: item[1].mean()))
    contenders = {label: contenders[label] for label in ranked}  # One colour for each, in every figure.
    summary = Table(
        ["configuration", "instances", *scores, *measures(data)],
        [
            [
                label,
                len(runs),
                *(float(each[label].mean()) for each in scores.values()),
                *measured(data, [trial for index in runs for trial in data.tests_on(id, index)]),
            ]
            for label, id in contenders.items()
        ],
    )
    by_instance = Table(
        ["instance", "configuration", *first, *measures(data)],
        [
            [
                names[index],
                label,
                *(float(scores[n][label][at]) for n in first),
                *measured(data, data.tests_on(id, index)),
            ]
            for at, index in enumerate(runs)
            for label, id in contenders.items()
        ],
    )
    tests, width = _tests(ranked, measure)
    label = f"{measure}: each instance, and the mean with its Tukey interval"
    sections = [
        Section(
            "Indicators",
            f"Means over all runs, in the order of the {measure}. {MEANINGS[measure]}",
            summary,
            lambda: plots().intervals(ranked, dict.fromkeys(ranked, width), label),
            True,
        ),
        *tests,
        Section("Fronts", "The first run on some instances.", draw=lambda: plots().fronts(data, contenders)),
        Section(
            "Attainment",
            "What half of the runs reached; the faint lines are the best and the worst.",
            draw=lambda: plots().fronts(data, contenders, as_attainment=True),
        ),
        Section("Instances", "Means over the runs on each.", by_instance),
        Section("Configurations", table=configurations_table(data, contenders)),
        *closing,
    ]
    said = verdict(ranked, contrasts(ranked, by_ranks=True), "instance")
    return Content(
        title, f"{state}By the {measure}: {said}", sections, {"summary.csv": summary, "instances.csv": by_instance}
    )
