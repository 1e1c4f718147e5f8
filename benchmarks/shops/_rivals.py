"""CP-SAT and PyJobShop on shops whose lots have one unit. Each gets eight workers."""

import itertools

from ortools.sat.python import cp_model
from pyjobshop import Model

WORKERS = 8  # CP-SAT's portfolio needs about this many, however few cores share them.


def _least(model, seconds):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    status = solver.solve(model)
    return round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def no_wait_line(times, seconds):
    """Such a line is a travelling salesman problem, which is by far its best model."""
    ends = [[0] * (len(times[0]) + 1), *([0, *itertools.accumulate(own)] for own in times)]
    model, pairs = cp_model.CpModel(), list(itertools.permutations(range(len(ends)), 2))
    arcs = [(one, other, model.new_bool_var("")) for one, other in pairs]
    model.add_circuit(arcs)
    delays = (max(end - start for end, start in zip(ends[one][1:], ends[other])) for one, other in pairs)
    model.minimize(sum(delay * arc[2] for delay, arc in zip(delays, arcs)))
    return _least(model, seconds)


def blocking_line(times, seconds):
    """One Boolean orders two jobs on all machines, since none can overtake."""
    model, horizon, machines = cp_model.CpModel(), sum(map(sum, times)), range(len(times[0]))
    enters = [[model.new_int_var(0, horizon, "") for _ in range(len(machines) + 1)] for _ in times]
    for machine in machines:
        stays = [model.new_int_var(own[machine], horizon, "") for own in times]
        spans = zip(enters, stays)
        model.add_no_overlap(model.new_interval_var(own[machine], stay, own[machine + 1], "") for own, stay in spans)
    for one, other in itertools.combinations(enters, 2):
        is_first = model.new_bool_var("")
        for machine in machines:
            model.add(other[machine] >= one[machine + 1]).only_enforce_if(is_first)
            model.add(one[machine] >= other[machine + 1]).only_enforce_if(~is_first)
    model.add_max_equality(makespan := model.new_int_var(0, horizon, ""), [own[-1] for own in enters])
    model.minimize(makespan)
    return _least(model, seconds)


class _Hybrid:
    """A place in a buffer is a renewable resource. No stage may have both a longest wait and a buffer."""

    def __init__(self, shop):
        self.shop, self.model, self.tasks, stages = shop, Model(), {}, len(shop["machines"])
        self.waits, self.places = (shop.get(rule, [None] * stages) for rule in ("max_wait", "buffers"))
        self.machines = [[self.model.add_machine() for _ in range(count)] for count in shop["machines"]]
        self.buffers = [places and self.model.add_renewable(places) for places in self.places]
        routes = {lot["name"]: self._add_lot(index, lot) for index, lot in enumerate(shop["lots"])}
        for lot in shop["lots"]:
            for name in lot.get("after", ()):
                self.model.add_end_before_start(routes[name][-1], routes[lot["name"]][0])
        for stage, tables in enumerate(shop.get("changeovers", ())):
            for at, machine in enumerate(self.machines[stage]):
                table = tables[at] if isinstance(tables, list) else tables
                here = ((shop["lots"][lot]["family"], task) for (lot, own), task in self.tasks.items() if own == stage)
                for (one, first), (other, second) in itertools.permutations(here, 2):
                    if time := table[one][other]:
                        self.model.add_setup_time(machine, first, second, time)

    def time_of(self, lot, stage, machine):
        time = self.shop["lots"][lot]["unit_time"][stage]
        return time[machine] if isinstance(time, list) else time

    def _add_lot(self, index, lot):
        model, job = self.model, self.model.add_job()
        stages = [stage for stage, time in enumerate(lot["unit_time"]) if time is not None]
        for stage, following in itertools.pairwise([*stages, None]):
            may_block = following is not None and self.places[following] is not None
            task = self.tasks[index, stage] = model.add_task(job, allow_idle=may_block)
            for at, machine in enumerate(self.machines[stage]):
                if (time := self.time_of(index, stage, at)) is not None:
                    model.add_mode(task, machine, time)
        for before, stage in itertools.pairwise(stages):
            first, second, lag = self.tasks[index, before], self.tasks[index, stage], lot["transport"][before]
            if self.places[stage]:
                model.add_mode(stay := model.add_task(job, allow_idle=True), self.buffers[stage], 0, 1)
                model.add_end_at_start(first, stay, lag)
                model.add_end_at_start(stay, second)
            elif 0 in (self.places[stage], self.waits[stage]):
                model.add_end_at_start(first, second, lag)
            else:
                model.add_end_before_start(first, second, lag)
                if self.waits[stage] is not None:
                    model.add_start_before_end(second, first, -lag - self.waits[stage])
        return [self.tasks[index, stage] for stage in stages]


def hybrid_shop(shop, seconds):
    """Return PyJobShop's plan as a result file's schedule, or None."""
    built = _Hybrid(shop)
    result, schedule = built.model.solve(time_limit=seconds, display=False, num_workers=WORKERS), []
    numbers = {id(task): number for number, task in enumerate(built.model.tasks)}
    for (lot, stage), task in built.tasks.items() if result.best.tasks else ():
        found = result.best.tasks[numbers[id(task)]]
        machine = found.resources[0] - sum(shop["machines"][:stage])
        sublot = {"units": 1, "start": found.start, "end": found.start + built.time_of(lot, stage, machine)}
        schedule.append({"lot": lot, "stage": stage, "machine": machine, "sublots": [sublot], "leaves": found.end})
    return sorted(schedule, key=lambda each: each["sublots"][0]["start"]) or None
