"""The methods text: the algorithm, how it was designed and tested, and the works that it rests on."""

import inspect
import json
from collections.abc import Iterable, Iterator
from importlib.resources import files

from aad.analysis.run_data import RunData
from aad.introspection.docstrings import read_docstring
from aad.registry.catalog import Catalog
from aad.registry.descriptions import describe
from aad.registry.entry_points import installed
from aad.report.content import cell_text
from aad.report.description import as_markdown, markdown_text
from aad.report.summary import results_table
from aad.report.tuning import contenders_of
from aad.report.verdict import findings, keeps_default, kind_of_tests
from aad.tuning.protocol import TUNERS, tuner_named

HYPERVOLUME = "Zitzler and Thiele (1999)"
NAMED_INSTANCES = 4


def bibliography() -> dict[str, str]:
    """Return each full reference, by the words with which a ``Source:`` names it. Built-in problems add their own."""
    homes = [files("aad.export"), *files("aad.problems").iterdir()]
    listed = (json.loads(file.read_text("utf-8")) for home in homes if (file := home / "bibliography.json").is_file())
    return {name: reference for each in listed for name, reference in each.items()}


def references(sources: Iterable[str]) -> list[str]:
    """A user's source, which the bibliography lacks, stands as it was written."""
    known, found = bibliography(), set()
    for source in sources:
        is_work = source not in ("", "aad") and not source.startswith("defined in ")
        found |= {known[name] for name in known if name in source} or ({f"{source}."} if is_work else set())
    return sorted(found)


def _tuner_source(name: str) -> str:
    is_known = name in TUNERS or name in installed("tuners")
    return read_docstring(inspect.getdoc(tuner_named(name)) or "").source if is_known else ""


def _some(data: RunData, phase: str) -> str:
    names = data.facts["instances"][phase]
    return ", ".join([*names[:NAMED_INSTANCES], *["and so on"] * (len(names) > NAMED_INSTANCES)])


def _tuning(data: RunData, id: int, source: str) -> Iterator[str]:
    facts, identity = data.facts, data.facts["identity"]
    if keeps_default(data) and id == data.elite_ids[0]:
        yield "This algorithm is the problem's default. The following tuning found none that proved better"
        yield "on the training instances. The final tests take no part in that choice."
    nearest = "" if facts.get("falls_back") else ", as far as its space allowed"
    start = f"from the problem's default{nearest}" if facts.get("start") else "from nothing"
    start = "from given configurations" if identity.get("initial configurations") else start
    yield (
        f"With aad {facts['versions']['aad-framework']}, the tuner `{identity['tuner']}`{source and f' ({source})'} "
        f"searched {len(facts['domains'])} parameters. It started {start}, had the seed {identity['seed']}, and made "
        f"{data.runs} runs on {len(identity['training instances'])} training instances ({_some(data, 'tune')})."
    )
    length = f"{identity['time factor']} ms for each unit of the instance's size"
    yield f"A run lasted {identity['evals']} evaluations." if identity["evals"] else f"A run lasted {length}."
    if identity.get("across lengths"):
        yield "That is the shortest of four lengths, each twice the one before."
    if (shortest := min(map(data.length_of, data.counted), default=1)) < 1:
        yield f"To save time, the tuner shortened most of its own runs, down to 1/{1 / shortest:g} of that."
    yield "A run was judged by its cost, lower being better. For that, an objective's distance d from an ideal value"
    yield "is mapped to d / (d + s). The ideal, which is the problem's bound or else an estimate from a seeded sample,"
    yield "and the typical distance s depend on the instance alone."
    if len(facts["objectives"]) > 1:
        yield f"The cost is 1 minus the hypervolume of the mapped front, as defined by {HYPERVOLUME}."


def _tests(data: RunData, id: int) -> Iterator[str]:
    if not (contenders := contenders_of(data)):
        return
    table, count = results_table(data, contenders), len(data.facts["instances"]["test"])
    label = next(
        (f' The row "{label}" is the exported algorithm.' for label, each in contenders.items() if each == id), ""
    )
    repeats = data.facts["identity"]["test runs"]
    runs = f"{repeats} run{'s' * (repeats > 1)} on each of {count} {kind_of_tests(data)}"
    names = data.facts["instances"]
    if data.facts["unseen"] and set(names["test"]) & set(names["tune"]):
        label = f" They share only their names with training instances.{label}"
    yield from ("## Tests", "", markdown_text(f"The table has means of {runs} ({_some(data, 'test')}).{label}"), "")
    for row in (table.header, ["---"] * len(table.header), *table.rows):
        yield "| " + " | ".join(markdown_text(cell_text(cell)) for cell in row) + " |"
    yield from ("", markdown_text(" ".join(filter(None, findings(data).tests))), "")


def methods_text(data: RunData, catalog: Catalog, id: int) -> str:
    """Return Markdown about the run's configuration of this number."""
    description, source = describe(catalog, data.configurations[id]), _tuner_source(data.facts["identity"]["tuner"])
    tuning = " ".join(_tuning(data, id, source))
    cited = references(
        [source, *[HYPERVOLUME] * (HYPERVOLUME in tuning), *(c["source"] for c in description["components"])]
    )
    lines = ["# Methods", "", "## The algorithm", "", as_markdown(description), ""]
    lines += ["## How it was designed", "", markdown_text(tuning), "", *_tests(data, id)]
    lines += ["## References", "", *(f"- {markdown_text(each)}" for each in cited)] if cited else []
    return "\n".join(lines) + "\n"
