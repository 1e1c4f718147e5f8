"""The components that fit one problem, and the space that they span."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from aad.errors import InputError
from aad.introspection.origins import is_ours
from aad.problem import Bounds, Problem, variables_of
from aad.registry.binding import bind, parts_of, slots_of
from aad.registry.components import Component, Nest
from aad.space.domains import Categorical, Ordinal, Parameter
from aad.space.expressions import Expression, is_one_of, join
from aad.space.space import Configuration, Space

MOVE_WEIGHTS = (0, 1, 2, 4, 8, 16)
NONE = "none"


@dataclass(frozen=True)
class Selector:
    """A parameter that picks components: for each of its values, those that it brings in."""

    kind: str
    domain: Categorical | Ordinal
    picks: Mapping[Any, tuple[Component, ...]]


class Catalog:
    """A problem with every component that can serve it. `plugged_in` are those that did not come with it."""

    def __init__(self, problem: Problem, registered: Sequence[Component], plugged_in: Sequence[Component] = ()) -> None:
        self.problem = problem
        self.sampled_bounds: dict[bytes, Bounds] = {}  # By the digest of an instance.
        slots, fitting = slots_of(problem), bind(problem, registered)
        if not any(entry.slot_name == "decoder" for entry in fitting):
            raise InputError(f"the problem {problem.name!r} has no decoder; register one with problem={problem.name!r}")
        # What calls an empty slot drops out, which may empty another slot.
        while len(usable := _with_filled_slots(fitting)) < len(fitting):
            fitting = usable
        if not any(entry.slot_name == "framework" for entry in fitting):
            raise InputError(f"no framework fits the problem {problem.name!r}: it needs an initializer and a move")
        self.components = sorted(fitting, key=lambda entry: (slots.index(entry.slot_name), len(entry.nests)))
        theirs, used = {entry.function for entry in plugged_in}, {entry.function for entry in fitting}
        self.plugged_in = [entry for entry in self.components if entry.function in theirs]
        offered = [entry for entry in registered if entry.problem in (None, problem.name)]
        self._own = [entry for entry in offered if entry not in plugged_in]
        if variables_of(problem):  # Standard operators stand in for most of the built-in ones that do not fit.
            offered = [entry for entry in offered if not is_ours(entry.function)]
        self.left_out = [(entry.slot_name, entry.name) for entry in offered if entry.function not in used]
        self.deltas = [entry for entry in self.components if entry.slot.kind == "delta"]
        for one, other in itertools.pairwise(self.deltas):
            if one.slot_name == other.slot_name:
                raise InputError(f"{other.place}: {other}: the slot is filled already, at {one.place}")

    def in_slot(self, slot_name: str) -> list[Component]:
        return [entry for entry in self.components if entry.slot_name == slot_name]

    def _claim(self, entry: Component) -> int:
        """Of a slot's components, the first with the highest claim is its default. A move with any claim is on."""
        if variables_of(self.problem) and not is_ours(entry.function) and not callable(entry.default):
            is_own_operator = entry.slot.kind in ("initializer", "crossover") and entry not in self.plugged_in
            return 4 if entry.default else 3 * (is_own_operator or entry.slot.kind == "move")
        return 2 * bool(entry.default(self.problem)) if callable(entry.default) else int(bool(entry.default))

    def _nest(self, nest: Nest) -> Selector:
        choice = _choice("framework", [[each for each in self.in_slot("framework") if nest.fits(each)]], self._claim)
        picks = {NONE: (), **choice.picks} if nest.is_optional else choice.picks
        default = NONE if nest.is_optional else choice.domain.default
        return Selector("framework", Categorical(list(picks), default, meaning=nest.meaning), picks)

    @cached_property
    def selectors(self) -> dict[str, Selector]:
        selectors = {}
        for slot_name in slots_of(self.problem):
            entries = self.in_slot(slot_name)
            if entries and entries[0].slot.kind not in ("move", "initializer", "delta"):
                selectors[slot_name] = _choice(entries[0].slot.kind, [entries], self._claim)
        for entry in self.in_slot("framework"):
            selectors |= {entry.parameter_name(name): self._nest(nest) for name, nest in entry.nests.items()}
        initializers = [self.in_slot(f"{part}_initializer") for part in parts_of(self.problem)]
        if any(initializers):
            selectors["initializer"] = _choice("initializer", [each for each in initializers if each], self._claim)
        moves = self.in_slot("move")
        for entry in moves:
            switched_on = self._claim(entry) > 0 or not any(map(self._claim, moves))
            picks = {weight: (entry,) if weight else () for weight in MOVE_WEIGHTS}
            selectors[f"move.{entry.name}"] = Selector("move", Ordinal(MOVE_WEIGHTS, int(switched_on)), picks)
        return selectors

    @cached_property
    def space(self) -> Space:
        """The framework, then the slots that it uses, then each chosen component's parameters."""
        parameters: dict[str, Parameter] = {}
        homes = {each.parameter_name(name): each for each in self.components for name in each.nests}
        placed: set[Component] = set()
        for name, selector in self.selectors.items():
            in_use = self._when_chosen(homes[name]) if name in homes else self._condition(selector.kind)
            parameters[name] = Parameter(name, selector.domain, in_use)
            for entry in itertools.chain(*selector.picks.values()):
                for parameter in () if entry in placed else self._parameters_of(entry):
                    if (own := parameter.name) in parameters or own in self.selectors:
                        raise InputError(f"{entry.place}: {entry}: another component has a parameter {own!r} too")
                    parameters[own] = parameter
                placed.add(entry)
        moves = [is_one_of(name, [0]) for name, selector in self.selectors.items() if selector.kind == "move"]
        return Space(parameters.values(), [join("&", moves)] if moves else [])

    def values_that_pick(self, wanted: Callable[[Component], bool]) -> dict[str, list[Any]]:
        """Return each selector that can pick such a component, with the values at which it does."""
        values = {
            name: [value for value, picked in selector.picks.items() if any(map(wanted, picked))]
            for name, selector in self.selectors.items()
        }
        return {name: own for name, own in values.items() if own}

    def _picking(self, wanted: Callable[[Component], bool]) -> list[Expression]:
        return list(itertools.starmap(is_one_of, self.values_that_pick(wanted).items()))

    def _when_chosen(self, entry: Component) -> Expression:
        return join("|", self._picking(lambda other: other is entry))

    def _parameters_of(self, entry: Component) -> Iterator[Parameter]:
        chosen = self._when_chosen(entry) if entry.parameters else None
        for argument, domain in entry.parameters.items():
            condition, nest = chosen, argument.removesuffix("_share")
            if nest in entry.nests and entry.nests[nest].is_optional:
                name = entry.parameter_name(nest)
                condition = is_one_of(name, [value for value in self.selectors[name].picks if value != NONE])
            yield Parameter(entry.parameter_name(argument), domain, condition)

    def _condition(self, kind: str) -> Expression | None:
        """Return when a slot is in use: whenever a chosen component uses it."""
        if kind in ("framework", "decoder"):
            return None
        if all(kind in framework.uses for framework in self.in_slot("framework") if not framework.nests):
            return None
        users = self._picking(lambda entry: kind in entry.uses and entry.slot.kind != kind)
        return join("|", users) if users else ("value", False)

    def chosen(self, configuration: Mapping[str, Any]) -> Iterator[tuple[Component, int]]:
        """Yield the components of a complete configuration, each with its weight."""
        weights = {
            entry: configuration[name] if selector.kind == "move" else 1
            for name, selector in self.selectors.items()
            if name in configuration
            for entry in selector.picks[configuration[name]]
        }
        yield from (weights | dict.fromkeys(self.deltas, 1)).items()

    def definitions(self) -> list[Callable[..., Any]]:
        """Return the functions and the class whose code a worker will need."""
        return [type(self.problem), *(entry.function for entry in self.components)]

    def without_plugins(self) -> "Catalog":
        """Return the catalog of the components that came with the problem, unless it cannot do without the others."""
        if self.plugged_in:
            with contextlib.suppress(InputError):
                return Catalog(self.problem, self._own)
        return self

    def preset(self, given: Mapping[str, Any]) -> Configuration:
        """Complete one of the problem's named configurations as if no plugin were loaded.

        If a problem with variables leaves everything to aad, there is nothing to preserve, and plugins take part.
        """
        if (given or not variables_of(self.problem)) and (alone := self.without_plugins()) is not self:
            moves_off = {f"move.{entry.name}": 0 for entry in self.plugged_in if entry.slot_name == "move"}
            named = {name: value for name, value in given.items() if name not in moves_off}
            with contextlib.suppress(InputError):  # The preset itself may name a plugin's component.
                return self.space.complete({**moves_off, **alone.space.complete(named), **given})
        return self.space.complete(given)

    def reachable(self, space: Space) -> list[Component]:
        """Return the components that a narrowed space can choose."""
        picked = [
            selector.picks[value]
            for name, selector in self.selectors.items()
            if name in space.parameters
            for value in getattr(space.parameters[name].domain, "values", ())
        ]
        return list(dict.fromkeys(itertools.chain(*picked, self.deltas)))


def _with_filled_slots(entries: list[Component]) -> list[Component]:
    kinds = {entry.slot.kind for entry in entries}
    plain = [entry for entry in entries if entry.slot_name == "framework" and not entry.nests]
    filled = (entry for entry in entries if kinds.issuperset(entry.uses))
    return [entry for entry in filled if all(any(map(nest.fits, plain)) for nest in entry.nests.values())]


def _choice(kind: str, groups: list[list[Component]], claim: Callable[[Component], int]) -> Selector:
    """Offer every combination of one component from each group, under their names joined by underscores."""
    picks: dict[str, tuple[Component, ...]] = {}
    for combination in itertools.product(*groups):
        if picks.setdefault("_".join(entry.name for entry in combination), combination) is not combination:
            raise InputError(f"{combination[-1].place}: {combination[-1]} makes the name of an initializer ambiguous")
    defaults = [max(entries, key=claim) for entries in groups]
    return Selector(kind, Categorical(list(picks), "_".join(entry.name for entry in defaults)), picks)
