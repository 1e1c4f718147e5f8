"""The objectives of a decode, and giving up early on a candidate that cannot win."""

import numpy as np

from aad import Array, Search, hopeless, kernel

from ..instances.data import DIRECTION, FLOW_TIME, LAST_LOT, LATE_LOTS, MAKESPAN, TARDINESS, Data
from ..solution.layout import count_sublots, cut_range
from ..timing.forward import end_of, last_end
from ..timing.plain import is_plain


@kernel
def sublots_of(data: Data, solution: Array) -> int:
    total = count_sublots(data, solution)
    for at in range(len(data.skipped)):
        first, stop = cut_range(data, solution, data.skipped[at, 1], data.skipped[at, 0])
        total -= stop - first
    return total


@kernel
def cost_of_lot(data: Data, objective: int, lot: int, end: int) -> int:
    """Return what a lot that leaves the shop at `end` adds to an objective that is a sum."""
    if objective == FLOW_TIME:
        return int(data.weight[lot] * (end - data.release[lot]))
    if objective == LATE_LOTS:
        return int(end > data.due[lot])
    return int(data.weight[lot] * max(end - data.due[lot], 0 if objective == TARDINESS else data.due[lot] - end))


@kernel
def guide_of_lot(data: Data, lot: int, end: int) -> float:
    """The guide of a sum is the mean of these. A lot that is a little late is nearer to counting as on time."""
    if data.objective != LATE_LOTS:
        return float(end)
    lateness = max(end - data.due[lot], 0)
    return float(data.lots * lateness / (lateness + data.stages * data.mean_work) + end / (data.horizon + 1))


@kernel
def close_stage(data: Data, stage: int, direction: int) -> tuple[int, float]:
    """Return the latest and the mean finish of the machines that got a lot, and note who ends the stage."""
    latest, total, used = 0, 0, 0
    for machine in range(data.machines[stage]):
        if data.last_lot[machine] >= 0:
            end = last_end(data, machine)
            total, used = total + end, used + 1
            if end >= latest:
                latest, data.path_end[LAST_LOT] = end, data.last_lot[machine]
    data.path_end[DIRECTION] = direction
    return latest, total / max(used, 1)


@kernel
def cannot_win(search: Search, objectives: Array, bound: int) -> bool:
    """Raise the first objective to a new lower bound, and ask whether decoding on is of any use."""
    if bound > objectives[0]:
        objectives[0] = bound
        if hopeless(search, objectives):
            objectives[0] = np.inf
            return True
    return False


@kernel
def cannot_start(search: Search, data: Data, solution: Array, objectives: Array) -> bool:
    objectives[0], objectives[1] = -1, sublots_of(data, solution)
    return cannot_win(search, objectives, data.bound)


@kernel
def cannot_go_on(search: Search, data: Data, stage: int, objectives: Array) -> bool:
    """Tell, after a stage, whether the makespan is already too long for the candidate to be of any use."""
    if data.objective != MAKESPAN or stage == data.stages - 1:
        return False
    return cannot_win(search, objectives, close_stage(data, stage, 1)[0] + data.least_tail[stage])


@kernel
def write_objectives(data: Data, solution: Array, placed: int, objectives: Array) -> float:
    """Write the objectives, once the first `placed` lots of the order have run at the last stage. Return the guide."""
    latest, mean = close_stage(data, data.stages - 1, 1)
    objectives[0], objectives[1] = latest, sublots_of(data, solution)
    if data.objective == MAKESPAN and is_plain(data):
        return mean
    total, finishes, latest = 0, 0.0, 0
    for position in range(placed):
        lot = solution[position]
        end = end_of(data, cut_range(data, solution, lot, data.stages - 1)[1] - 1)
        if data.objective != MAKESPAN:
            total += cost_of_lot(data, data.objective, lot, end)
            finishes += guide_of_lot(data, lot, end)
        if end > latest:  # It may be a lot that has no machine at the last stage.
            latest, data.path_end[LAST_LOT] = end, lot
    objectives[0] = latest if data.objective == MAKESPAN else total
    return mean if data.objective == MAKESPAN else finishes / placed
