"""The first screen of a tuning's report: what won, by how much, what mattered, and which command uses it."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from aad.analysis.run_data import RunData
from aad.feedback import command_text
from aad.files.folders import WINNERS
from aad.report.content import Section, Table, cell_text
from aad.report.look import shortened
from aad.report.objectives import measured, measures
from aad.report.shared import plots
from aad.report.verdict import findings, keeps_default, kind_of_tests

NAMED_VALUES, NAMED_PARAMETERS, SHOWN_FRONTS = 12, 4, 3


def _lines(lines: Iterable[str | None]) -> str:
    return "\n".join(filter(None, lines))


def _design(data: RunData) -> str | None:
    if not (data.facts.get("finished") and data.elite_ids):
        return None
    made = "designed from nothing" if data.facts.get("is_design") else "chose"
    opening = f"In {data.runs} runs, {data.facts['identity']['tuner']} {made}"
    if "design" in data.facts:
        return f"{opening} {data.facts['design'].replace('`', '')}."
    chosen = data.configurations[data.designed_id]
    names = [name for name in data.facts["domains"] or chosen if name in chosen]
    values = [f"{shortened(name, 40)} = {shortened(cell_text(chosen[name]), 40)}" for name in names[:NAMED_VALUES]]
    more = f", and {len(names) - len(values)} more values" if len(names) > len(values) else ""
    return f"{opening} {', '.join(values) or 'the only configuration'}{more}."


def _hypervolumes(data: RunData, ids: list[int]) -> list[float]:
    """Each contender's mean share of what all test runs together reached; none without fronts."""
    from aad.analysis.indicators import shares_of_best

    count = len(data.facts["instances"]["test"]) if len(data.facts["objectives"]) > 1 else 0
    runs = [[data.fronts(id, index) for id in ids] for index in range(count)]
    if not runs or not all(fronts and len(fronts) == len(each[0]) for each in runs for fronts in each):
        return []
    shares = [shares_of_best([front for fronts in each for front in fronts]).reshape(len(ids), -1) for each in runs]
    return list(np.mean([each.mean(axis=1) for each in shares], axis=0).round(4).tolist())


def results_table(data: RunData, contenders: Mapping[str, int]) -> Table:
    """Means over the test runs, from the lowest cost on."""
    costs = {label: float(data.test_costs(id).mean()) for label, id in contenders.items()}
    labels = sorted(costs, key=costs.__getitem__)
    volumes = _hypervolumes(data, [contenders[label] for label in labels])
    rows = [
        [label, *measured(data, data.tests_of(contenders[label])), *volumes[at : at + 1], data.sign * costs[label]]
        for at, label in enumerate(labels)
    ]
    return Table(["configuration", *measures(data), *["hypervolume"] * bool(volumes), data.measure], rows)


def _caption(data: RunData, table: Table) -> str:
    """A problem's cost needs a word where it looks like a fault, or like the objective."""
    text = f"Means on {len(data.facts['instances']['test'])} {kind_of_tests(data)}."
    objectives = data.facts["objectives"]
    if objectives and ("cost" in objectives or any(row[-1] < 0 for row in table.rows)):
        text += " The last column puts all instances on one scale, on which lower is better, also below 0."
    return text


def _important(data: RunData) -> str:
    if not (shares := list(data.importance.items())[:NAMED_PARAMETERS]):
        return "The runs are too few, or too alike, to tell which parameters mattered."
    named = ", ".join(f"{shortened(name, 40)} ({share:.0%})" for name, share in shares)
    return f"These parameters explain the largest shares of the differences between the configurations tried: {named}."


def _near(path: str | Path) -> str:
    return str(Path(path).relative_to(Path.cwd()) if Path(path).is_relative_to(Path.cwd()) else path)


def _commands(data: RunData) -> str:
    if not (data.folder and data.facts.get("finished") and "problem" in data.facts["identity"]):
        return ""
    folder, given = Path(_near(data.folder)), data.facts.get("options")
    if not given:
        return f"aad.solve(problem, instance, {str(folder / WINNERS[0])!r})"
    problem = _near(given["problem"])
    flags = [word for each in given.get("plugin", ()) for word in ("--plugin", _near(each))]
    flags += [word for each in given.get("option", ()) for word in ("--option", each)]
    is_apart = data.facts.get("is_design") and keeps_default(data)
    designed = "--config", str(folder / WINNERS[1])
    commands = [
        ["aad", "solve", problem, "INSTANCE", *flags, "--config", str(folder / WINNERS[0])],
        *[["aad", "solve", problem, "INSTANCE", *designed], ["aad", "describe", problem, *designed]] * bool(is_apart),
        ["aad", "export", str(folder), *["--designed"] * bool(is_apart), "--out", "FOLDER"],
    ]
    return "\n".join(map(command_text, commands))


def summary_sections(data: RunData, contenders: Mapping[str, int]) -> list[Section]:
    found, commands = findings(data, brief=True), _commands(data)
    table = results_table(data, contenders) if contenders else None
    usage = None if commands or not data.facts.get("finished") else "best.json holds the winner's values."
    return [
        Section("What won?", _lines([_design(data), *found.standing]), in_terminal=True),
        Section(
            "By how much?", _caption(data, table) if table else "", table, in_terminal=True, closing=_lines(found.tests)
        ),
        Section("Their fronts", draw=lambda: plots().fronts(data, contenders, most=SHOWN_FRONTS, height=1.9)),
        Section(
            "What mattered?", _important(data), in_terminal=bool(found.components), closing=_lines(found.components)
        ),
        Section("Which command uses it?", usage or "", in_terminal=True, code=commands, closing=found.advice or ""),
    ]
