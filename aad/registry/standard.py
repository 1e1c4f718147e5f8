"""Standard operators: each serves every variable of some kinds, and is bound to each such variable of a problem."""

from collections.abc import Callable
from typing import Any, NamedTuple

from aad.registry.components import Component, Function
from aad.registry.slots import PART_SLOTS, SLOTS
from aad.space.domains import Domain
from aad.variables.kinds import Variable

SPARE_MEMORY = 16

Kinds = tuple[type[Variable], ...]


class Standard(NamedTuple):
    template: Component
    kinds: Kinds


STANDARD: list[Standard] = []


def standard(
    slot: str,
    kinds: Kinds,
    name: str | None = None,
    *,
    default: bool | Callable[[Any], bool] = True,
    edit: str | None = None,
    memory: int = 0,
    **parameters: Domain,
) -> Callable[[Function], Function]:
    """Register an initializer, a move or a crossover.

    It gets the variable as `values`, or as `first`, `second` and `child`. It may also ask for `low` and `high`, the
    ends of each entry's range, and for `memory`: that many float64 for each entry and `SPARE_MEMORY` more, all 0 when
    a search starts. A move with an `edit` changes nothing itself, and returns that edit's numbers.
    """

    def register(function: Any) -> Any:
        kind, called = SLOTS.get(slot) or PART_SLOTS[slot], name or function.__name__
        template = Component(slot, kind, called, function, parameters, default=default, edit=edit, memory=memory)
        STANDARD.append(Standard(template, kinds))
        return function

    return register
