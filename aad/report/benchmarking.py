"""What a benchmark has to say. The unit of every test is the instance."""

import math
import warnings

import numpy as np
from scipy import stats

from aad.analysis.indicators import indicators
from aad.analysis.run_data import RunData
from aad.analysis.statistics import contrasts, verdict
from aad.report.comparing import contrasts_table
from aad.report.content import Content, Section, Table
from aad.report.shared import configurations_table, failures_section, plots, provenance_section
from aad.types import Array


def _tests(distances: dict[str, Array]) -> tuple[list[Section], float]:
    """Return the sections on the D-metric's tests, and the half-width at which Tukey intervals just part."""
    names, samples = list(distances), list(distances.values())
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
    ranked = contrasts_table(contrasts(distances, by_ranks=True))
    return [
        Section("ANOVA and Tukey HSD", f"On the D-metric: F = {anova.statistic:.3g}, p = {anova.pvalue:.2g}.", table),
        Section("Rank tests", f"{friedman}Wilcoxon's signed ranks over instances:", ranked, in_terminal=True),
    ], float(limits.high[0, 1] - limits.low[0, 1]) / 4


def benchmark_content(data: RunData) -> Content:
    contenders, names = data.facts["baselines"], data.facts["instances"]["test"]
    title, closing = f"Benchmark on {data.facts['name']}", [failures_section(data), provenance_section(data)]
    runs = [{label: data.fronts(id, index) for label, id in contenders.items()} for index in range(len(names))]
    measured = {name: indicators(fronts) for name, fronts in zip(names, runs) if all(fronts.values())}
    state = "" if data.facts.get("finished") else "Unfinished; add --resume to its command to go on. "
    if len(measured) < len(names):
        state += f"Only {len(measured)} of {len(names)} instances have a front from every configuration. "
    if not measured:
        return Content(title, state, closing)
    distances = {label: np.array([each.distance[label] for each in measured.values()]) for label in contenders}
    distances = dict(sorted(distances.items(), key=lambda item: item[1].mean()))
    contenders = {label: contenders[label] for label in distances}  # One colour for each, in every figure.
    summary = Table(
        ["configuration", "instances", "D-metric", "hypervolume", *(f"C-metric over {label}" for label in distances)],
        [
            [
                label,
                len(measured),
                float(values.mean()),
                float(np.mean([each.hypervolume[label] for each in measured.values()])),
                *(float(np.mean([e.coverage.get((label, r), math.nan) for e in measured.values()])) for r in distances),
            ]
            for label, values in distances.items()
        ],
    )
    by_instance = Table(
        ["instance", "configuration", "D-metric", "hypervolume"],
        [
            [name, label, each.distance[label], each.hypervolume[label]]
            for name, each in measured.items()
            for label in distances
        ],
    )
    tests, width = _tests(distances)
    text = (
        "D-metric: mean distance from the front of all runs (IGD), lower is better. Hypervolume: higher is better. "
        "C-metric: the share of the other's points that the row's configuration dominates."
    )
    label = "D-metric: each instance, and the mean with its Tukey interval"
    sections = [
        Section(
            "Indicators",
            text,
            summary,
            lambda: plots().intervals(distances, dict.fromkeys(distances, width), label),
            True,
        ),
        *tests,
        Section("Fronts", "The first run on some instances.", draw=lambda: plots().fronts(data, contenders)),
        Section(
            "Attainment",
            "What half of the runs reached; the faint lines are the best and the worst.",
            draw=lambda: plots().fronts(data, contenders, as_attainment=True),
        ),
        Section("Configurations", table=configurations_table(data, contenders)),
        *closing,
    ]
    said = verdict(distances, contrasts(distances, by_ranks=True), "instance")
    return Content(
        title, f"{state}By the D-metric: {said}", sections, {"summary.csv": summary, "instances.csv": by_instance}
    )
