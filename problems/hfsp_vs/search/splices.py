"""Annealing one stage of a rich shop on the soft makespan, by moving runs of lots on a machine and between two."""

import math

import numpy as np

from aad import Array, Generator, below, kernel, large_kernel, raw

from ..instances.data import Data
from ..solution.layout import lot_of, machine_of, make_pin, pin_at, set_pin
from ..timing.forward import needs_machine
from ..timing.soft import ARRIVALS, BEFORE, HEADS, NEVER, adopt_plan, fill_arrivals, join_machine
from .sequences import HEAD, THROUGH, Sequences, add_up, measure_lot, splice, spliced

_OWN_LENGTHS, _THEIR_LENGTHS = (1, 1, 1, 1, 1, 2, 2, 3), (0, 0, 0, 1, 1, 1, 2, 3)
_DISTANCES = (1, 1, 1, 2, 2, 3, 5, 8)
_OFFSETS = (0, 0, 0, -1, -1, 1, -2, 2)


@kernel
def _take(source: Array, start: int, stop: int, piece: Array, at: int) -> int:
    for place in range(start, stop):
        piece[at + place - start] = source[place]
    return at + stop - start


@kernel
def _place_at(room: Sequences, machine: int, time: float) -> int:
    low, high = 0, room.sizes[machine]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if room.sums[machine, middle, HEAD] < time else (low, middle)
    return low


@kernel
def _reorder(room: Sequences, machine: int, start: int, stop: int, dice: int) -> tuple[int, int]:
    """Draw a new order for a run and some lots beside it, into the first piece. Return the places that it replaces."""
    lots, piece, distance = raw(room.lots[machine]), raw(room.pieces[0]), _DISTANCES[dice & 7]
    start, middle, stop = (max(start - distance, 0), start, stop) if dice & 8 else (start, stop, stop + distance)
    stop = min(stop, room.sizes[machine])
    if middle in (start, stop):
        return 0, 0
    if dice & 48:
        _take(lots, start, middle, piece, _take(lots, middle, stop, piece, 0))
    else:
        _take(lots, start, stop, piece, 0)
        piece[0], piece[stop - start - 1] = lots[stop - 1], lots[start]
    return start, stop


@kernel
def _open(data: Data, solution: Array, stage: int, rate: float, tails: Array, room: Sequences) -> tuple[float, float]:
    """Read a stage's pins. Return the base of the shares, and the share of the lots that skip the stage."""
    base = NEVER
    for machine in range(data.machines[stage]):
        room.sizes[machine] = 0
    for position in range(data.lots):
        pin = pin_at(data, solution, stage, position)
        lot, machine = lot_of(pin), machine_of(pin)
        measure_lot(data, solution, lot, stage, rate, tails, room.runs)
        if needs_machine(data, lot, stage):
            room.lots[machine, room.sizes[machine]] = lot
            room.sizes[machine] += 1
        else:
            base, room.homes[lot, 0] = max(base, room.runs[0, lot, THROUGH]), -1
    for machine in range(data.machines[stage]):
        room.shares[machine] = add_up(data, stage, rate, room, machine, 0)
        base = max(base, room.shares[machine])
    for machine in range(data.machines[stage]):
        room.shares[machine] = math.exp(room.shares[machine] - base)
    bypass = 0.0
    for lot in range(data.lots):
        bypass += 0.0 if needs_machine(data, lot, stage) else math.exp(room.runs[0, lot, THROUGH] - base)
    return base, bypass


@kernel
def _close(data: Data, solution: Array, stage: int, rate: float, room: Sequences, soft: Array, links: Array) -> None:
    """Pin the sequences, by when each lot's machine is free, and work out the heads for the next stage."""
    given = raw(data.waiting)
    for machine in range(data.machines[stage]):
        given[machine], data.last_lot[machine] = 0, -1
        data.soft_free[machine] = data.busy_until[stage, machine] * rate
    for position in range(data.lots):
        if needs_machine(data, lot_of(pin_at(data, solution, stage, position)), stage):
            chosen, least = 0, np.inf
            for machine in range(data.machines[stage]):
                if given[machine] < room.sizes[machine] and room.sums[machine, given[machine], HEAD] < least:
                    chosen, least = machine, room.sums[machine, given[machine], HEAD]
            set_pin(data, solution, stage, position, make_pin(room.lots[chosen, given[chosen]], chosen))
            given[chosen] += 1
    adopt_plan(data, solution, stage)
    fill_arrivals(data, solution, stage, rate, soft[ARRIVALS, stage])
    for position in range(data.lots):
        pin = pin_at(data, solution, stage, position)
        lot, machine = lot_of(pin), machine_of(pin)
        runs = needs_machine(data, lot, stage)
        head = join_machine(data, solution, stage, lot, rate, data.soft_free[machine] if runs else NEVER)
        soft[HEADS, stage, lot], links[BEFORE, stage, lot] = head, data.last_lot[machine] if runs else -1
        if runs:
            data.soft_free[machine], data.last_lot[machine] = head, lot


@kernel
def _all_paths(room: Sequences, machines: int, bypass: float) -> float:
    for machine in range(machines):
        bypass += room.shares[machine]
    return max(bypass, 1e-300)


@large_kernel
def anneal_stage(
    data: Data,
    solution: Array,
    stage: int,
    rate: float,
    tails: Array,
    room: Sequences,
    soft: Array,
    links: Array,
    heat: float,
    thrift: float,
    tries: int,
    rng: Generator,
) -> tuple[float, int]:
    """Anneal a stage's sequences and rewrite its pins. Return the new soft makespan and the candidates judged."""
    machines, judged = data.machines[stage], 0
    base, bypass = _open(data, solution, stage, rate, tails, room)
    total, mine, theirs = _all_paths(room, machines, bypass), raw(room.pieces[0]), raw(room.pieces[1])
    for _ in range(tries):
        lot, other, dice = below(rng, data.lots), below(rng, machines), below(rng, 1 << 12)
        machine, start = int(room.homes[lot, 0]), int(room.homes[lot, 1])
        if machine < 0:
            continue
        stop = min(start + _OWN_LENGTHS[dice >> 9], room.sizes[machine])
        their_start = their_stop = given = 0
        if other == machine:
            start, stop = _reorder(room, machine, start, stop, dice)
            taken = stop - start
        else:
            near = _place_at(room, other, room.sums[machine, start, HEAD]) + _OFFSETS[dice & 7]
            their_start = min(max(near, 0), room.sizes[other])
            their_stop = min(their_start + _THEIR_LENGTHS[dice >> 3 & 7], room.sizes[other])
            taken = _take(raw(room.lots[other]), their_start, their_stop, mine, 0)
            given = _take(raw(room.lots[machine]), start, stop, theirs, 0)
        if start == stop:
            continue
        new, growth, judged = total - room.shares[machine], 0.0, judged + 1
        if other != machine:
            paths, growth = spliced(data, stage, rate, room, other, their_start, their_stop, theirs, given)
            if paths > base + 12:
                continue
            new += math.exp(paths - base) - room.shares[other]
        paths, own_growth = spliced(data, stage, rate, room, machine, start, stop, mine, taken)
        if paths > base + 12:
            continue
        change = math.log(max((new + math.exp(paths - base)) / total, 1e-9)) + thrift * (growth + own_growth)
        if change > 0 and (change > 12 * heat or rng.random() > math.exp(-change / heat)):
            continue
        splice(room, machine, start, stop, mine, taken)
        room.shares[machine] = math.exp(add_up(data, stage, rate, room, machine, start) - base)
        if other != machine:
            splice(room, other, their_start, their_stop, theirs, given)
            room.shares[other] = math.exp(add_up(data, stage, rate, room, other, their_start) - base)
        total = _all_paths(room, machines, bypass)
    _close(data, solution, stage, rate, room, soft, links)
    return base + math.log(total), judged
