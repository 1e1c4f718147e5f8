"""The catalogue of components, presets and tuners, and their bibliography, from the registry."""

import inspect
import json
import textwrap
from collections import defaultdict

from api import definition_of

import aad
from aad.export.methods import bibliography
from aad.introspection.docstrings import read_docstring
from aad.registry.components import REGISTRY
from aad.registry.entry_points import installed
from aad.registry.presets import PRESETS
from aad.tuning.protocol import tuner_named

# The kinds of slot, each with what the field calls its components.
KINDS = {
    "framework": "Metaheuristics: the search loops.",
    "acceptance": "Acceptance criteria. Each gives the worst value to move to.",
    "move": "Mutation and neighbourhood operators.",
    "move_choice": "Operator selection.",
    "improver": "Local searches.",
    "perturbation": "Kicks out of a local optimum.",
    "destroy": "Destroy operators of large neighbourhood search.",
    "repair": "Repair operators of large neighbourhood search.",
    "inserter": "Searches for an item's best position.",
    "restart": "Restart strategies.",
    "surrogate": "Models that screen moves before they are decoded.",
    "initializer": "Construction heuristics.",
    "crossover": "Recombination operators.",
    "selection": "Parent selection.",
    "survival": "Survivor selection, or replacement.",
    "aggregation": "Scalarisation functions.",
    "decoder": "The decoders of the built-in problems.",
    "priority": "Dispatch rules for the shop's lots. The least value wins.",
    "machine_choice": "Dispatch rules for the shop's machines. The least value wins.",
}
HEAD = """# Catalogue

These are all the built-in components by their [slots](slots.md), and then the presets and the tuners. In pseudocode, a
word in braces stands for a parameter's value or a slot's component. `aad components PROBLEM` lists what fits one
problem."""


def _components():
    for name in installed("problems"):
        aad.derive_space(name)
    by_kind = defaultdict(list)
    for entry in REGISTRY:
        by_kind[entry.slot.kind].append(entry)
    return dict(sorted(by_kind.items(), key=lambda pair: list(KINDS).index(pair[0])))


def _tuners():
    return {name: inspect.getdoc(tuner_named(name)) for name in sorted(installed("tuners"))}


def _source(source):
    for name in bibliography():
        source = source.replace(name, f"[{name}](bibliography.md)")
    return f"Source: {source}." if source else ""


def _serves(entry):
    kinds = [f"`{kind.__name__}`" for kind in entry.kinds]
    whom = ", ".join(kinds) or (f"`{entry.problem}`" if entry.problem else "an `order`" * entry.needs_order)
    limit = (inspect.getdoc(entry.serves) or "").partition("\n")[0] if entry.serves else ""
    return f"For {whom}. {limit}".strip() if whom else limit


def _wrapped(line):
    """A page shows about 80 characters of code."""
    return textwrap.fill(line, 80, subsequent_indent=" " * (len(line) - len(line.lstrip()) + 6), break_on_hyphens=False)


def _formula(entry):
    """A function of a few numbers is its own best formula."""
    if entry.docstring.pseudocode:
        return "```text\n" + "\n".join(map(_wrapped, entry.docstring.pseudocode)) + "\n```"
    if not (entry.slot.is_rule or entry.slot.kind == "aggregation"):
        return ""
    body = definition_of(entry.function).body[1:]
    lines = textwrap.dedent(inspect.getsource(entry.function)).splitlines()[body[0].lineno - 1 :]
    return "```python\n" + textwrap.dedent("\n".join(lines)) + "\n```"


def _parameters(entry):
    for name, part in entry.nests.items():
        yield f"- `{name}`: a component of the slot `{part.slot}`{part.meaning and f'; {part.meaning}'}"
    for name, domain in entry.parameters.items():
        yield f"- `{name}` ({domain.describe()}; default {domain.default}): {domain.meaning}"


def _entry(entry):
    yield f"### {entry.name}" + f" ({entry.slot_name.partition('_')[0]})" * (entry.slot_name != entry.slot.kind)
    yield " ".join(filter(None, [entry.docstring.meaning, _serves(entry), _source(entry.docstring.source)]))
    yield from (_formula(entry), "\n".join(_parameters(entry)))


def page():
    yield HEAD
    for kind, entries in _components().items():
        yield from (f"## {kind}", KINDS[kind])
        yield from (part for entry in sorted(entries, key=lambda each: each.name.lower()) for part in _entry(entry))
    yield "## Presets"
    yield "Give one to `--config`. hfsp_vs also has `paper`, and `few_evaluations` is the default on a small budget."
    yield "\n".join(f"- `{name}`: `{json.dumps(each)}`" for name, each in PRESETS.items() if not callable(each))
    yield "## Tuners"
    for name, text in _tuners().items():
        yield from (f"### {name}", text.partition("\nSource:")[0].strip(), _source(read_docstring(text).source))


def bibliography_page():
    sources = [(entry.name, entry.docstring.source) for entries in _components().values() for entry in entries]
    sources += [(name, read_docstring(text).source) for name, text in _tuners().items()]
    yield "# Bibliography"
    yield "These are the works behind the [catalogue](catalogue.md). What names no source is our own, or too common."
    lines = []
    for name, reference in sorted(bibliography().items()):
        users = ", ".join(f"`{each}`" for each in sorted({user for user, source in sources if name in source}))
        lines.append(f"- {reference}{users and f' See {users}.'}")
    yield "\n".join(lines)
