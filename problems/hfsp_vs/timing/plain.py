"""The timing kernel's fast form for the paper's shop, whose machines are alike and always open."""

from aad import Array, kernel, raw
from aad.compiled import scan_eight

from ..instances.data import ATTACHED_SETUPS, BUSY_MACHINES, RELEASES, Data
from ..solution.layout import cut_range
from .state import Timing, occupy, terms_of

SERVES = ATTACHED_SETUPS | BUSY_MACHINES | RELEASES


@kernel
def is_plain(data: Data) -> bool:
    return data.features & ~SERVES == 0


@kernel
def is_plain_stage(data: Data, stage: int) -> bool:
    """This form also serves each stage of a rich shop that is like the paper's."""
    return bool(raw(data.stage_features)[stage] == 0)


@kernel
def open_plainly(data: Data, stage: int) -> None:
    for machine in range(data.machines[stage]):
        data.free[machine], data.last_lot[machine] = data.busy_until[stage, machine], -1


@kernel
def time_plainly(data: Data, solution: Array, lot: int, stage: int, machine: int, record: bool) -> Timing:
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
def run_plainly(data: Data, solution: Array, lot: int, stage: int, machine: int) -> int:
    timing = time_plainly(data, solution, lot, stage, machine, True)
    occupy(data, lot, stage, machine, timing)
    return timing.end
