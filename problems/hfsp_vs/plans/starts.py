"""Where the search of a replanning starts, and the limits that even those plans cannot keep any more."""

import itertools
from dataclasses import replace

import numpy as np

from aad import Array

from ..decoders.lot_by_lot import construct
from ..formats.raw import warn
from ..instances.data import Data, data_of
from ..output.words import length_text
from ..past import Operation, Past
from ..shop import BARRED, MAX_HORIZON, Shop, unit_time_on, upstream_stages
from ..solution.layout import encoding_of, is_pinned, make_pin, row_of, set_pin
from ..solution.splits import most_sublots, read_splits, write_splits
from ..solution.validity import compiled_once
from ..timing.plan_timing import link_plan, settle
from .feasibility import breaches, cannot_keep

MOST_ROUNDS = 4  # Lifting one limit may move lots against another.


def starts_from(shop: Shop, past: Past, plan: list[Operation]) -> list[Array]:
    """Return the old plan with what is new at its end, and its order of lots with the new ones as early as may be.

    In a coupled shop, `plan` keeps the order in which the lots take their places in the buffers.
    """
    data, solution = data_of(shop, "makespan"), encoding_of(shop).blank
    old = {each.key: each for each in plan}
    for lot in range(shop.lots):
        draft = read_splits(data, solution, lot)
        for each in filter(None, (old.get((lot, stage)) for stage in range(shop.stages))):
            cuts = list(itertools.accumulate(units for units, _, _ in each.sublots))
            if cuts[-1] == shop.units[lot] and len(cuts) <= most_sublots(data, lot):
                draft[row_of(data, each.stage), : len(cuts) + 1] = len(cuts), *cuts
        write_splits(data, solution, lot, draft)
    unpinned, by_time = solution.copy(), sorted(plan, key=lambda each: (each.start, each.end))
    turns, firsts = np.full((shop.stages, shop.lots), MAX_HORIZON), np.full(shop.lots, -1)
    for turn, each in enumerate(plan if shop.buffers else by_time):
        turns[each.stage, each.lot] = turn
    for turn, each in reversed(list(enumerate(by_time))):
        firsts[each.lot] = turn
    for lot, stage, machine, _, is_running, *_ in past.resumptions:
        if is_running:
            turns[stage, lot], old[lot, stage] = -1, Operation(lot, stage, machine, (0, 0), ())
    for stage, own in enumerate(turns):
        for position, lot in enumerate(own.argsort(kind="stable").tolist()):
            able = (m for m in range(data.machines[stage]) if unit_time_on(shop, lot, stage, m) != BARRED)
            machine = old[lot, stage].machine if (lot, stage) in old else next(able, 0)
            set_pin(data, solution, stage, position, make_pin(lot, machine))
    solution[: shop.lots] = turns[0].argsort(kind="stable")
    for lot, stage in sorted(past.cuts_and_ends(), key=lambda key: key[1]) if shop.max_wait or shop.buffers else ():
        firsts[lot] = firsts[lot] % MAX_HORIZON - (stage + 1) * MAX_HORIZON  # Those that are furthest make room.
    unpinned[: shop.lots] = firsts.argsort(kind="stable")
    return [solution, unpinned]


def _time(data: Data, solution: Array) -> bool:
    if not is_pinned(data, solution):
        construct(data, solution, solution[: data.lots], 1.0, 0.0)
        return True
    for position in range(data.stages * data.lots):
        data.plan[position // data.lots, position % data.lots] = solution[data.lots + position]
    link_plan(data)
    return settle(data, solution)


_comes_to_rest = compiled_once(_time)


def _least_breaches(shop: Shop, past: Past, starts: list[Array]) -> list[tuple[int, int, int]]:
    """Only a lot that has begun at the stage before has an excuse."""
    data, begun, upstream = data_of(shop, "makespan"), past.cuts_and_ends(), upstream_stages(shop)
    found = [
        [(lot, stage, excess) for lot, stage, excess in breaches(data) if (lot, upstream[stage, lot]) in begun]
        for start in starts[: 1 if shop.max_moved is not None else None]
        if _comes_to_rest(data, start)
    ]
    return min(found, key=lambda own: (len(own), sum(excess for _, _, excess in own)), default=[])


def with_excuses(shop: Shop, past: Past, starts: list[Array]) -> Shop:
    """Loosen the limits on waiting that begun work cannot keep, by as much as the better start needs."""
    for _ in range(MOST_ROUNDS if shop.max_wait or shop.buffers else 0):
        for lot, stage, excess in (found := _least_breaches(shop, past, starts)):
            if excess:
                past = past._replace(longer_waits=(*past.longer_waits, ((lot, stage), excess)))
                warn(
                    f"{cannot_keep(shop, 'max wait', stage, lot)} any more; "
                    f"it may wait {length_text(shop, excess)} longer"
                )
            else:
                past = past._replace(extra_places=(*past.extra_places, (lot, stage)))
                warn(f"{cannot_keep(shop, 'buffer', stage, lot)} any more; it needs one more place there")
        if not found:
            break
        shop = replace(shop, past=past)
    return shop
