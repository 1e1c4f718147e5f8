"""Annealing the machine sequences of one stage, on the soft makespan.

Heads come from the stages before and tails from the stages after, and neither depends on this stage. A sweep
from left to right therefore judges each change among the next few lots in constant time.

Lengths are held as their exponentials here, so that the sum over paths takes products and sums alone. A run of
lots is (work, arrival, onward): the paths that pass along it, that join it from upstream, and that leave it
downstream. To stay in range, heads are measured from a base time that follows the sweep.
"""

import math

import numpy as np

from aad import Array, Generator, another, kernel, large_kernel, raw

from ..instances.data import Data
from ..solution.layout import lot_of, machine_of, make_pin, pin_at, set_pin
from ..timing.soft import AFTER, ARRIVALS, BEFORE, HEADS, ONWARD, TAILS, WORK, join_machine

VIEW = 3
MAX_EXPONENT = 300.0
REBASE_AFTER = 40.0
EXCHANGES, REORDERINGS = 24, 5  # The candidates with one other machine, and on the machine itself.

_WORK, _ARRIVAL, _ONWARD, _TAIL, _BASE = range(5)
_FIELDS = 5
_ORDERS = ((1, 0, 2), (0, 2, 1), (1, 2, 0), (2, 0, 1), (2, 1, 0))
_WHOLE_TAIL = 3

Run = tuple[float, float, float]
_NOTHING = (1.0, 0.0, 0.0)


@kernel
def _exp(length: float) -> float:
    return math.exp(min(max(length, -MAX_EXPONENT), MAX_EXPONENT))


@kernel
def _look_at(lots: Array, lot: int, base: float) -> tuple[Run, float]:
    """Return a lot as a run, and its tail, at the current base. Past the last lot, both are empty."""
    if lot < 0:
        return _NOTHING, 0.0
    at = lot * _FIELDS
    if lots[at + _BASE] != base:
        factor = _exp(base - lots[at + _BASE])
        lots[at + _ARRIVAL] /= factor
        lots[at + _ONWARD] *= factor
        lots[at + _TAIL] *= factor
        lots[at + _BASE] = base
    return (lots[at + _WORK], lots[at + _ARRIVAL], lots[at + _ONWARD]), lots[at + _TAIL]


@kernel
def _view(lots: Array, after: Array, first: int, base: float) -> tuple[tuple[Run, ...], tuple[float, ...], int]:
    """Return a machine's next three runs, the tails before each and after the last, and how many are lots."""
    second = after[first] if first >= 0 else -1
    third = after[second] if second >= 0 else -1
    one, two, three = _look_at(lots, first, base), _look_at(lots, second, base), _look_at(lots, third, base)
    beyond = _look_at(lots, after[third] if third >= 0 else -1, base)[1]
    size = int(first >= 0) + int(second >= 0) + int(third >= 0)
    return (one[0], two[0], three[0]), (one[1], two[1], three[1], beyond), size


@kernel
def _joined(first: Run, second: Run) -> Run:
    return first[0] * second[0], first[1] * second[0] + second[1], first[2] + first[0] * second[2]


@kernel
def _across(head: float, run: Run, tail: float) -> float:
    """The paths that touch a run or pass along it, between this head and this tail."""
    return head * (run[0] * tail + run[2]) + run[1] * tail


@kernel
def _in_order(head: float, first: Run, second: Run, third: Run, tail: float) -> float:
    inner = first[1] * _joined(second, third)[2] + second[1] * third[2]
    return _across(head, _joined(_joined(first, second), third), tail) + inner


@kernel
def _offer(best: tuple[float, float, int, int], gain: float, move: int, noise: float) -> tuple[float, float, int, int]:
    """Keep the candidate of least change plus noise. `best` is that sum, the change, the move and the dice."""
    dice = (best[3] * 1103515245 + 12345) & 0x7FFFFFFF
    key = gain + noise * dice
    return (key, gain, move, dice) if key < best[0] else (best[0], best[1], best[2], dice)


@kernel
def _best_exchange(
    best: tuple[float, float, int, int],
    head: float,
    own: tuple[tuple[Run, ...], tuple[float, ...], int],
    other_head: float,
    other: tuple[tuple[Run, ...], tuple[float, ...], int],
    label: int,
    noise: float,
) -> tuple[tuple[float, float, int, int], int]:
    """Offer every exchange of the next 0 to 2 lots with a run of the other machine's, and of whole tails."""
    runs, tails, size = own
    theirs, their_tails, their_size = other
    given, judged = (_NOTHING, runs[0], _joined(runs[0], runs[1])), 0
    for start in range(min(their_size, VIEW - 1) + 1):
        move, taken = label + 16 * start, _NOTHING
        best = _offer(best, (head - other_head) * (their_tails[start] - tails[0]), move + 5 * _WHOLE_TAIL, noise)
        for count in range(min(their_size - start, 2) + 1):
            tail = their_tails[start + count]
            if count:
                taken = _joined(taken, theirs[start + count - 1])
            before = _across(other_head, taken, tail)
            for length in range(3):
                if length <= size and length + count > 0:
                    new = _across(head, taken, tails[length]) + _across(other_head, given[length], tail)
                    old = _across(head, given[length], tails[length]) + before
                    best, judged = _offer(best, new - old, move + 4 * count + length, noise), judged + 1
        other_head, judged = other_head * theirs[start][0] + theirs[start][1], judged + 1
    return best, judged


@kernel
def _unlink(after: Array, lot: int, queue: Array, at: int) -> tuple[int, int]:
    """List the lots in view. Return how many there are, and the first beyond them."""
    size = 0
    while size < VIEW and lot >= 0:
        queue[at + size] = lot
        size, lot = size + 1, after[lot]
    return size, lot


@large_kernel
def _link(lots: Array, after: Array, queue: Array, start: int, stop: int, follower: int) -> int:
    """Put queue[start:stop] before `follower`, and return the first lot."""
    for index in range(stop - 1, start - 1, -1):
        lot, tail = queue[index], lots[follower * _FIELDS + _TAIL] if follower >= 0 else 0.0
        at = lot * _FIELDS
        lots[at + _TAIL] = lots[at + _ONWARD] + lots[at + _WORK] * tail
        after[lot], follower = follower, lot
    return follower


@kernel
def _apply(lots: Array, after: Array, waiting: Array, queue: Array, machine: int, other: int, move: int) -> None:
    size, beyond = _unlink(after, waiting[machine], queue, 0)
    if other == machine:
        for index in range(size):
            queue[VIEW + index] = queue[_ORDERS[move][index]]
        waiting[machine] = _link(lots, after, queue, VIEW, VIEW + size, beyond)
        return
    their_size, their_beyond = _unlink(after, waiting[other], queue, VIEW)
    start, count, length = VIEW + move // 16, move // 4 % 4, move % 4
    if count == _WHOLE_TAIL:
        count, length, beyond, their_beyond = VIEW + their_size - start, size, their_beyond, beyond
    rest = _link(lots, after, queue, length, size, beyond)
    waiting[machine] = _link(lots, after, queue, start, start + count, rest)
    rest = _link(lots, after, queue, start + count, VIEW + their_size, their_beyond)
    waiting[other] = _link(lots, after, queue, VIEW, start, _link(lots, after, queue, 0, length, rest))


@kernel
def _next_machine(waiting: Array, free: Array, machines: int) -> int:
    chosen, least = 0, np.inf
    for machine in range(machines):
        if waiting[machine] >= 0 and free[machine] < least:
            chosen, least = machine, free[machine]
    return chosen


@kernel
def _open_sweep(data: Data, solution: Array, stage: int, rate: float, total: float, soft: Array) -> None:
    lots = raw(data.soft_lots)
    for machine in range(data.machines[stage]):
        data.waiting[machine] = data.last_lot[machine] = -1
        data.soft_free[machine] = data.busy_until[stage, machine] * rate
    for position in range(data.lots - 1, -1, -1):
        pin = pin_at(data, solution, stage, position)
        lot = data.waiting[machine_of(pin)] = lot_of(pin)
        at, tail = lot * _FIELDS, soft[TAILS, stage, lot]
        lots[at + _WORK], lots[at + _ONWARD] = _exp(soft[WORK, stage, lot]), _exp(soft[ONWARD, stage, lot] - tail)
        lots[at + _ARRIVAL] = _exp(soft[ARRIVALS, stage, lot] + tail - total)
        lots[at + _TAIL], lots[at + _BASE] = 1.0, total - tail


@large_kernel
def resequence(
    data: Data,
    solution: Array,
    stage: int,
    rate: float,
    total: float,
    soft: Array,
    links: Array,
    heat: float,
    partners: int,
    allowance: int,
    rng: Generator,
) -> tuple[float, int]:
    """Sweep one stage and rewrite its pinned plan. Return the new soft makespan and the candidates judged."""
    machines = data.machines[stage]
    _open_sweep(data, solution, stage, rate, total, soft)
    lots, free, waiting, previous = raw(data.soft_lots), raw(data.soft_free), raw(data.waiting), raw(data.last_lot)
    after, partners = raw(links[AFTER, stage]), min(partners, machines - 1)
    paths, base, judged, dice = 1.0, 0.0, 0, int(rng.random() * 0x7FFFFFFF)
    for position in range(data.lots):
        machine = _next_machine(waiting, free, machines)
        if judged + REORDERINGS + partners * EXCHANGES <= allowance:
            base = free[machine] if free[machine] > base + REBASE_AFTER else base
            head, own = _exp(free[machine] - base), _view(lots, after, waiting[machine], base)
            noise = -heat * paths * math.log(1 - rng.random()) / 0x7FFFFFFF
            best = _offer((np.inf, 0.0, -1, dice), 0.0, -1, noise)
            runs, tail = own[0], own[1][VIEW]
            old = _in_order(head, runs[0], runs[1], runs[2], tail)
            for way in range((0, 0, 1, REORDERINGS)[own[2]]):
                first, second, third = _ORDERS[way]
                new = _in_order(head, runs[first], runs[second], runs[third], tail)
                best, judged = _offer(best, new - old, 64 * machine + way, noise), judged + 1
            other = another(rng, machines, machine) if partners < machines - 1 else machine
            for _ in range(partners):
                other = (other + 1 + int((other + 1) % machines == machine)) % machines
                view, other_head = _view(lots, after, waiting[other], base), _exp(free[other] - base)
                best, count = _best_exchange(best, head, own, other_head, view, 64 * other, noise)
                judged += count
            dice = best[3]
            if best[2] >= 0 and best[1] > -2 * paths:  # A greater gain than there are paths is rounding error.
                _apply(lots, after, waiting, raw(data.queue), machine, best[2] // 64, best[2] % 64)
                paths = max(paths + best[1], 1e-3 * paths, 1e-9)
                machine = _next_machine(waiting, free, machines)
        lot = waiting[machine]
        set_pin(data, solution, stage, position, make_pin(lot, machine))
        soft[HEADS, stage, lot] = free[machine] = join_machine(data, solution, stage, lot, rate, free[machine])
        links[BEFORE, stage, lot], previous[machine], waiting[machine] = previous[machine], lot, after[lot]
    return total + math.log(paths), judged
