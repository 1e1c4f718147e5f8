"""Moves that aim at the critical path of the candidate decoded last, a near relative of the one in hand."""

from aad import Array, Generator, Real, another, below, component, kernel, large_kernel, relocate

from ..instances.data import DIRECTION, LAST_LOT, Data
from ..solution.layout import is_split
from ..solution.splits import most_sublots, random_split_lot, read_splits, write_splits
from .edits import (
    EXTEND,
    EXTENSION,
    add_across,
    pace_ratio,
    remove_across,
    resplit_across,
    shift_across,
    split_geometrically,
)

_AIM = Real(0, 1, default=0.8, meaning="the chance to aim at the critical path")


@kernel
def _on_critical_path(data: Data, rng: Generator, waits_only: bool) -> tuple[int, int]:
    """Draw a lot and a stage on the critical path: any, or one where the path waits for the lot's arrival."""
    direction, lot = data.path_end[DIRECTION], data.path_end[LAST_LOT]
    stage = data.stages - 1 if direction > 0 else 0
    skip = below(rng, data.stages - 1) if waits_only else below(rng, data.stages + data.lots // data.machines[stage])
    for _ in range(data.lots * data.stages):
        waits = data.blocker[stage, lot] < 0
        skip -= int(waits or not waits_only)
        if skip < 0 or (waits and not 0 <= stage - direction < data.stages):
            break
        lot, stage = (lot, stage - direction) if waits else (data.blocker[stage, lot], stage)
    return lot, min(stage + int(direction < 0), data.stages - 1)


@kernel
def _place(data: Data, rng: Generator, aim: float) -> tuple[int, int]:
    if rng.random() < aim:
        return _on_critical_path(data, rng, True)
    return below(rng, data.lots), min(1 + below(rng, data.stages - 1), data.stages - 1)


@component("move", problem="hfsp_vs", aim=_AIM)
def cut(instance: Data, solution: Array, rng: Generator, aim: float) -> bool:
    """Split a sublot in two, at the same unit in neighbouring stages; by `aim`, where the critical path waits."""
    if instance.max_sublots == 1:
        return False
    lot, stage = _place(instance, rng, aim)
    draft = read_splits(instance, solution, lot, 0)
    add_across(instance, lot, stage, draft, EXTEND, rng)
    return write_splits(instance, solution, lot, draft)


@component("move", problem="hfsp_vs")
def merge(instance: Data, solution: Array, rng: Generator) -> bool:
    """Join two sublots, in neighbouring stages at once."""
    lot = random_split_lot(instance, solution, rng)
    if lot < 0:
        return False
    draft = read_splits(instance, solution, lot, 0)
    remove_across(draft, rng)
    return write_splits(instance, solution, lot, draft)


@component("move", problem="hfsp_vs")
def shift(instance: Data, solution: Array, rng: Generator) -> bool:
    """Move the boundary between two sublots, in neighbouring stages at once."""
    lot = random_split_lot(instance, solution, rng)
    if lot < 0:
        return False
    draft = read_splits(instance, solution, lot, 0)
    shift_across(draft, instance.container[lot], rng)
    return write_splits(instance, solution, lot, draft)


@component("move", problem="hfsp_vs", aim=_AIM, extend=EXTENSION)
def geometric(instance: Data, solution: Array, rng: Generator, aim: float, extend: float) -> bool:
    """Split a lot anew by the ratio of its stages' unit times; with probability `aim`, where the path waits."""
    if instance.max_sublots == 1:
        return False
    lot, stage = _place(instance, rng, aim)
    draft = read_splits(instance, solution, lot, 0)
    resplit_across(instance, lot, stage, draft, extend, rng)
    return write_splits(instance, solution, lot, draft)


@large_kernel
def _adopt(data: Data, solution: Array, lot: int, draft: Array, rng: Generator) -> None:
    """Give a lot as many sublots as another lot's draft has: in the same proportions, or geometrically."""
    units, most, first = data.units[lot], most_sublots(data, lot), 0
    proportional = rng.random() < 0.3
    while first < len(draft):
        last, count = first, draft[first, 0]
        while last + 1 < len(draft) and draft[last + 1, 0] == count:
            last += 1
        ratio = pace_ratio(data, lot, first, last if len(draft) > 1 else data.stages - 1)
        for row in range(first, last + 1):
            if proportional:
                scale, kept = units / draft[row, count], 0
                for column in range(1, count):
                    moved = int(draft[row, column] * scale + 0.5)
                    if (draft[row, kept] if kept else 0) < moved < units:
                        kept += 1
                        draft[row, kept] = moved
                draft[row, 0], draft[row, kept + 1] = kept + 1, units
            else:
                split_geometrically(draft, row, units, min(count, most), ratio)
        first = last + 1
    write_splits(data, solution, lot, draft)


@component("move", problem="hfsp_vs")
def stand_in(instance: Data, solution: Array, order: Array, rng: Generator) -> None:
    """Exchange a lot near either end of the order with any other; the sublots stay with the position."""
    near = min(below(rng, 1 + instance.machines[below(rng, instance.stages)]), len(order) - 1)
    here = near if rng.random() < 0.5 else len(order) - 1 - near
    there = another(rng, len(order), here)
    leaving, coming = order[here], order[there]
    order[here], order[there] = coming, leaving
    if leaving != coming and (is_split(instance, solution, leaving) or is_split(instance, solution, coming)):
        for_coming, for_leaving = (
            read_splits(instance, solution, leaving, 0),
            read_splits(instance, solution, coming, 1),
        )
        _adopt(instance, solution, coming, for_coming, rng)
        _adopt(instance, solution, leaving, for_leaving, rng)


@component("move", problem="hfsp_vs")
def unblock(instance: Data, order: Array, rng: Generator) -> None:
    """Move a lot of a critical block to another position, mostly a near one."""
    lot, source = _on_critical_path(instance, rng, False)[0], 0
    while source < len(order) - 1 and order[source] != lot:
        source += 1
    distance = (1 + int(rng.random() ** 3 * len(order))) * (2 * below(rng, 2) - 1)
    relocate(order, source, min(max(source + distance, 0), len(order) - 1))
