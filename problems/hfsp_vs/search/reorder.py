"""A move that anneals the order, judging eight candidates at once."""

import math
from typing import NamedTuple

import numpy as np

from aad import (
    Array,
    Generator,
    Integer,
    Real,
    Search,
    component,
    copy_entries,
    kernel,
    large_kernel,
    progress,
    raw,
    remaining,
    spend,
)
from aad.compiled import store_eight

from ..decoders.fixed import FROM_BOTTLENECK, for_makespan
from ..instances.data import Data
from ..instances.table_room import short_plain_shops
from ..solution.layout import is_pinned, lot_of, make_pin, pin_at, set_pin
from ..timing.forward import earliest_setup
from ..timing.lanes import LANES, WORK_SHIFT, Lanes, new_lanes, queue_of, stage_of, time_lanes
from ..timing.mirrored import is_nearer_backwards
from .pins import follow_first_stage

NEAR = 6  # How far a short insertion goes.


class Cooling(NamedTuple):
    """The heat falls from `hot` by the factor `fall`, until the share `end` of the budget is used or the rounds are."""

    hot: float
    fall: float
    end: float
    rounds: int


@kernel
def _edit(queue: Array, lane: int, lots: int, ends: int, rng: Generator) -> None:
    """Exchange two lots of a lane's order, often one near an end, or move one to another place."""
    dice = int(rng.random() * (1 << 48))
    way, here, there = dice & 7, (dice >> 8 & 0xFFFFF) * lots >> 20, (dice >> 28) * lots >> 20
    if way < 3:
        here = here % ends if dice & 8 else lots - 1 - here % ends
    elif way == 7:
        there = min(max(here + (1 + there % NEAR) * (1 if dice & 8 else -1), 0), lots - 1)
    here, there = LANES * here + lane, LANES * there + lane
    key, step = queue[here], there - here if way < 5 else LANES if there > here else -LANES
    while here != there:
        queue[here], here = queue[here + step], here + step
    queue[there] = key


@kernel
def _length(data: Data, lanes: Lanes, lane: int, guidance: float) -> float:
    """Return a lane's makespan, plus `guidance` times the mean finish of the last machines."""
    machines, count, total = raw(lanes.machines), data.machines[stage_of(data, lanes, data.stages - 1)], 0
    for rank in range(count):
        total += int(machines[LANES * rank + lane])
    return float(machines[LANES * (count - 1) + lane] + guidance * total / count) * lanes.tick / (1 << lanes.bits)


@kernel
def _fill(queue: Array, keys: Array) -> None:
    for position in range(len(keys)):
        store_eight(queue, LANES * position, raw(keys)[position])


@kernel
def _pin(data: Data, solution: Array, lanes: Lanes) -> None:
    """Give the solution the plan of the first lane."""
    free, mask = data.free, (1 << lanes.bits) - 1
    for turn in range(data.stages):
        stage, queue = stage_of(data, lanes, turn), queue_of(data, lanes, turn)
        for machine in range(data.machines[stage]):
            free[machine] = data.busy_until[stage, machine] // lanes.tick
        for position in range(data.lots):
            key, chosen = int(queue[LANES * position]), 0
            for machine in range(1, data.machines[stage]):
                chosen = machine if free[machine] < free[chosen] else chosen
            free[chosen] = max(free[chosen], key >> lanes.bits) + (lanes.operations[turn, key & mask] >> WORK_SHIFT)
            at = data.lots - 1 - position if lanes.mirrored else position
            set_pin(data, solution, stage, at, make_pin(key & mask, chosen))
    follow_first_stage(data, solution)


@kernel
def _first_keys(data: Data, solution: Array, lanes: Lanes, keys: Array) -> None:
    """Take the order in which the first turn has the lots in the solution's plan, or else the solution's order."""
    has_plan = is_pinned(data, solution)
    for position in range(data.lots):
        at = data.lots - 1 - position if lanes.mirrored else position
        lot = lot_of(pin_at(data, solution, stage_of(data, lanes, 0), at)) if has_plan else int(solution[at])
        keys[position] = (earliest_setup(data, solution, lot, 0) // lanes.tick << lanes.bits) + lot


@kernel
def _luckiest(data: Data, lanes: Lanes, current: float, heat: float, guidance: float, rng: Generator) -> int:
    """Return the lane that passes the annealing's test by the widest margin, or -1."""
    chosen, least = -1, current
    for lane in range(LANES):
        length = _length(data, lanes, lane, guidance)
        lucky = length + heat * math.log(1 - rng.random()) if length < current + 10 * heat else length
        if lucky <= least:
            chosen, least = lane, lucky
    return chosen


@large_kernel
def anneal_order(
    search: Search, data: Data, solution: Array, mirrored: bool, cooling: Cooling, guidance: float, rng: Generator
) -> None:
    """Anneal the order in which the first or the last stage takes the lots, and pin the best plan that comes of it."""
    lanes, orders, lots = new_lanes(data, solution, mirrored), np.empty((2, data.lots), np.int32), data.lots
    queue, keys, best, ends = queue_of(data, lanes, 0), orders[0], orders[1], min(lots, len(data.free) + 2)
    _first_keys(data, solution, lanes, keys)
    start, heat, current, least, done = progress(search), cooling.hot, np.inf, np.inf, 0
    while done == 0 or (done <= cooling.rounds and remaining(search) > LANES and progress(search) < cooling.end):
        if done % 16 == 15:
            heat = cooling.hot * cooling.fall ** ((progress(search) - start) / (cooling.end - start))
        _fill(queue, keys)
        for lane in range(LANES if done else 0):
            _edit(queue, lane, lots, ends, rng)
        time_lanes(data, lanes)
        chosen = _luckiest(data, lanes, current, heat, guidance, rng)
        if chosen >= 0:
            current = _length(data, lanes, chosen, guidance)
            for position in range(lots):
                keys[position] = queue[LANES * position + chosen]
            if current <= least:
                least = current
                copy_entries(keys, 0, best, 0, lots)
        spend(search, LANES if done else 0)
        done += 1
    _fill(queue, best)
    time_lanes(data, lanes)
    _pin(data, solution, lanes)


@component(
    "move",
    problem="hfsp_vs",
    when=for_makespan,
    serves=short_plain_shops,
    replaceable=True,
    rounds=Integer(3, 300, default=30, log=True, meaning="rounds of eight candidates"),
    heat=Real(0.1, 10, default=1, log=True, meaning="the loss that a candidate may bring, in temperatures"),
    guidance=Real(1, 100, default=10, log=True, meaning="the weight of the machines' mean finish, beside the makespan"),
    from_bottleneck=FROM_BOTTLENECK,
)
def reorder(
    search: Search,
    instance: Data,
    solution: Array,
    rng: Generator,
    rounds: int,
    heat: float,
    guidance: float,
    from_bottleneck: bool,
) -> None:
    """Anneal the order for a while, judging eight candidates at once, and fix the best one's plan in the solution.

    They are judged as if no lot ever paused on its machine, which is ten times as fast as a decode.
    """
    heat *= search.temperature / max(search.prices[0], 1e-300) * (1 + guidance) / (1 + search.guidance)
    mirrored = from_bottleneck and is_nearer_backwards(instance)
    anneal_order(search, instance, solution, mirrored, Cooling(heat, 1.0, np.inf, rounds), guidance, rng)
