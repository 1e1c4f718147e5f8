"""The timing kernel: the one place that says when a lot's sublots start and end on a machine.

A sublot starts as early as three rules allow:

1. The machine has finished the lot before, and then this lot's setup.
2. The lot's previous sublot has ended.
3. All its units have arrived. They arrive a lag after the end of the upstream sublot that holds the last of them, or
   at the first stage at the lot's release. An attached setup cannot start before the first sublot's units are there,
   so it holds that sublot back.

To time a schedule, go through the stages in order. At each, call `open_stage`, and then `run_operation` for each lot,
in the order in which the machines take them. `try_operation` gives the same answer and changes nothing, so that a
rule can compare machines. The kernel keeps its state in `data.free`, `data.last_lot`, `data.times` and `data.blocker`.
"""

from typing import NamedTuple

from aad import Array, kernel, raw
from aad.compiled import scan_eight

from ..data import Data, Terms
from ..layout import cut_range

_TERMS = len(Terms._fields)


class Timing(NamedTuple):
    """When a lot ends at a stage. It would end no later on a machine that became free only at `needed_from`."""

    end: int
    needed_from: int


@kernel
def terms_of(data: Data, lot: int, stage: int) -> Terms:
    """Return an operation's durations. Every form of the timing takes them from here."""
    terms, at = raw(data.terms), _TERMS * (stage * data.lots + lot)
    return Terms(terms[at], terms[at + 1], terms[at + 2], terms[at + 3], terms[at + 4])


@kernel
def open_stage(data: Data, stage: int) -> None:
    """Begin a stage: `data.free` then says from when each of its machines is free."""
    for machine in range(data.machines[stage]):
        data.free[machine], data.last_lot[machine] = data.busy_until[stage, machine], -1


@kernel
def _time(data: Data, solution: Array, lot: int, stage: int, machine: int, record: bool) -> Timing:
    cuts, ends, terms = raw(solution), raw(data.times), terms_of(data, lot, stage)
    index, stop = cut_range(data, solution, lot, stage)
    # The time from which the lot could have run without a break. Each late arrival moves it on.
    start = raw(data.free)[machine] + terms.setup
    if stage == 0:
        start = max(start, terms.lag + terms.hold)
        if record:
            ends[index] = start + cuts[index] * terms.unit_time  # Apart, as most lots have one sublot.
            for later in range(index + 1, stop):
                ends[later] = start + cuts[later] * terms.unit_time
        return Timing(start + terms.work - terms.setup, start - terms.setup)
    feeder, done = cut_range(data, solution, lot, stage - 1)[0], -terms.hold
    if stop == index + 1 and cuts[feeder] == cuts[index]:  # Unsplit on both sides, as most lots are.
        start, done = max(start, ends[feeder] + terms.lag - done), terms.work - terms.setup
        if record:
            ends[index] = start + done
        return Timing(start + done, start - terms.setup)
    while index < stop:
        # One vector comparison finds the feeding sublot; a scalar search would mispredict at every turn.
        ahead = scan_eight(cuts, feeder, cuts[index])
        if ahead == 8:
            feeder += 8
            continue
        start = max(start, ends[feeder + ahead] + terms.lag - done)
        done = cuts[index] * terms.unit_time
        if record:
            ends[index] = start + done
        index += 1
    return Timing(start + done, start - terms.setup)


@kernel
def try_operation(data: Data, solution: Array, lot: int, stage: int, machine: int) -> Timing:
    """Return when a lot would end if it came next on a machine."""
    return _time(data, solution, lot, stage, machine, False)


@kernel
def occupy(data: Data, lot: int, stage: int, machine: int, timing: Timing) -> None:
    """Give a lot its machine, and note whether it had to wait for that or for its own units."""
    free, last_lot = raw(data.free), raw(data.last_lot)
    raw(data.blocker[stage])[lot] = last_lot[machine] | -int(timing.needed_from > free[machine])
    free[machine], last_lot[machine] = timing.end, lot


@kernel
def run_operation(data: Data, solution: Array, lot: int, stage: int, machine: int) -> int:
    """Put a lot next on a machine, record its sublots' ends, and return the last of those."""
    timing = _time(data, solution, lot, stage, machine, True)
    occupy(data, lot, stage, machine, timing)
    return timing.end


@kernel
def last_end(data: Data, machine: int) -> int:
    """Return when a machine's last lot so far ends. It is free from that very moment."""
    return int(raw(data.free)[machine])


@kernel
def end_of(data: Data, index: int) -> int:
    """Return the end of the sublot whose cut is ``solution[index]``, until its lot runs at the next stage."""
    return int(raw(data.times)[index])


@kernel
def start_of(data: Data, lot: int, stage: int, index: int, units: int) -> int:
    """Return the start of the same sublot, which has this many units."""
    return end_of(data, index) - units * terms_of(data, lot, stage).unit_time


@kernel
def arrivals(data: Data, solution: Array, lot: int, stage: int) -> tuple[int, int]:
    """Return when a lot's first and last units reach a stage. The stage before must be the last at which it ran."""
    lag = terms_of(data, lot, stage).lag
    if stage == 0:
        return lag, lag
    first, stop = cut_range(data, solution, lot, stage - 1)
    return end_of(data, first) + lag, end_of(data, stop - 1) + lag


@kernel
def earliest_setup(data: Data, solution: Array, lot: int, stage: int) -> int:
    """Return from when a lot's setup at a stage is of use: begun any sooner, it would wait for the lot's units.

    The lot must have run at the stage before.
    """
    cuts, terms = raw(solution), terms_of(data, lot, stage)
    if stage == 0:
        return terms.lag + terms.hold - terms.setup
    feeder, needed = cut_range(data, solution, lot, stage - 1)[0], cuts[cut_range(data, solution, lot, stage)[0]]
    while cuts[feeder] < needed:
        feeder += 1
    return end_of(data, feeder) + terms.lag + terms.hold - terms.setup
