"""The `component` decorator and the registry that it fills."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from aad.errors import InputError, unknown
from aad.introspection.bytecode import discards, file_of, returns_something
from aad.introspection.docstrings import Docstring, read_docstring
from aad.problem import PROBLEMS, has_own_encoding
from aad.registry.entry_points import installed, load_entry_point
from aad.registry.slots import EDITS, SLOTS, USABLE, Slot, rule_slots, slot_named
from aad.space.domains import Discrete, Domain, Numeric

Function = TypeVar("Function", bound=Callable[..., Any])

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


class View(NamedTuple):
    """An argument that is an array of one variable.

    `source` is the entry's address a, b or c of the solution that holds it; or else low, high or memory.
    """

    argument: str
    variable: str
    source: str
    is_real: bool


class Nest(NamedTuple):
    """A hybrid's place for another framework. An optional one may be ``none``, and then has no parameter NAME_share."""

    meaning: str
    fits: Callable[["Component"], bool]
    is_optional: bool = False


@dataclass(frozen=True, eq=False)
class Component:
    """A registered function, with all that the space, the listings and the compiler need to know of it.

    Attributes
    ----------
    edit, memory
        Of a standard operator: the one edit that it proposes, and the numbers that it keeps for each entry.
    nests, aides
        Of a hybrid: the frameworks that a configuration chooses for it, and the components that it brings along. It
        gets the row of each in the table of the search, or -1.
    views, prefix, settles
        Set where it is bound to a problem: its arguments that are variables, what its parameters' names start with,
        and for a decoder, whether signs and a violation must be worked into what it writes.
    """

    slot_name: str
    slot: Slot
    name: str
    function: Callable[..., Any]
    parameters: Mapping[str, Domain] = field(default_factory=dict)
    problem: str | None = None
    uses: tuple[str, ...] = ()
    when: Callable[[Any], bool] | None = None
    default: bool | Callable[[Any], bool] = False
    edit: str | None = None
    memory: int = 0
    views: tuple[View, ...] = ()
    prefix: str = ""
    settles: bool = False
    replaceable: bool = False
    serves: Callable[[Any], bool] | None = None
    nests: Mapping[str, Nest] = field(default_factory=dict)
    aides: Mapping[str, "Component"] = field(default_factory=dict)

    @cached_property
    def arguments(self) -> list[str]:
        return list(inspect.signature(self.function).parameters)

    @property
    def may_return(self) -> list[str]:
        """The arrays that it may hand back as a new one, in place of changing them."""
        if not returns_something(self.function.__code__):
            return []
        if self.slot.kind == "crossover":
            return ["child"]
        changes_in_place = self.slot.kind in ("move", "initializer", "perturbation")
        named = [view.argument for view in self.views if view.source == "a"]
        if len(named) > 1:  # Only an initializer's slot says which of several it is.
            named = [view.argument for view in self.views if self.slot_name == f"{view.variable}_initializer"]
        whole = [name for name in ("order", "solution") if name in self.arguments and not self.views]
        return [*named, *whole] if changes_in_place else []

    @property
    def variable_names(self) -> list[str]:
        """The arguments that can only be the problem's variables."""
        known = {*self.slot.arguments, *self.parameters, *self.nests, *self.aides}
        return [name for name in self.arguments if name not in known]

    @property
    def docstring(self) -> Docstring:
        return read_docstring(inspect.getdoc(self.function) or "")

    @property
    def place(self) -> str:
        return place_of(self.function)

    @property
    def needs_order(self) -> bool:
        return "order" in self.arguments or self.slot_name.startswith("order_") or "inserter" in self.uses

    def parameter_name(self, argument: str) -> str:
        return f"{self.prefix}{self.name}.{argument}"

    def __str__(self) -> str:
        return f"{self.slot_name} {self.name!r}"


REGISTRY: list[Component] = []


def place_of(function: Callable[..., Any]) -> str:
    return f"{file_of(function)}, line {function.__code__.co_firstlineno}"


def is_redefinition(old: Callable[..., Any], new: Callable[..., Any]) -> bool:
    """Tell a notebook cell that ran again, or a reloaded module, from a second definition in the same code."""
    same_file = old.__code__.co_filename == new.__code__.co_filename
    same_line = old.__code__.co_firstlineno == new.__code__.co_firstlineno
    return old.__module__ == new.__module__ and old.__name__ == new.__name__ and (same_line or not same_file)


def component(
    slot: str,
    name: str | None = None,
    *,
    problem: str | None = None,
    uses: Sequence[str] = (),
    when: Callable[[Any], bool] | None = None,
    default: bool | Callable[[Any], bool] = False,
    replaceable: bool = False,
    serves: Callable[[Any], bool] | Domain | None = None,
    **parameters: Domain,
) -> Callable[[Function], Function]:
    """Register a function as a component. It is returned unchanged, and compiled when first used.

    Parameters
    ----------
    slot
        What it is, such as ``"move"`` or ``"order_crossover"``. The function asks by name for the slot's arguments,
        and for the problem's variables.
    name
        Its name in configurations; the function's name if left out.
    problem
        The one problem that it serves; every problem that has the slot if left out.
    uses
        The other slots that it calls, which are tuned when it is chosen.
    when
        Given the problem with its options, tells whether the component applies.
    default
        Whether a configuration that is silent on the slot gets this component. It may be a function of the problem,
        which then takes precedence where it is true.
    replaceable
        Whether another component of the same slot and name takes its place, where otherwise the two would clash. A
        component that is new in a package needs this, as users may have chosen its name before.
    serves
        Given an instance, tells whether the component can work on it; its docstring says what it needs. Where it
        cannot, aad warns and puts another in its place. A range under this name is a tunable parameter.
    **parameters
        Its tunable parameters, which the function receives under the same names.
    """
    if not isinstance(slot, str):
        raise InputError(f'{place_of(slot)}: name the slot, as in @aad.component("move")')

    if serves is not None and not callable(serves):
        parameters, serves = {**parameters, "serves": serves}, None

    def register(function: Function) -> Function:
        plain = getattr(function, "py_func", function)
        if not inspect.isfunction(plain):
            raise InputError(f"a component must be a function, not {function!r}")
        if (known_slot := find_slot(slot, problem)) is None:
            raise InputError(f"{place_of(plain)}: {_unknown_slot(slot)}")
        used = (uses,) if isinstance(uses, str) else tuple(uses)
        entry = Component(slot, known_slot, name or plain.__name__, plain, parameters, problem, used, when, default)
        entry = replace(entry, replaceable=replaceable, serves=serves)
        if fault := _fault(entry) or argument_fault(entry, _possible_variables(entry)):
            raise InputError(f"{entry.place}: {entry}: {fault}")
        add_component(entry)
        return function

    return register


def find_slot(name: str, problem: str | None) -> Slot | None:
    """A script may write a rule before it loads the problem whose slot that fills."""
    for point in () if slot_named(name, problem) else installed("problems").values():
        load_entry_point(point)
    return slot_named(name, problem)


def _unknown_slot(name: str) -> str:
    if name.endswith("delta"):
        return f"unknown slot {name!r}; a delta's slot is VARIABLE_EDIT_delta, where EDIT is one of {', '.join(EDITS)}"
    return unknown("slot", name, [*SLOTS, *rule_slots()])


def _possible_variables(entry: Component) -> list[str]:
    """A component may come before its problem, or the variables may depend on options. The catalog then checks."""
    if entry.problem is None:
        declared = [kind.variables for kind in PROBLEMS.values() if not has_own_encoding(kind)]
        return [name for variables in declared if isinstance(variables, Mapping) for name in variables]
    return [] if entry.problem in PROBLEMS and has_own_encoding(PROBLEMS[entry.problem]) else entry.variable_names


def _fault(entry: Component) -> str | None:
    if not NAME.fullmatch(entry.name):
        return "a name is a letter followed by letters, digits and underscores"
    for used in entry.uses:
        if used not in USABLE and not getattr(find_slot(used, entry.problem), "is_rule", False):
            return f"uses: {unknown('slot', used, [*USABLE, *rule_slots()])}"
    offered = entry.slot.arguments
    for name, domain in entry.parameters.items():
        if not isinstance(domain, Numeric | Discrete):
            return f"the parameter {name!r} must be an aad.Real, Integer, Categorical or Ordinal"
        if name in offered and name != "violation":  # A decoder of release 0.1.0 may call a parameter so.
            return f"the parameter {name!r} has the name of one of the slot's arguments"
        if name not in entry.arguments:
            return f"the function has no argument for its parameter {name!r}"
    for argument in inspect.signature(entry.function).parameters.values():
        if argument.kind not in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD):
            return f"{argument} must be a plain argument"
    if entry.slot.is_rule and "rng" in entry.arguments:
        return "a rule cannot draw from `rng`, as a solution must always decode alike; vary the solution by a move"
    takes_violation = "violation" in (offered.keys() & entry.arguments) - entry.parameters.keys()
    if takes_violation and discards(entry.function.__code__, "violation"):
        return "it assigns to the name `violation`, which aad never sees; write violation[0] = ..."
    return None


def argument_fault(entry: Component, variables: Sequence[str]) -> str | None:
    """Say which argument the function lacks, or asks for in vain, if the problem has these variables."""
    variables = variables if entry.slot.offers_variables else ()
    offered = [*variables, *entry.slot.arguments]
    for name in entry.variable_names:
        if name not in variables:
            hint = unknown("argument", name, [*offered, *entry.parameters])
            return f"{hint} (declare a tunable parameter in the decorator, as in {name}=aad.Real(0, 1))"
    for group in entry.slot.needs:
        group = (*variables, *group) if "solution" in group and len(group) > 1 else group
        if set(group).isdisjoint(entry.arguments) and set(group).isdisjoint(entry.may_return):
            return f"the function needs the argument {' or '.join(group)}; the slot offers {', '.join(offered)}"
    return None


def add_component(entry: Component) -> None:
    for index, old in enumerate(REGISTRY):
        overlap = None in (old.problem, entry.problem) or old.problem == entry.problem
        if overlap and (old.slot_name, old.name) == (entry.slot_name, entry.name):
            if entry.replaceable and not old.replaceable:
                return
            if old.replaceable == entry.replaceable and not is_redefinition(old.function, entry.function):
                raise InputError(f"{entry.place}: {entry} is already registered at {old.place}; choose another name")
            REGISTRY[index] = entry
            return
    REGISTRY.append(entry)
