"""A configuration in words. The result is plain data, so that a run can store it for its report."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from aad.errors import unknown
from aad.introspection.bytecode import file_of, reaches
from aad.introspection.origins import is_ours
from aad.problem import maximised_of
from aad.registry.catalog import NONE, Catalog, is_hybrid
from aad.registry.components import Component
from aad.registry.parameters import TRAITS

Description = dict[str, Any]

NAMED_MOVES = 3

_CONDITION = r" *\{if (not )?(\w+)\}"
_ORDER = (
    "framework",
    "initializer",
    "decoder",
    "rule",
    "edit",
    "delta",
    "aggregation",
    "move",
    "declared",
    "crossover",
    "perturbation",
    "improver",
    "inserter",
)


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _shown(value: Any, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}" if isinstance(value, float) else str(value)


def _with_part(entry: Component) -> str:
    part = "" if entry.slot.is_declared else entry.slot_name.rpartition("_")[0].replace("_", " ")
    return f"`{entry.name}` for the {part}" if part else f"`{entry.name}`"


def _values(entry: Component, configuration: Mapping[str, Any]) -> dict[str, Any]:
    domains = entry.parameters.items()
    return {name: configuration.get(entry.parameter_name(name), domain.default) for name, domain in domains}


def _inner(entry: Component, configuration: Mapping[str, Any]) -> list[str]:
    """Return the frameworks that a hybrid runs, in their order."""
    nests = [name for name, part in entry.nests.items() if part.slot == "framework"]
    return [value for name in nests if (value := configuration[entry.parameter_name(name)]) != NONE]


def _moves(weights: Mapping[Component, int]) -> str:
    moves = {entry: weight for entry, weight in weights.items() if entry.slot_name == "move"}
    if len(moves) == 1:
        return f"Its one move is `{next(iter(moves)).name}`."
    if not any(reaches(each.function, name) for each in weights for name in ("random_move", "move_weights")):
        return f"Its moves are, in this order, {_listed([f'`{entry.name}`' for entry in moves])}."
    shares = [
        f"`{each.name}` ({moves[each] / sum(moves.values()):.0%})" for each in sorted(moves, key=lambda m: -moves[m])
    ]
    return f"A random move is drawn from {_listed(shares)}."


def _sentences(catalog: Catalog, weights: Mapping[Component, int], configuration: Mapping[str, Any]) -> list[str]:
    problem, framework = catalog.problem, next(iter(weights))
    aims = {"minimises": [name for name in problem.objectives if name not in maximised_of(problem)]}
    aims["maximises"] = maximised_of(problem)
    aim = _listed([f"{verb} {_listed(names).replace('_', ' ')}" for verb, names in aims.items() if names])
    kept = (
        "all solutions that no other beats in every objective" if len(problem.objectives) > 1 else "the best solution"
    )
    sentences = [f"The algorithm {aim} on the problem `{problem.name}`, by the framework `{framework.name}`."]
    for hybrid in (entry for entry in weights if is_hybrid(entry)):
        inner = ", then ".join(f"`{name}`" for name in _inner(hybrid, configuration))
        sentences.append(f"`{hybrid.name}` is a hybrid, which runs {inner}.")
    if options := [
        f"`{name}` = {value}" for name, value in problem.options.items() if value != problem.choices[name][0]
    ]:
        sentences.append(f"The problem has the options {_listed(options)}.")
    for kind in dict.fromkeys(entry.slot.kind for entry in weights if entry.slot_name != "framework"):
        entries = [entry for entry in weights if entry.slot.kind == kind and not entry.neutral]
        if kind == "move":
            sentences.append(_moves(weights))
        elif entries:
            slot, named = entries[0].slot, _listed([_with_part(entry) for entry in entries])
            label = "rule" if slot.is_rule else kind.replace("_", " ")
            subject = f"The {label} {named}" if len(entries) == 1 else f"Each {label} of {named}"
            sentences.append(slot.sentence.format(named) or f"{subject} {slot.purpose}.")
    return [*sentences, f"Each evaluated solution is offered to an archive, which keeps {kept} and is the result."]


def _summary(weights: Mapping[Component, int], configuration: Mapping[str, Any]) -> str:
    """The choices that shape the algorithm most, in one sentence."""
    framework, moves = next(iter(weights)), {e: w for e, w in weights.items() if e.slot_name == "move"}
    inner = ", then ".join(f"`{name}`" for name in _inner(framework, configuration))
    declared = dict.fromkeys(entry.slot.kind for entry in weights if entry.slot.is_declared)
    parts = [
        f"the {kind.replace('_', ' ')}{'s' * (len(names) > 1)} {_listed(names)}"
        for kind in ("initializer", "decoder", "aggregation", "crossover", "perturbation", "improver", *declared)
        if (names := [f"`{entry.name}`" for entry in weights if entry.slot.kind == kind and not entry.neutral])
    ]
    chief = [f"`{entry.name}`" for entry in sorted(moves, key=lambda entry: -moves[entry])[:NAMED_MOVES]]
    if moves:
        some = f"{len(moves)} moves, led by" if len(moves) > len(chief) else f"the move{'s' * (len(moves) > 1)}"
        parts.append(f"{some} {_listed(chief)}")
    return f"the framework `{framework.name}`{inner and f' ({inner})'}, with {_listed(parts)}"


def _in_slots(entries: Sequence[Component], kind: str) -> str:
    own = [entry for entry in entries if entry.slot.kind == kind and not entry.neutral]
    if len({entry.slot_name for entry in own}) > 1:
        return _listed([f"{entry.name} ({entry.slot_name.rpartition('_')[0]})" for entry in own])
    return _listed([entry.name for entry in own])


def _filled(entry: Component, steps: Sequence[str], known: Mapping[str, Any]) -> Iterator[str]:
    """{NAME} stands for its value. A line is left out unless its {if NAME} or {if not NAME} holds."""
    for step in steps:
        for name in (name for name in re.findall(r"\{(?:if |if not )?(\w+)\}", step) if name not in known):
            warnings.warn(f"{entry.place}: its pseudocode has an {unknown('name', name, known)}", stacklevel=1)
        if all(bool(known.get(name, not no)) != bool(no) for no, name in re.findall(_CONDITION, step)):
            step = re.sub(_CONDITION, "", step)
            yield re.sub(r"\{(\w+)\}", lambda match: _shown(known.get(match[1], match[0]), 3), step)


def _pseudocode(entries: Sequence[Component], configuration: Mapping[str, Any], traits: Collection[str]) -> list[str]:
    kinds = [*_ORDER, *(entry.slot.kind for entry in entries)]
    shared: dict[str, Any] = {kind: _in_slots(entries, kind) for kind in kinds}
    shared |= {trait: trait in traits for trait in TRAITS}
    lines: list[str] = []
    for entry in (each for holder in entries for each in (holder, *holder.brought)):
        steps = entry.docstring.pseudocode
        if not steps and entry.slot_name == "framework":
            calls = [f"    the {kind}: {{{kind}}}" for kind in dict.fromkeys([*entry.uses, "decoder"])]
            steps = ["until the budget ends, call:", *calls]
        if steps:
            nested = {name: configuration[name] for name, _ in entry.callees if name in configuration and shared[name]}
            nested |= {name: configuration[entry.parameter_name(name)] for name in entry.nests}
            nested |= {name: getattr(aide, "name", NONE) for name, aide in entry.aides.items()}
            known = {
                **shared,
                **_values(entry, configuration),
                **{n: "" if v == NONE else v for n, v in nested.items()},
            }
            filled = _filled(entry, steps, known)
            lines += [*([""] if lines else []), f"{entry.name}:", *(f"    {step}" for step in filled)]
    return lines


def _source(entry: Component) -> str:
    file = Path(file_of(entry.function)).name
    return entry.docstring.source or ("aad" if is_ours(entry.function) else f"defined in {file}")


def describe(catalog: Catalog, configuration: Mapping[str, Any]) -> Description:
    """Return a `summary`, the `sentences`, the lines of `pseudocode` and the `components`. Backticks mark names."""
    weights = dict(sorted(catalog.chosen(configuration), key=lambda pick: _ORDER.index(pick[0].slot.family)))
    components = [
        {
            "slot": entry.slot_name.replace("_", " "),
            "name": entry.name,
            "meaning": entry.docstring.meaning,
            "source": _source(entry),
            "parameters": [
                [n, _shown(value, 6), entry.parameters[n].meaning]
                for n, value in _values(entry, configuration).items()
                if entry.parameter_name(n) in configuration or not (entry.nests or entry.conditions)
            ],
        }
        for entry in weights
    ]
    pseudocode = _pseudocode(list(weights), configuration, catalog.traits)
    return {
        "summary": _summary(weights, configuration),
        "sentences": _sentences(catalog, weights, configuration),
        "pseudocode": pseudocode,
        "components": components,
    }
