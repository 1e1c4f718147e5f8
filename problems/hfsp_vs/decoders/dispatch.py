"""List scheduling, the engine of every decoder: stage by stage, it orders the lots and gives each a machine."""

import numpy as np

from aad import Array, Search, kernel, large_kernel, raw

from ..instances.data import KEY_PADDING, Data
from ..solution.layout import cut_range, is_pinned, lot_of, machine_of, make_pin, pin_at
from ..timing.forward import earliest_setup, end_of, run_operation
from ..timing.mirrored import mirror_serves, open_stage_backwards, run_backwards, tail_upstream
from ..timing.plain import is_plain_stage, open_plainly, run_plainly, time_plainly
from .queues import AS_PLANNED, BY_ARRIVAL, BY_FIRST_SUBLOT, INDEX_MASK, file_key, first_free, hide_absent_machines
from .rich_dispatch import FINISHES_FIRST, IS_FREE_FIRST, dispatch_richly
from .tally import cannot_go_on, cannot_start, close_stage, write_objectives


@kernel
def _free_last_by(free: Array, machines: int, chosen: int, deadline: int) -> int:
    for machine in range(machines):
        if free[chosen] < free[machine] <= deadline:
            chosen = machine
    return chosen


@kernel
def _dispatch_plainly(data: Data, solution: Array, stage: int, placed: int, rule: int, finish_first: bool) -> None:
    keys, free, plan = raw(data.keys), raw(data.free), raw(data.plan[stage])
    machines, is_last = data.machines[stage], stage == data.stages - 1
    open_plainly(data, stage)
    hide_absent_machines(data, stage)
    for position in range(placed):
        lot = lot_of(plan[position])
        machine = machine_of(plan[position]) if rule == AS_PLANNED else first_free(free, machines)
        if finish_first:  # None ends it sooner than the one that is free first; of those as good, take the last.
            needed_from = time_plainly(data, solution, lot, stage, machine, False).needed_from
            machine = _free_last_by(free, machines, machine, needed_from)
        first = cut_range(data, solution, lot, stage)[0]
        key = run_plainly(data, solution, lot, stage, machine)
        plan[position] = make_pin(lot, machine)
        if rule == AS_PLANNED or is_last:
            continue
        if rule == BY_FIRST_SUBLOT:
            key = end_of(data, first)
        elif rule == BY_ARRIVAL:
            key = earliest_setup(data, solution, lot, stage + 1)
        file_key(keys, position, key)


@kernel
def forward(
    search: Search,
    data: Data,
    solution: Array,
    placed: int,
    objectives: Array,
    rule: int,
    choice: int,
    thrift: float,
    fit: float,
) -> float:
    """Decode the first `placed` lots, write the objectives and `data.plan`, and return the guide."""
    if cannot_start(search, data, solution, objectives):
        return np.inf
    for stage in range(data.stages):
        if rule != AS_PLANNED:
            plan, upstream = raw(data.plan[stage]), raw(data.plan[max(stage - 1, 0)])
            order, keys = raw(solution), raw(data.keys)
            for position in range(placed):
                plan[position] = upstream[keys[position + KEY_PADDING] & INDEX_MASK] if stage else order[position]
        if is_plain_stage(data, stage):
            _dispatch_plainly(data, solution, stage, placed, rule, choice == FINISHES_FIRST)
        else:
            dispatch_richly(data, solution, stage, placed, rule, choice, thrift, fit)
        if cannot_go_on(search, data, stage, objectives):
            return np.inf
    return write_objectives(data, solution, placed, objectives)


@kernel
def dispatch_lot(data: Data, solution: Array, stage: int, position: int, lot: int, machine: int) -> int:
    """Run a lot next on a machine, as number `position` of its stage in the plan. Return when it ends there."""
    data.plan[stage, position] = make_pin(lot, machine)
    return run_operation(data, solution, lot, stage, machine)


@large_kernel
def replay(search: Search, data: Data, solution: Array, placed: int, objectives: Array) -> float:
    """Time the plan in `data.plan`, with everything as early as it can be."""
    return forward(search, data, solution, placed, objectives, AS_PLANNED, IS_FREE_FIRST, 0.0, 0.0)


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
            source = last - (keys[turn + KEY_PADDING] & INDEX_MASK)
            plan[last - turn] = order[last - turn] if stage == later else downstream[source]
        open_stage_backwards(data, stage)
        hide_absent_machines(data, stage)
        for turn in range(placed):
            lot, machine = lot_of(plan[last - turn]), first_free(free, machines)
            run_backwards(data, solution, lot, stage, machine)
            plan[last - turn] = make_pin(lot, machine)
            if stage > 0:
                file_key(keys, turn, tail_upstream(data, solution, lot, stage))
        latest, mean = close_stage(data, stage, -1)
        makespan = max(makespan, latest)
    if not mirror_serves(data):
        return replay(search, data, solution, placed, objectives)
    objectives[0] = makespan
    return mean
