"""Whether a solution is well formed. It may be anything at all, so no entry is trusted before it is checked."""

from collections.abc import Callable
from typing import Any

import numpy as np

from aad import Array, compile_for, kernel

from ..shop import Shop
from .layout import (
    NO_PIN,
    Dimensions,
    count_rows,
    cuts_at,
    dimensions_of,
    fixed_cuts,
    lot_of,
    machine_of,
    pin_at,
    row_start,
)


def compiled_once(function: Callable[..., Any]) -> Callable[..., Any]:
    """For arguments whose types follow from the first's class. Asking numba would take longer than the check itself."""
    compiled: dict[type, Callable[..., Any]] = {}

    def call(*arguments: Any) -> Any:
        if (kind := type(arguments[0])) not in compiled:
            compiled[kind] = compile_for(function, *arguments)
        return compiled[kind](*arguments)

    return call


@kernel
def is_plan(pins: Array, machines: int) -> bool:
    """Tell whether one stage's plan has every lot once, each on one of its machines."""
    seen = np.zeros(len(pins), np.int32)
    for pin in pins:
        lot = lot_of(pin)
        if pin < 0 or lot >= len(pins) or machine_of(pin) >= machines or seen[lot]:
            return False
        seen[lot] = 1
    return True


@kernel
def _are_cuts(cuts: Array, units: int, container: int, equal: bool) -> bool:
    least, most, done = units, 0, 0
    for cut in cuts:
        if done % container:
            return False
        size = (cut - done + container - 1) // container
        least, most, done = min(least, size), max(most, size), cut
    return done == units and least >= 1 and not (equal and most - least > 1)


def _is_well_formed(solution: Array, layout: Dimensions, lots: Array, machines: Array, most: int, equal: bool) -> bool:
    """`lots` has the units in its first row, and the containers in its second."""
    if len(solution) < cuts_at(layout) or row_start(layout, solution, 0) != cuts_at(layout):
        return False
    for number in range(count_rows(layout)):
        first, stop = row_start(layout, solution, number), row_start(layout, solution, number + 1)
        if not first < stop <= min(first + most, len(solution)):
            return False
        lot = number // layout.rows_per_lot
        if not _are_cuts(solution[first:stop], lots[0, lot], lots[1, lot], equal):
            return False
    pins, has_pins, are_plans = np.empty(layout.lots, np.int32), False, True
    for stage in range(layout.stages):
        for position in range(layout.lots):
            pins[position] = pin_at(layout, solution, stage, position)
            has_pins |= pins[position] != NO_PIN
        are_plans &= is_plan(pins, machines[stage])
    return are_plans or not has_pins


_compiled_is_well_formed = compiled_once(_is_well_formed)


def is_well_formed(shop: Shop, solution: Array) -> bool:
    entries, equal = np.require(solution, np.int32, ["C", "W"]), shop.sublot_mode == "equal"
    lots = np.array([shop.units, np.ones(shop.lots) if shop.container is None else shop.container], np.int64)
    machines, layout = (
        np.array(shop.machines, np.int64).clip(max=1 << 16 if shop.is_rich else shop.lots),
        dimensions_of(shop),
    )
    return bool(_compiled_is_well_formed(entries, layout, lots, machines, int(shop.max_sublots), equal)) and all(
        entries[row_start(layout, entries, number) : row_start(layout, entries, number + 1)].tolist() == cuts
        for number, cuts in fixed_cuts(shop).items()
    )
