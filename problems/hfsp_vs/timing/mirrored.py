"""The timing kernel's mirror image, for decoders that start at the last stage.

The clock runs backwards from the end of the schedule. `data.times` holds each sublot's tail, the time from its start to
that end, and `data.free` the tail of each machine's first setup so far. A plan's longest path is the same in both
directions, so the greatest tail is its makespan. Releases and busy machines are fixed on the other clock, and have no
mirror image.
"""

from aad import Array, kernel, raw

from ..instances.data import ATTACHED_SETUPS, Data
from ..solution.layout import cut_range
from .state import Timing, occupy, terms_of

SERVES = ATTACHED_SETUPS


@kernel
def mirror_serves(data: Data) -> bool:
    """Tell whether the mirror's makespan is the true one. If not, its plan is still valid, but must be timed again."""
    return data.features & ~SERVES == 0


@kernel
def is_nearer_backwards(data: Data) -> bool:
    """Tell whether a decode that wants to begin near the most loaded stage should go backwards."""
    return data.late_bottleneck and mirror_serves(data)


@kernel
def open_stage_backwards(data: Data, stage: int) -> None:
    for machine in range(data.machines[stage]):
        data.free[machine], data.last_lot[machine] = 0, -1


@kernel
def run_backwards(data: Data, solution: Array, lot: int, stage: int, machine: int) -> None:
    """Put a lot before those that a machine has so far. It must have run at the stage after."""
    cuts, tails, terms = raw(solution), raw(data.times), terms_of(data, lot, stage)
    later = min(stage + 1, data.stages - 1)
    first, stop = cut_range(data, solution, lot, stage)
    fed_first, fed_stop = cut_range(data, solution, lot, later)
    fed, tail, lag = fed_stop - 1, raw(data.free)[machine], terms_of(data, lot, later).lag
    index = stop - 1
    while index > first:
        before = cuts[index - 1]
        if stage != later:
            while fed > fed_first and cuts[fed - 1] > before:
                fed -= 1
            tail = max(tail, tails[fed] + lag)
        tail += (cuts[index] - before) * terms.unit_time
        tails[index] = tail
        index -= 1
    if stage != later:  # The first sublot feeds the first one downstream, which needs no search.
        tail = max(tail, tails[fed_first] + lag)
    tail += cuts[first] * terms.unit_time
    tails[first] = tail + terms.hold
    occupy(data, lot, stage, machine, Timing(tail + terms.setup, tail + terms.setup - terms.work))


@kernel
def tail_upstream(data: Data, solution: Array, lot: int, stage: int) -> int:
    """Return the time from the end of a lot's last sublot at the stage before to the end of the schedule."""
    cuts = raw(solution)
    first, stop = cut_range(data, solution, lot, stage)
    upstream_first, upstream_stop = cut_range(data, solution, lot, stage - 1)
    index, before = stop - 1, cuts[upstream_stop - 2] if upstream_stop - 1 > upstream_first else 0
    while index > first and cuts[index - 1] > before:
        index -= 1
    return int(raw(data.times)[index] + terms_of(data, lot, stage).lag)
