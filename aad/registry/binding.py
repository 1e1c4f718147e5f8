"""Binding components to a problem: which of them fit, and which of their arguments are its variables."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from aad.errors import InputError, unknown
from aad.introspection.origins import is_ours
from aad.problem import Problem, maximised_of, variables_of
from aad.registry.components import Component, View, argument_fault
from aad.registry.slots import EDITS, SLOTS, slot_for_rules
from aad.registry.standard import STANDARD
from aad.variables.kinds import Permutation, Variable

Variables = Mapping[str, Variable]

_FAMILY = {"first": "a", "second": "b", "child": "c"}


def parts_of(problem: Problem) -> tuple[str, ...]:
    return tuple(variables_of(problem)) or problem.parts


def _edits_of(variable: Variable) -> list[str]:
    made = {each.template.edit for each in STANDARD if isinstance(variable, each.kinds)}
    return [edit for edit in EDITS if edit in made]


def slots_of(problem: Problem) -> list[str]:
    shared = [name for name in SLOTS if not name.startswith("order_")]
    own = [f"{part}_{kind}" for part in parts_of(problem) for kind in ("initializer", "crossover")]
    deltas = [f"{name}_{edit}_delta" for name, each in variables_of(problem).items() for edit in _edits_of(each)]
    after = shared.index("decoder") + 1
    return [*shared[:after], *(each.name for each in problem.rule_slots), *shared[after:], *own, *deltas]


def part_of(entry: Component) -> str:
    """Return the part or the variable that a component's slot belongs to; empty for a shared slot."""
    part = entry.slot_name.rpartition("_")[0]
    return part.rpartition("_")[0] if entry.slot.kind == "delta" else part


@functools.lru_cache(4096)
def _changed(entry: Component, **changes: Any) -> Component:
    """Components are known by identity, so each binding gives the same one again, with what was compiled for it."""
    return replace(entry, **changes)


def _views(entry: Component, variables: Variables, names: Mapping[str, str], own: str) -> tuple[View, ...]:
    """`names` leads from arguments to variables. `own` is the variable of a crossover, or of a standard operator."""
    is_crossover, views = entry.slot.kind == "crossover", []
    for argument in dict.fromkeys([*entry.arguments, *(["child"] if is_crossover else [])]):
        if is_crossover and argument in _FAMILY:
            views.append(View(argument, own, _FAMILY[argument], variables[own].is_real))
        elif argument in names and argument not in entry.parameters:
            views.append(View(argument, names[argument], "ac"[is_crossover], variables[names[argument]].is_real))
        elif argument in ("low", "high", "memory") and argument not in entry.parameters:
            views.append(View(argument, own, argument, True))
    return tuple(views)


def _for_variable(entry: Component, variables: Variables, name: str, argument: str) -> Component:
    """Return a copy of a generic operator that works on one variable, which it calls `argument`."""
    views = _views(entry, variables, {argument: name}, name)
    if entry.slot.kind == "move":
        return _changed(entry, views=views, name=f"{name}_{entry.name}")
    return _changed(entry, views=views, slot_name=f"{name}_{entry.slot.kind}", prefix=f"{name}_")


def standard_operators(variables: Variables) -> Iterator[Component]:
    for name, variable in variables.items():
        fitting = (each.template for each in STANDARD if isinstance(variable, each.kinds))
        yield from (_for_variable(template, variables, name, "values") for template in fitting)


def _for_permutations(entry: Component, variables: Variables) -> list[Component]:
    """A component for any problem with an order serves each permutation.

    Built-in ones have standard operators in their place, but for the crossovers. No decoder is given a partial order.
    """
    is_replaced = is_ours(entry.function) and entry.slot.kind != "crossover"
    if is_replaced or entry.variable_names or entry.slot.kind == "inserter" or "inserter" in entry.uses:
        return []
    names = [name for name, variable in variables.items() if isinstance(variable, Permutation)]
    if entry.slot_name.startswith("order_") or (entry.slot_name == "move" and len(names) > 1):
        return [_for_variable(entry, variables, name, "order") for name in names]
    return [_changed(entry, views=_views(entry, variables, {"order": name}, name)) for name in names[:1]]


def _with_variables(entry: Component, problem: Problem, slots: Sequence[str]) -> list[Component]:
    variables = variables_of(problem)
    if entry.problem is None and entry.needs_order and (is_ours(entry.function) or "order" not in variables):
        return _for_permutations(entry, variables)
    named = [name for name in entry.arguments if name in variables]
    own = part_of(entry) or (named[0] if len(named) == 1 else "")
    fault = argument_fault(entry, [*variables, *(("low", "high") if own else ())])
    if "order" in entry.arguments and "order" not in [*variables, *entry.parameters]:
        fault = unknown("variable", "order", variables)
    taken = [name for name in entry.slot.own_arguments if name in variables and name not in ("solution", "order")]
    if entry.slot.kind == "delta" and taken:
        fault = f"the variable {taken[0]!r} has the name of one of this slot's arguments; rename the variable"
    if fault and entry.problem:
        raise InputError(f"{entry.place}: {entry}: {fault}")
    if fault or entry.slot_name not in slots or entry.slot.kind == "inserter":
        return []
    if not entry.slot.offers_variables:
        return [entry]
    views = _views(entry, variables, {name: name for name in variables if name not in taken}, own)
    return [_changed(entry, views=views, settles=entry.slot.kind == "decoder")]


def _with_own_encoding(entry: Component, problem: Problem, slots: Sequence[str]) -> list[Component]:
    if (fault := argument_fault(entry, ())) and entry.problem:
        raise InputError(f"{entry.place}: {entry}: {fault}")
    if fault or entry.slot_name not in slots or (entry.needs_order and "order" not in problem.parts):
        return []
    takes_violation = "violation" in entry.arguments and "violation" not in entry.parameters
    settles = entry.slot.kind == "decoder" and (takes_violation or bool(maximised_of(problem)))
    return [_changed(entry, settles=True) if settles else entry]


def bind(problem: Problem, registered: Sequence[Component]) -> list[Component]:
    """Return the components that fit a problem. One of the user's takes the place of a standard one of its name."""
    slots, variables, fitting = slots_of(problem), variables_of(problem), []
    rules = [slot_for_rules(each) for each in problem.rule_slots]
    for entry in registered:
        if entry.problem and entry.problem == problem.name and entry.slot_name not in slots:
            raise InputError(f"{entry.place}: {unknown('slot', entry.slot_name, slots)}")
        if entry.problem in (None, problem.name) and (not entry.slot.is_rule or entry.slot in rules):
            bound = (_with_variables if variables else _with_own_encoding)(entry, problem, slots)
            fitting += bound if bound and (entry.when is None or entry.when(problem)) else []
    by_name = {(entry.slot_name, entry.name): entry for entry in (*standard_operators(variables), *fitting)}
    return list(by_name.values())
