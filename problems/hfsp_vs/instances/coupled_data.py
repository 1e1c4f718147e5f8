"""The tables with which a coupled shop is timed lot by lot; see `timing.coupled`."""

from typing import Any

import numpy as np

from aad import Array

from ..past import NO_MACHINE, Past
from ..shop import Shop, longest_wait, places_before, slowest_paces, upstream_stages
from ..solution.layout import must_split
from .rich_data import ABSENT, NEVER

# The fields of an operation in `Data.operations`. These are the shop's.
(
    UPSTREAM,  # The stage from which the lot comes, or -1.
    LAG,  # The transport from there; or the release, which the timing moves behind the lots that it comes after.
    LIMIT,  # The longest that a unit may wait.
    PLACES,  # How many lots may wait, or -1.
    # These come from a replanning.
    EARLIEST,  # No sooner can its last sublot have arrived.
    IS_GONE,  # Whether it has left its machine already.
    FORMER_MACHINE,  # In the old plan, or -1.
    FORMER_TURN,
    RESUMES_ON,  # As in `Resumption`.
    SINCE,
    IS_RUNNING,
    MADE,  # Its units that are done.
    BEGUN,  # Its sublots that have begun.
    IS_MID_SUBLOT,  # Whether it stops within a sublot, unless it goes on.
    # These follow from the plan.
    MACHINE,
    BEFORE,  # The lot before it on the machine, or -1.
    AHEAD,  # The lot before it in its place in the buffer, or -1.
    PACE,
    SETUP,
    GOES_ON,  # Whether it resumes where it was.
    # These the timing works out.
    FREE,  # From when the machine is.
    SPAN,  # As `Data.span`, from then on.
    ADMITTED,  # From when its place in the buffer is free.
    IS_PUSHED,  # Whether the next stage has asked for a later end.
    START,
    END,
    SPAN_AFTER,
    LEAVES,
    VACATES,  # From when its place is free for the next lot.
    OVERSTAY,  # By how much it waits too long.
    LACKS_PLACE,
    OPERATION_FIELDS,
) = range(32)
# The fields of a lot in `Data.lot_facts`.
(
    LAST_STAGE,
    SLOWEST,  # Its longest unit time anywhere.
    MUST_SPLIT,
    AFTER_FROM,  # Where in `Data.after` its predecessors are.
    AFTER_TO,
    TARGET,  # It is held back, so as to end no sooner.
    FINISH,
    INPUTS,  # The sum of all times that its own were worked out from. None of those ever falls.
    IS_BROKEN,  # Whether it breaks a rule.
    LOT_FIELDS,
) = range(10)
ENDS, FLOORS = range(2)  # The tables of `Data.sublot_times`.


def _per_stage(values: list[int | None], absent: int, is_first: Array) -> Array:
    return np.where(is_first, absent, [absent if each is None else each for each in values])


def _note_kept_work(shop: Shop, past: Past, operations: Array, holder: Array) -> None:
    """A lot that is done at a stage, and has not begun the next, may still hold its machine."""
    begun, upstream = (
        {*past.cuts_and_ends(), *(each[:2] for each in past.resumptions if each.is_running)},
        operations[..., UPSTREAM],
    )
    last_on = {
        (each.stage, each.machine): each for each in sorted(past.operations, key=lambda each: (each.start, each.end))
    }
    running = {(each.stage, each.machine) for each in past.resumptions if each.is_running}
    for each in past.operations:
        own, place = operations[each.lot, each.stage], (each.stage, each.machine)
        onward = np.flatnonzero((upstream[each.lot] == each.stage) & shop.visits[:, each.lot]).tolist()
        is_there = last_on[place] is each and place not in running and each.leaves >= past.now
        own[MACHINE], own[IS_GONE] = each.machine, not is_there
        for stage in (stage for stage in onward if (each.lot, stage) not in begun):
            operations[each.lot, stage, EARLIEST] = each.leaves + operations[each.lot, stage, LAG]
            if is_there and operations[each.lot, stage, PLACES] >= 0:
                holder[place] = each.lot
    for key in (*begun, *past.extra_places):
        operations[key][PLACES] = ABSENT


def _note_resumptions(past: Past, operations: Array) -> None:
    rows = past.cuts_and_ends()
    for each in (*past.parts, *(each.part for each in past.resumptions if each.part)):
        operations[each.key][MADE] += each.units
    for lot, stage, machine, since, is_running, _, part in past.resumptions:
        own = operations[lot, stage]
        starts = [0, *(cut for cut, _ in rows.get((lot, stage), ()))]
        own[RESUMES_ON], own[SINCE], own[IS_RUNNING] = machine, since, is_running
        own[BEGUN] = sum(start < own[MADE] + (is_running and since < past.now) for start in starts)
        own[IS_MID_SUBLOT] = bool(part and part.is_cut_short)


def _operations(shop: Shop, holder: Array) -> Array:
    operations, upstream = np.zeros((shop.lots, shop.stages, OPERATION_FIELDS), np.int64), upstream_stages(shop).T
    operations[..., UPSTREAM], stages = upstream, range(shop.stages)
    operations[..., LAG] = np.take_along_axis(shop.lag.T, upstream + 1, axis=1)
    operations[..., LIMIT] = _per_stage([longest_wait(shop, stage) for stage in stages], NEVER, upstream < 0)
    operations[..., PLACES] = _per_stage([places_before(shop, stage) for stage in stages], ABSENT, upstream < 0)
    operations[..., [FORMER_MACHINE, RESUMES_ON]], operations[..., EARLIEST] = NO_MACHINE, -NEVER
    if shop.past:
        _note_kept_work(shop, shop.past, operations, holder)
        _note_resumptions(shop.past, operations)
        for key, more in shop.past.longer_waits:
            operations[key][LIMIT] += more
        for turn, each in enumerate(shop.past.former):
            operations[each.key][[FORMER_MACHINE, FORMER_TURN]] = each.machine, turn
    return operations


def _lot_facts(shop: Shop) -> Array:
    facts, counts = np.zeros((shop.lots, LOT_FIELDS), np.int64), [len(each) for each in shop.after or [()] * shop.lots]
    facts[:, LAST_STAGE] = shop.stages - 1 - shop.visits[::-1].argmax(axis=0)
    facts[:, SLOWEST], facts[:, MUST_SPLIT] = slowest_paces(shop).max(axis=0), must_split(shop)
    facts[:, AFTER_FROM], facts[:, AFTER_TO] = np.cumsum(counts) - counts, np.cumsum(counts)
    begun = [lot for lot, _ in shop.past.cuts_and_ends()] if shop.past else []
    facts[begun, AFTER_TO] = facts[begun, AFTER_FROM]  # It is too late for those to wait for others.
    return facts


def coupled_tables(shop: Shop, width: int) -> dict[str, Any]:
    """Return fields of `Data` by name. `width` is the most machines of a stage."""
    lots, stages = (shop.lots, shop.stages) if shop.is_coupled else (0, 0)
    holder = np.full((stages, width), ABSENT, np.int64)
    return {
        "operations": _operations(shop, holder) if lots else np.zeros((0, 0, OPERATION_FIELDS), np.int64),
        "lot_facts": _lot_facts(shop) if lots else np.zeros((0, LOT_FIELDS), np.int64),
        "after": np.array([each for own in shop.after for each in own], np.int64),
        "holder": holder,
        "last_on": holder.copy(),
        "queues": np.zeros((stages, lots + 1), np.int64),
        "sublot_times": np.zeros((2, stages, int(shop.most_sublots.max())), np.int64),
        "lists": np.zeros((5, lots), np.int64),
        "max_moved": shop.max_moved if shop.past and shop.max_moved is not None else ABSENT,
        "cut_sublots": sum(each.is_cut_short for each in shop.past.parts) if shop.past else 0,
    }
