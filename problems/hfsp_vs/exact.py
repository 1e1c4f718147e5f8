"""The exact front, by epsilon constraint: one more sublot at a time, each time asking for a strictly better time."""

import importlib.util
import time
from typing import Any

import numpy as np

from aad import InputError, RunError
from aad.feedback import Progress

from .bounds import lower_bound
from .data import MACHINE_SHIFT, data_of, encoding_of
from .schedule import schedule_of
from .shop import Shop
from .splits import write_splits

MAX_OPERATIONS = 300
STEP_SHARE = 0.3  # Of the time that is left, so that one hard cap cannot take it all.
LEAST_STEP_SECONDS = 1.0
SUBSOLVERS = 8  # CP-SAT's portfolio needs about this many, however few cores share them.


def _schedule(shop: Shop, objective: str, built: Any, solver: Any) -> list[dict[str, Any]]:
    """Keep the solver's sublots, machines and sequences, and start everything as early as those allow."""
    data, solution = data_of(shop, objective), encoding_of(shop).blank
    for lot in range(shop.lots):
        for row in range(data.rows_per_lot):
            cuts = sorted({solver.value(cut) for cut in built.operations[lot, row].cuts[1:]})
            data.draft[0, row, : len(cuts) + 1] = len(cuts), *cuts
        write_splits(data._replace(equal=False), solution, lot, data.draft[0])
    for stage in range(shop.stages):
        entries = []
        for lot in range(shop.lots):
            operation = built.operations[lot, stage]
            machine = [solver.value(chosen) for chosen in operation.on_machine].index(1)
            span = solver.value(operation.starts[0]) - shop.setup[stage, lot], solver.value(operation.ends[-1])
            entries.append((*span, lot + (machine << MACHINE_SHIFT)))
        data.plan[stage] = [pin for *_, pin in sorted(entries)]
    return schedule_of(shop, data, solution)


def _objectives(shop: Shop, objective: str, schedule: list[dict[str, Any]]) -> tuple[int, int]:
    last = sorted((op["lot"], op["sublots"][-1]["end"]) for op in schedule if op["stage"] == shop.stages - 1)
    ends = np.array([round(end * shop.ticks) for _, end in last])
    if objective == "tardiness" and shop.due is not None:
        value = np.maximum(ends - shop.due, 0).sum()
    else:
        value = ends.max() if objective == "makespan" else (ends - shop.release).sum()
    return int(value), sum(len(operation["sublots"]) for operation in schedule)


def exact_front(shop: Shop, objective: str, seconds: float, seed: int) -> dict[str, Any]:
    """A point is proven if no schedule is as good in both objectives and better in one."""
    if importlib.util.find_spec("ortools") is None:
        raise InputError("--exact needs OR-Tools, which is an extra: run pip install '.[exact]' in aad's folder")
    if (operations := shop.lots * shop.stages) > MAX_OPERATIONS:
        raise InputError(f"--exact takes at most {MAX_OPERATIONS} lots x stages, and {shop.name} has {operations}")
    from ortools.sat.python import cp_model

    from .exact_model import ExactModel

    found: list[tuple[tuple[int, int], Any]] = []
    floors: dict[int, float] = {operations - 1: np.inf}  # For each cap on sublots, a proven bound on the objective.
    caps = range(
        operations, shop.stages * int(shop.most_sublots.sum()) + 1, 1 if shop.sublot_mode == "variable" else shop.stages
    )
    best, bound, searched, interrupted, complete = np.inf, lower_bound(shop, objective), 0.0, False, True
    with Progress().step("solving exactly", seconds) as advance:
        for cap in caps:
            if best <= bound:
                break
            if searched >= seconds or interrupted:
                complete = False
                break
            started, solver = time.monotonic(), cp_model.CpSolver()
            allowed = min(
                seconds - searched, max(LEAST_STEP_SECONDS, (seconds - searched) * (STEP_SHARE if found else 0.5))
            )
            allowed = seconds - searched if cap == caps[-1] else allowed
            try:
                built = ExactModel(shop, objective, cap)
                if found:
                    built.model.add(built.objective < best)
                solver.parameters.max_time_in_seconds = allowed
                solver.parameters.num_workers, solver.parameters.random_seed = SUBSOLVERS, seed % 2**31
                status = solver.solve(built.model)
            except KeyboardInterrupt:
                interrupted, complete = True, False
                break
            took, settled = time.monotonic() - started, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
            searched, complete = searched + took, complete and settled
            interrupted = not settled and took < 0.5 * allowed  # CP-SAT takes Ctrl-C as a request to stop.
            advance(took)
            floors[cap] = best if status == cp_model.INFEASIBLE else min(best, max(bound, solver.best_objective_bound))
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                schedule = _schedule(shop, objective, built, solver)
                best, sublots = point = _objectives(shop, objective, schedule)
                found = [each for each in found if each[0][1] < sublots] + [(point, schedule)]
    if not found:
        raise RunError(f"the exact model found no schedule for {shop.name} in {seconds:g} s; give it more --seconds")
    solutions = [
        {
            "objectives": {objective: shop.in_user_units(value), "sublots": sublots},
            "proven": bool(_floor(floors, sublots) >= value and _floor(floors, sublots - caps.step) > value),
            "schedule": schedule,
        }
        for (value, sublots), schedule in reversed(found)
    ]
    return {
        "evaluations": len(floors) - 1,
        "seconds": searched,
        "interrupted": interrupted,
        "complete": complete,
        "solutions": solutions,
    }


def _floor(floors: dict[int, float], cap: int) -> float:
    """A bound under a wider cap holds under this one too. Below the least cap there is no schedule at all."""
    return max((floor for wider, floor in floors.items() if wider >= cap), default=-np.inf)
