"""A decoder for the paper's shop that looks its lots' times up in tables, and keeps its queues in registers.

A machine is one number: its free time in the upper half, and below that the pin of its last lot. A waiting lot is its
arrival in the upper half, and its number below. So `min` and `max` sort both, without a branch.
"""

import numpy as np

from aad import Array, Real, Search, component, kernel, raw
from aad.compiled import load_eight, store_eight

from ..instances.data import DIRECTION, FEW_MACHINES, KEY_PADDING, LAST_LOT, Data
from ..instances.table_room import HALF, LEAD, PIN_MASK, REACHES, WORK, short_plain_shops
from ..solution.layout import LOT_MASK, lot_of, machine_of, make_pin, pin_at
from ..timing.forward import earliest_setup
from ..timing.mirrored import is_nearer_backwards
from ..timing.tables import dues_at, row_at, update_tables
from .dispatch import follows_pins
from .fixed import FROM_BOTTLENECK, for_makespan
from .tally import cannot_start

_SIGN = 0x8000  # A machine without a lot has all the lot's bits set, which then read as -1.


@kernel
def _delay(paths: Array, dues: int, reaches: int, free: int) -> None:
    store_eight(paths, dues, np.maximum(load_eight(paths, dues), load_eight(paths, reaches) + free))


@kernel
def _run(data: Data, turn: int, blockers: Array, lot: int, machine: int, reaches_far: bool) -> int:
    """Put a lot on a machine, and return the machine as it is then."""
    paths, row, dues, free = raw(data.paths), row_at(data, turn, lot), dues_at(data, lot) + turn, machine >> HALF
    due, undelayed = int(paths[dues]), free + int(paths[row + WORK])
    before = ((machine & LOT_MASK) ^ _SIGN) - _SIGN
    blockers[lot] = before if due <= undelayed else -1
    _delay(paths, dues + 1, row + REACHES, free)
    block = 8
    while reaches_far and block < data.stages - 1 - turn:
        _delay(paths, dues + 1 + block, row + REACHES + block, free)
        block += 8
    return (max(due, undelayed) << HALF) + (machine & PIN_MASK & ~LOT_MASK) + lot


@kernel
def _requeue(machines: Array, count: int, third: int) -> int:
    """Sort a machine in among those beyond the first few, and return the one that is third now."""
    third, busy = min(int(machines[FEW_MACHINES]), third), max(int(machines[FEW_MACHINES]), third)
    for later in range(FEW_MACHINES + 1, count):
        machines[later - 1], busy = min(int(machines[later]), busy), max(int(machines[later]), busy)
    machines[count - 1] = busy
    return third


@kernel
def _dispatch(data: Data, turn: int, stage: int, placed: int, mirrored: bool, is_wide: bool) -> None:
    """Give each waiting lot to the machine that is free first, and sort the lots for the next turn."""
    machines, waiting, paths, plan = raw(data.free), raw(data.keys), raw(data.paths), raw(data.plan[stage])
    count, at, step = data.machines[stage], placed - 1 if mirrored else 0, -1 if mirrored else 1
    for rank in range(len(data.free)):
        machines[rank] = data.idle_machines[stage, rank]
    first, second, third = int(machines[0]), int(machines[1]), int(machines[2])
    middle = high = int(waiting[0])
    blockers = raw(data.blocker[stage])
    for position in range(KEY_PADDING, placed + KEY_PADDING):
        key = int(waiting[position])
        lot = key & LOT_MASK
        key = ((max(first, key) >> HALF) + int(paths[row_at(data, turn, lot) + LEAD]) << HALF) + lot
        busy = _run(data, turn, blockers, lot, first, is_wide)
        plan[at], at = busy & PIN_MASK, at + step
        first, busy = min(second, busy), max(second, busy)
        second, third = min(third, busy), max(third, busy)
        if is_wide and count > FEW_MACHINES:
            third = _requeue(machines, count, third)
        high, key = max(high, key), min(high, key)
        middle, key = max(middle, key), min(middle, key)
        place = position - 2
        if is_wide:
            waiting[place], key = max(int(waiting[place - 1]), key), min(int(waiting[place - 1]), key)
            place -= 1
        while waiting[place - 1] > key:
            waiting[place], place = waiting[place - 1], place - 1
        waiting[place] = key
    waiting[placed + KEY_PADDING - 2], waiting[placed + KEY_PADDING - 1] = middle, high
    machines[0], machines[1], machines[2] = first, second, third


@kernel
def _replay(data: Data, solution: Array, turn: int, stage: int, mirrored: bool) -> None:
    machines, plan, blockers = raw(data.free), raw(data.plan[stage]), raw(data.blocker[stage])
    for machine in range(data.machines[stage]):
        machines[machine] = (int(data.busy_until[stage, machine]) << HALF) + make_pin(LOT_MASK, machine)
    for count in range(data.lots):
        position = data.lots - 1 - count if mirrored else count
        pin = plan[position] = pin_at(data, solution, stage, position)
        machines[machine_of(pin)] = _run(data, turn, blockers, lot_of(pin), int(machines[machine_of(pin)]), True)


@kernel
def _release(data: Data, solution: Array, order: Array, mirrored: bool) -> None:
    """Let the lots wait for the first turn, each with the dues that follow from its release."""
    paths, waiting, placed = raw(data.paths), raw(data.keys), len(order)
    for position in range(placed):
        lot = int(raw(order)[placed - 1 - position if mirrored else position])
        release, row, dues = earliest_setup(data, solution, lot, 0), row_at(data, 0, lot), dues_at(data, lot)
        waiting[position + KEY_PADDING], paths[dues] = (release << HALF) + lot, release + paths[row + WORK]
        for at in range(REACHES, data.row_size, 8):
            store_eight(paths, dues + 1 + at - REACHES, load_eight(paths, row + at) + release)


@kernel
def _close(data: Data, stage: int, mirrored: bool) -> tuple[int, float]:
    """Return the latest and the mean end of the machines that got a lot, and note who ends the schedule."""
    latest, total, used = 0, 0, 0
    for machine in data.free[: data.machines[stage]]:
        if machine & LOT_MASK != LOT_MASK:
            latest, total, used = max(latest, int(machine)), total + (int(machine) >> HALF), used + 1
    data.path_end[LAST_LOT], data.path_end[DIRECTION] = latest & LOT_MASK, -1 if mirrored else 1
    return latest >> HALF, total / max(used, 1)


@component(
    "decoder",
    problem="hfsp_vs",
    when=for_makespan,
    serves=short_plain_shops,
    replaceable=True,
    patience=Real(
        0, 1, default=0, meaning="a lot arrives with its first sublot at 0, and when it can run without a break at 1"
    ),
    from_bottleneck=FROM_BOTTLENECK,
)
def tabled(
    search: Search,
    instance: Data,
    solution: Array,
    order: Array,
    objectives: Array,
    patience: float,
    from_bottleneck: bool,
) -> float:
    """Lots by arrival, each to the machine that is free first, in a time that does not grow with the sublots.

    It keeps a table for each lot, which it makes anew when the lot's sublots change. So it suits searches that change
    few lots at a time.
    """
    if cannot_start(search, instance, solution, objectives):
        return np.inf
    mirrored = from_bottleneck and is_nearer_backwards(instance)
    update_tables(instance, solution, mirrored, patience)
    _release(instance, solution, order, mirrored)
    objectives[0] = mean = 0.0
    is_pinned, last = follows_pins(instance, solution, order), instance.stages - 1
    for turn in range(instance.stages):
        stage = last - turn if mirrored else turn
        if is_pinned:
            _replay(instance, solution, turn, stage, mirrored)
        elif instance.machines[stage] > FEW_MACHINES or last - turn > 8:  # As a constant, each gets a loop of its own.
            _dispatch(instance, turn, stage, len(order), mirrored, True)
        else:
            _dispatch(instance, turn, stage, len(order), mirrored, False)
        if mirrored or turn == last:  # Backwards, a long setup at any stage may begin the schedule.
            latest, mean = _close(instance, stage, mirrored)
            objectives[0] = max(objectives[0], latest)
    return mean
