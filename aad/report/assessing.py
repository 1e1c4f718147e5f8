"""What an assessment of a plugin has to say."""

import math
from typing import Any

import numpy as np

from aad.analysis.run_data import RunData
from aad.analysis.statistics import crossed_half_width, half_width, with_failures_as_worst
from aad.report.content import Content, Section, Table
from aad.report.shared import configurations_table, failures_section, plots, provenance_section
from aad.report.verdict import kind_of_tests
from aad.types import Array

SIDES = ("with", "without")
COST = "A cost says how far the results of a run are from the ideal, so lower is better."


def _costs(data: RunData, results: list[dict[str, Any]]) -> Array:
    """Return the winners' test costs, indexed [side, repeat, instance]."""
    known = {(t.configuration, t.instance, t.seed): t.cost for t in data.trials if t.phase == "test"}
    costs = np.array([[known[each[side], *pair] for pair in each["pairs"]] for side in SIDES for each in results])
    shape = len(SIDES), len(results), len(data.facts["instances"]["test"]), -1
    return np.asarray(with_failures_as_worst(costs).reshape(shape).mean(axis=3))


def _findings(data: RunData, results: list[dict[str, Any]], costs: Array) -> dict[str, Any]:
    gains = costs[1] - costs[0]
    gain, width = float(gains.mean()), crossed_half_width(gains)
    chosen = {name: sum(data.uses(each["with"], name) for each in results) for name in data.facts["plugged_in"]}
    verdict = "helps" if gain > width and any(chosen.values()) else "harms" if gain < -width else "undecided"
    return {
        "verdict": verdict,
        "effect": gain,
        "interval": None if math.isnan(width) else [gain - width, gain + width],
        "cost_with": float(costs[0].mean()),
        "cost_without": float(costs[1].mean()),
        "repeats": len(results),
        "test_instances": gains.shape[1],
        "chosen": chosen,
    }


def _sentence(data: RunData, found: dict[str, Any]) -> str:
    opening = {"helps": "The plugin helps", "harms": "The plugin harms"}.get(found["verdict"], "It is undecided")
    unused = "" if any(found["chosen"].values()) else ", and no winner uses the plugin"
    interval = "no interval from a single repeat or instance"
    if found["interval"]:
        interval = "95% interval {:.2g} to {:.2g}, over {} repeats".format(*found["interval"], found["repeats"])
    others = " and ".join(data.facts["widened"])
    instead = f"; as the space allows only the plugin's {others}, any other stood in for it" if others else ""
    return (
        f"{opening}{unused}: tuning with it gives a mean cost of {found['cost_with']:.4g} against "
        f"{found['cost_without']:.4g} without it, on {found['test_instances']} {kind_of_tests(data)}, which is a gain "
        f"of {found['effect']:.2g} ({interval}){instead}."
    )


def assessment_content(data: RunData) -> Content:
    title, results = f"Assessing a plugin on {data.facts['name']}", data.facts.get("results", [])
    closing = [failures_section(data), provenance_section(data)]
    if not data.facts.get("finished"):
        done = f"{len(results)} of {data.facts['identity']['repeats']} repeats are done"
        return Content(title, f"This run is unfinished: {done}. Add --resume to its command to go on.", closing)
    costs = _costs(data, results)
    found, means = _findings(data, results, costs), dict(zip(SIDES, costs.mean(axis=2)))
    sentence, picks = _sentence(data, found), data.facts["plugged_in"]
    uses = [
        [name, f"{n} of {len(results)}" if picks[name] else "not in the space"] for name, n in found["chosen"].items()
    ]
    repeats = Table(
        ["repeat", "seed", "test cost with", "test cost without", "its winner uses"],
        [
            [each["repeat"], each["seed"], *pair, ", ".join(name for name in picks if data.uses(each["with"], name))]
            for each, pair in zip(results, costs.mean(axis=2).T.tolist())
        ],
    )
    widths = {side: half_width(values) for side, values in means.items()}
    leaders = {side: results[int(values.argmin())] for side, values in means.items()}
    best = {f"{side} the plugin, repeat {leader['repeat']}": leader[side] for side, leader in leaders.items()}
    advice = " More --repeats and a larger --test-count narrow the interval." * (found["verdict"] == "undecided")
    sections = [
        Section("Components", table=Table(["component", "winners that chose it"], uses), in_terminal=True),
        Section(
            "Repeats",
            f"Each is one tuning with the plugin and one without, from a seed of its own. {COST}{advice}",
            repeats,
            lambda: plots().intervals(means, widths, "test cost: each repeat, and the mean with its 95% interval"),
            in_terminal=True,
        ),
        Section("Best winners", "Each repeat's folder has its best.json.", configurations_table(data, best)),
        *closing,
    ]
    return Content(
        title, sentence, sections, {"summary.csv": repeats}, {"verdict.json": {**found, "sentence": sentence}}
    )
