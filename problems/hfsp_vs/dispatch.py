"""List scheduling, the engine of every decoder: stage by stage, it orders the lots and gives each a machine."""

import numpy as np

from aad import Array, Search, hopeless, kernel, large_kernel, raw

from .data import DIRECTION, FEW_MACHINES, KEY_PADDING, LAST_LOT, MAKESPAN, Data
from .layout import count_sublots, cut_range, is_pinned, lot_of, machine_of, make_pin, pin_at
from .schedule import cost_of_lot
from .timing.forward import earliest_setup, end_of, last_end, open_stage, run_operation, try_operation
from .timing.mirrored import mirror_serves, open_stage_backwards, run_backwards, tail_upstream

# The order of lots after the first stage.
BY_FIRST_SUBLOT, BY_LAST_SUBLOT, BY_ARRIVAL, AS_PLANNED = range(4)

# A key is a time with an index in its low bits, so that one comparison also breaks ties.
_INDEX_BITS, _INDEX_MASK, _NEVER_FREE = 16, 0xFFFF, 1 << 46


@kernel
def _file_key(keys: Array, position: int, time: int) -> None:
    """Insert into the sorted keys. The position is part of the key, so ties keep the upstream order."""
    key, index = (time << _INDEX_BITS) + position, position + KEY_PADDING
    for _ in range(KEY_PADDING - 1):  # Most keys land within a few places; these steps need no branch.
        keys[index] = max(key, keys[index - 1])
        key = min(key, keys[index - 1])
        index -= 1
    while keys[index - 1] > key:
        keys[index] = keys[index - 1]
        index -= 1
    keys[index] = key


@kernel
def hide_absent_machines(data: Data, stage: int) -> None:
    """`first_free` compares the first few machines without a loop, whether the stage has them or not."""
    for machine in range(data.machines[stage], FEW_MACHINES):
        data.free[machine] = _NEVER_FREE


@kernel
def first_free(free: Array, machines: int) -> int:
    least = min(min(free[0] << _INDEX_BITS, (free[1] << _INDEX_BITS) + 1), (free[2] << _INDEX_BITS) + 2)
    machine = FEW_MACHINES
    while machine < machines:
        if free[machine] < least >> _INDEX_BITS:
            least = (free[machine] << _INDEX_BITS) + machine
        machine += 1
    return int(least & _INDEX_MASK)


@kernel
def _free_last_by(free: Array, machines: int, chosen: int, deadline: int) -> int:
    for machine in range(machines):
        if free[chosen] < free[machine] <= deadline:
            chosen = machine
    return chosen


@kernel
def _close_stage(data: Data, stage: int, direction: int) -> tuple[int, float]:
    """Return the latest and the mean finish of the machines that got a lot, and note who ends the stage."""
    latest, total, used = 0, 0, 0
    for machine in range(data.machines[stage]):
        if data.last_lot[machine] >= 0:
            end = last_end(data, machine)
            total, used = total + end, used + 1
            if end >= latest:
                latest, data.path_end[LAST_LOT] = end, data.last_lot[machine]
    data.path_end[DIRECTION] = direction
    return latest, total / used


@kernel
def _cannot_win(search: Search, objectives: Array, bound: int) -> bool:
    """Raise the first objective to a new lower bound, and ask whether decoding on is of any use."""
    if bound > objectives[0]:
        objectives[0] = bound
        if hopeless(search, objectives):
            objectives[0] = np.inf
            return True
    return False


@kernel
def cannot_start(search: Search, data: Data, solution: Array, objectives: Array) -> bool:
    objectives[0], objectives[1] = -1, count_sublots(data, solution)
    return _cannot_win(search, objectives, data.bound)


@kernel
def forward(
    search: Search, data: Data, solution: Array, placed: int, objectives: Array, rule: int, finish_first: bool
) -> float:
    """Decode the first `placed` lots, write the objectives and `data.plan`, and return the guide."""
    if cannot_start(search, data, solution, objectives):
        return np.inf
    keys, free = raw(data.keys), raw(data.free)
    for stage in range(data.stages):
        plan, machines, is_last = raw(data.plan[stage]), data.machines[stage], stage == data.stages - 1
        if rule != AS_PLANNED:
            order, upstream = raw(solution), raw(data.plan[max(stage - 1, 0)])
            for position in range(placed):
                plan[position] = upstream[keys[position + KEY_PADDING] & _INDEX_MASK] if stage else order[position]
        open_stage(data, stage)
        hide_absent_machines(data, stage)
        for position in range(placed):
            lot = lot_of(plan[position])
            machine = machine_of(plan[position]) if rule == AS_PLANNED else first_free(free, machines)
            if finish_first:  # None ends it sooner than the one that is free first; of those as good, take the last.
                needed_from = try_operation(data, solution, lot, stage, machine).needed_from
                machine = _free_last_by(free, machines, machine, needed_from)
            first = cut_range(data, solution, lot, stage)[0]
            key = run_operation(data, solution, lot, stage, machine)
            plan[position] = make_pin(lot, machine)
            if rule == AS_PLANNED or is_last:
                continue
            if rule == BY_FIRST_SUBLOT:
                key = end_of(data, first)
            elif rule == BY_ARRIVAL:
                key = earliest_setup(data, solution, lot, stage + 1)
            _file_key(keys, position, key)
        if cannot_go_on(search, data, stage, objectives):
            return np.inf
    return write_objectives(data, solution, placed, objectives)


@kernel
def cannot_go_on(search: Search, data: Data, stage: int, objectives: Array) -> bool:
    """Tell, after a stage, whether the makespan is already too long for the candidate to be of any use."""
    if data.objective != MAKESPAN or stage == data.stages - 1:
        return False
    return _cannot_win(search, objectives, _close_stage(data, stage, 1)[0] + data.least_tail[stage])


@kernel
def write_objectives(data: Data, solution: Array, placed: int, objectives: Array) -> float:
    """Write the objectives, once the first `placed` lots of the order have run at the last stage. Return the guide."""
    latest, mean = _close_stage(data, data.stages - 1, 1)
    objectives[0], objectives[1] = latest, count_sublots(data, solution)
    if data.objective == MAKESPAN:
        return mean
    total, finishes = 0, 0
    for position in range(placed):
        lot = solution[position]
        end = end_of(data, cut_range(data, solution, lot, data.stages - 1)[1] - 1)
        total, finishes = total + cost_of_lot(data, lot, end), finishes + end
    objectives[0] = total
    return finishes / placed


@kernel
def dispatch_lot(data: Data, solution: Array, stage: int, position: int, lot: int, machine: int) -> int:
    """Run a lot next on a machine, as number `position` of its stage in the plan. Return when it ends there."""
    data.plan[stage, position] = make_pin(lot, machine)
    return run_operation(data, solution, lot, stage, machine)


@large_kernel
def replay(search: Search, data: Data, solution: Array, placed: int, objectives: Array) -> float:
    """Time the plan in `data.plan`, with everything as early as it can be."""
    return forward(search, data, solution, placed, objectives, AS_PLANNED, False)


@kernel
def follows_pins(data: Data, solution: Array, order: Array) -> bool:
    """Tell whether a solution carries a whole plan from an improver, which a decoder should follow."""
    return len(order) == data.lots and is_pinned(data, solution)


@kernel
def replay_pinned(search: Search, data: Data, solution: Array, objectives: Array) -> float:
    """Decode a solution by the plan that it carries, and return the guide."""
    for stage in range(data.stages):
        plan = raw(data.plan[stage])
        for position in range(data.lots):
            plan[position] = pin_at(data, solution, stage, position)
    return replay(search, data, solution, data.lots, objectives)


@kernel
def backward(search: Search, data: Data, solution: Array, placed: int, objectives: Array) -> float:
    """Dispatch on the mirrored shop: from the last stage and the last lot, by arrival, to the machine free first.

    Where the mirror does not serve the shop, its plan is timed again forwards.
    """
    if cannot_start(search, data, solution, objectives):
        return np.inf
    order, keys, free = raw(solution), raw(data.keys), raw(data.free)
    makespan, mean, last = 0, 0.0, placed - 1
    for stage in range(data.stages - 1, -1, -1):
        later, machines = min(stage + 1, data.stages - 1), data.machines[stage]
        plan, downstream = raw(data.plan[stage]), raw(data.plan[later])
        for turn in range(placed):
            source = last - (keys[turn + KEY_PADDING] & _INDEX_MASK)
            plan[last - turn] = order[last - turn] if stage == later else downstream[source]
        open_stage_backwards(data, stage)
        hide_absent_machines(data, stage)
        for turn in range(placed):
            lot, machine = lot_of(plan[last - turn]), first_free(free, machines)
            run_backwards(data, solution, lot, stage, machine)
            plan[last - turn] = make_pin(lot, machine)
            if stage > 0:
                _file_key(keys, turn, tail_upstream(data, solution, lot, stage))
        latest, mean = _close_stage(data, stage, -1)
        makespan = max(makespan, latest)
    if not mirror_serves(data):
        return replay(search, data, solution, placed, objectives)
    objectives[0] = makespan
    return mean
