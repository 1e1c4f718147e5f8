"""Timing eight orders at once, one in each lane of a vector, as if no lot ever paused on its machine.

Without pauses, two numbers say all about an operation: its work, and its lead, which is the least time from the start
of its setup to the start of that at the next stage. An unsplit lot never pauses, so its times are exact. For a split
one they are too late, if anything.

A lot can overtake as many others as its stage has further machines, and at least two.

A *turn* is a stage, counted in the direction of the decode. A *key* is a time with a lot in its low bits, so that
`np.minimum` and `np.maximum` sort lots by time. Where times are too long for that, they count in coarser ticks.
"""

from typing import NamedTuple

import numpy as np

from aad import Array, kernel, large_kernel, raw
from aad.compiled import gather_eight, load_eight, store_eight

from ..instances.data import FEW_MACHINES, Data
from ..instances.table_room import HALF
from ..solution.layout import cut_range
from .state import terms_of

LANES = 8
WORK_SHIFT, LONGEST = 16, (1 << 15) - 1  # An operation is one int32: its work in the upper half, and its lead below.
LATEST = (1 << 31) - 1


class Lanes(NamedTuple):
    """All arrays but `operations` have a vector for each entry."""

    operations: Array  # [turn, lot]
    queues: Array  # [turn, position]: the keys in the order of dispatch, with room for the held lots on both sides.
    machines: Array  # The free times at the turn in hand, in rising order.
    held: Array  # The keys that may yet be overtaken, beyond the two in registers.
    bits: int  # Of a lot in a key.
    tick: int
    mirrored: bool


@kernel
def stage_of(data: Data, lanes: Lanes, turn: int) -> int:
    return data.stages - 1 - turn if lanes.mirrored else turn


@kernel
def _lead_into(data: Data, solution: Array, lot: int, stage: int) -> int:
    cuts, upstream, terms = raw(solution), terms_of(data, lot, stage - 1), terms_of(data, lot, stage)
    first, stop = cut_range(data, solution, lot, stage)
    feeder, done, lead = cut_range(data, solution, lot, stage - 1)[0], -terms.hold, 0
    for index in range(first, stop):
        while cuts[feeder] < cuts[index]:
            feeder += 1
        lead, done = max(lead, int(cuts[feeder]) * upstream.unit_time - done), int(cuts[index]) * terms.unit_time
    return lead + upstream.setup + terms.lag - terms.setup


@kernel
def new_lanes(data: Data, solution: Array, mirrored: bool) -> Lanes:
    bits, width = 1, len(data.free)
    while 1 << bits < data.lots:
        bits += 1
    tick = 1 + max(data.longest_step // LONGEST, data.horizon >> (30 - bits))
    operations = np.empty((data.stages, data.lots), np.int32)
    for lot in range(data.lots):
        for stage in range(data.stages):
            work, lead = terms_of(data, lot, stage).work, 0
            if 0 <= stage + (-1 if mirrored else 1) < data.stages:
                lead = _lead_into(data, solution, lot, stage if mirrored else stage + 1)
                lead += work - terms_of(data, lot, stage - 1).work if mirrored else 0
            turn = data.stages - 1 - stage if mirrored else stage
            operations[turn, lot] = (work // tick << WORK_SHIFT) + (lead // tick & 0xFFFF)
    queues, machines = (
        np.empty((data.stages + 1, LANES * (data.lots + width)), np.int32),
        np.empty((2, LANES * width), np.int32),
    )
    return Lanes(operations, queues, machines[0], machines[1], bits, tick, mirrored)


@kernel
def queue_of(data: Data, lanes: Lanes, turn: int) -> Array:
    return raw(lanes.queues[turn, LANES * (len(data.free) - 1) :])


@kernel
def idle_until(data: Data, lanes: Lanes, stage: int, rank: int) -> int:
    return (
        int(data.idle_machines[stage, rank] >> HALF) // lanes.tick << lanes.bits
        if rank < data.machines[stage]
        else LATEST
    )


@large_kernel
def time_lanes(data: Data, lanes: Lanes) -> None:
    """Dispatch the orders in the first queue. That fills the other queues, and leaves the last turn's machines."""
    machines, held, bits, mask = raw(lanes.machines), raw(lanes.held), lanes.bits, (1 << lanes.bits) - 1
    first = second = load_eight(machines, 0)
    for turn in range(data.stages):
        stage = stage_of(data, lanes, turn)
        count = max(data.machines[stage], FEW_MACHINES)
        for rank in range(count):
            store_eight(machines, LANES * rank, idle_until(data, lanes, stage, rank))
            store_eight(held, LANES * rank, -LATEST)
        operations, queue = raw(lanes.operations[turn]), queue_of(data, lanes, turn)
        onward, delay = raw(lanes.queues[turn + 1, LANES * (len(data.free) - count) :]), LANES * (count - 1)
        first, second, middle = load_eight(machines, 0), load_eight(machines, LANES), load_eight(held, 0)
        high = middle
        for at in range(0, LANES * data.lots, LANES):
            key, third = load_eight(queue, at), load_eight(machines, 2 * LANES)
            lot, start = key & mask, np.maximum(first, key) & ~mask
            operation = gather_eight(operations, lot)
            busy = start + (operation >> WORK_SHIFT << bits)
            key = start + lot + (operation << WORK_SHIFT >> WORK_SHIFT << bits)
            first, busy = np.minimum(second, busy), np.maximum(second, busy)
            second, busy = np.minimum(third, busy), np.maximum(third, busy)
            high, key = np.maximum(high, key), np.minimum(high, key)
            middle, key = np.maximum(middle, key), np.minimum(middle, key)
            rank = 2 * LANES
            while rank < delay:
                later, kept = load_eight(machines, rank + LANES), load_eight(held, rank)
                store_eight(machines, rank, np.minimum(later, busy))
                store_eight(held, rank, np.maximum(kept, key))
                busy, key, rank = np.maximum(later, busy), np.minimum(kept, key), rank + LANES
            store_eight(machines, delay, busy)
            store_eight(onward, at, key)
        store_eight(held, 0, high)
        store_eight(held, LANES, middle)
        for rank in range(0, delay, LANES):
            store_eight(onward, LANES * (data.lots - 1) + delay - rank, load_eight(held, rank))
    store_eight(machines, 0, first)
    store_eight(machines, LANES, second)
