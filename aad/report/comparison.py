"""What a comparison of tuners has to say. The unit of every test is the tuning repeat."""

from typing import Any

import numpy as np

from aad.analysis.run_data import RunData
from aad.analysis.statistics import Contrast, contrasts, half_width, verdict, with_failures_as_worst
from aad.report.content import Content, Section, Table
from aad.report.objectives import measured, measures
from aad.report.shared import configurations_table, failures_section, plots, provenance_section
from aad.types import Array


def contrasts_table(tested: list[Contrast]) -> Table:
    rows = [[each.better, each.worse, each.difference, each.half_width, each.effect, each.p] for each in tested]
    return Table(["better", "worse", "difference", "+- (95%)", "effect size d", "p (Holm)"], rows)


def mean_test_costs(data: RunData, ids: list[int]) -> dict[int, float]:
    costs = with_failures_as_worst(np.array([[trial.cost for trial in data.tests_of(id)] for id in ids]))
    return dict(zip(ids, costs.mean(axis=1).tolist()))


def comparison_content(data: RunData) -> Content:
    identity, title = data.facts["identity"], f"Comparing tuners on {data.facts['name']}"
    tuners, results = identity["tuners"], data.facts.get("results", [])
    repeats, closing = len(results) // len(tuners), [failures_section(data), provenance_section(data)]
    state = "" if data.facts.get("finished") else f"Unfinished: {repeats} of {identity['repeats']} repeats are done. "
    if repeats == 0:
        return Content(title, state + "Add --resume to its command to go on.", closing)
    results = results[: repeats * len(tuners)]
    by_tuner: dict[str, list[dict[str, Any]]] = {name: [r for r in results if r["tuner"] == name] for name in tuners}
    baselines = data.facts["baselines"]
    score = mean_test_costs(data, list({*baselines.values(), *(id for result in results for id in result["path"])}))
    paths = {name: np.array([[score[id] for id in r["path"]] for r in own]) for name, own in by_tuner.items()}
    finals = {name: path[:, -1] for name, path in paths.items()}
    tested, widths = contrasts(finals), {name: half_width(values) for name, values in finals.items()}
    sign, measure = data.sign, data.measure
    means = ("runs", "failed", "tuner_seconds", "target_seconds")
    summary = Table(
        [
            "tuner",
            "repeats",
            f"mean test {measure}",
            "+- (95%)",
            "runs",
            "failed runs",
            "tuner seconds",
            "target seconds",
            *measures(data),
        ],
        [
            [
                name,
                repeats,
                sign * float(finals[name].mean()),
                widths[name],
                *(float(np.mean([r[m] for r in own])) for m in means),
                *measured(data, [trial for r in own for trial in data.tests_of(r["path"][-1])]),
            ]
            for name, own in by_tuner.items()
        ],
    )
    each_repeat = Table(
        ["tuner", "repeat", "seed", f"test {measure}", *summary.header[4:]],
        [
            [
                r["tuner"],
                r["repeat"],
                r["seed"],
                sign * score[id],
                *map(r.get, means),
                *measured(data, data.tests_of(id)),
            ]
            for r, id in ((result, result["path"][-1]) for result in results)
        ],
    )
    best = {name: own[int(finals[name].argmin())]["path"][-1] for name, own in by_tuner.items()}
    where = "instances that no tuner saw" if data.facts["unseen"] else "new seeds of instances that tuning used too"
    against = "".join(f" '{label}' {measure}s {sign * score[id]:.5g}." for label, id in baselines.items())
    budgets = [round(share * max(result["runs"] for result in results)) for share in data.facts["checkpoints"]]

    def signed(samples: dict[str, Array]) -> dict[str, Array]:
        return {name: sign * values for name, values in samples.items()}

    sections = [
        Section(
            "Tuners",
            f"Winners are scored on the same {where}. Runs and seconds are means for one repeat.{against}",
            summary,
            lambda: plots().intervals(
                signed(finals), widths, f"test {measure}: each repeat, and the mean with its 95% interval"
            ),
            in_terminal=True,
        ),
        Section("Paired t-tests", "Repeats are paired by their seed.", contrasts_table(tested), in_terminal=True),
        Section(
            f"Best {measure} against budget",
            "Each tuner's choice part-way through its budget, on the test; the band spans the repeats.",
            draw=lambda: plots().curves(budgets, signed(paths), measure),
        ),
        Section("Fronts", "Each tuner's best winner.", draw=lambda: plots().fronts(data, {**best, **baselines})),
        Section("Best winners", table=configurations_table(data, best)),
        Section("Repeats", "Each has a folder; `aad report FOLDER` shows its race, sampling and elites.", each_repeat),
        *closing,
    ]
    files = {"summary.csv": summary, "repeats.csv": each_repeat, "tests.csv": contrasts_table(tested)}
    return Content(title, state + verdict(finals, tested, "repeat"), sections, files)
