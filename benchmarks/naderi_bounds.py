"""Proofs that some listed makespans of Naderi's instances cannot be reached.

A stage has done at most so much work by time T, which CP-SAT bounds from the few jobs that can get there by then.
The rest of its work, shared among its machines, and one tail must follow T. The mirrored shop gives more bounds.
"""

import math

import numpy as np
from common import arguments, best_known, row
from ortools.sat.python import cp_model

import aad
from aad.problems.hfsp_vs.bounds import stage_bounds

options = arguments(__doc__, instances="161,181,241,251,261,301", seconds=4.0)


def most_work_by(times, machines, stage, until):
    heads, model = np.cumsum(times, axis=0) - times, cp_model.CpModel()
    intervals, work = [[] for _ in range(stage + 1)], []
    for job in np.flatnonzero(heads[stage] < until):
        early, ready, slack = model.new_bool_var(""), 0, int(until - 1 - heads[stage, job])
        for step in range(stage + 1):
            start = model.new_int_var(int(heads[step, job]), int(heads[step, job]) + slack, "")
            intervals[step].append(model.new_optional_fixed_size_interval_var(start, int(times[step, job]), early, ""))
            model.add(start >= ready)
            ready = start + int(times[step, job])
        work.append(model.new_int_var(0, int(times[stage, job]), ""))
        model.add(work[-1] <= until - start)
        model.add(work[-1] <= int(times[stage, job]) * early)
    for own, count in zip(intervals, machines):
        model.add_cumulative(own, [1] * len(own), int(count))
    model.maximize(sum(work))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = options.seconds, 4
    return solver.best_objective_bound if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf


def proven_bound(shop):
    bound, stage = max(stage_bounds(shop)), int(np.argmax(stage_bounds(shop)))
    mirrored = shop.stages - 1 - stage
    # The longer way to the most loaded stage is where the plain bound is loosest.
    times, machines = (shop.unit_time, shop.machines) if stage > mirrored else (shop.unit_time[::-1], shop.machines[::-1])
    stage = max(stage, mirrored)
    for jobs in (9, 12, 15, 18):
        until = int(np.sort(times[:stage].sum(axis=0))[jobs])
        left = times[stage].sum() - most_work_by(times, machines, stage, until)
        if left > 0:
            bound = max(bound, until + math.ceil(left / machines[stage]) + int(times[stage + 1 :].sum(axis=0).min()))
    return bound


row("instance", "listed", "proven lower bound", "over the listed, %")
for path, listed in best_known(options.data / "public" / "naderi").items():
    if path.stem in options.instances.split(","):
        bound = proven_bound(aad.load_problem("hfsp_vs").read(path))
        row(path.stem, listed, bound, 100 * (bound / listed - 1))
