"""From a decoded plan to its schedule: that of a result file, and the objectives that it has."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from aad import Array, InputError

from ..decoders.tally import cost_of_lot
from ..instances.data import MAKESPAN, Data, usable_machines
from ..instances.rich_data import RUNS, SKIPS
from ..shop import Operation, Shop, calendars_of
from ..solution.layout import count_sublots, cut_range, lot_of, machine_of
from ..solution.validity import compiled_once, is_plan
from ..timing.forward import end_of, open_stage, time_richly
from ..timing.state import pace_on, setup_after

LOT, STAGE, MACHINE, UNITS, WORK, END, SETUP, _COLUMNS = range(8)


def _timetable(data: Data, solution: Array, table: Array) -> tuple[int, int]:
    """Return the objectives of the schedule of `data.plan`; no sublots if that is no plan.

    As far as `table` has room, fill a row for each sublot that the plan gives a machine.
    """
    total = count = filled = 0
    for stage in range(data.stages):
        if not is_plan(data.plan[stage], data.machines[stage]):
            return 0, 0
        open_stage(data, stage)
        for pin in data.plan[stage]:
            lot, machine = lot_of(pin), machine_of(pin)
            role, pace = data.role[stage, lot], pace_on(data, lot, stage, machine)
            if role == RUNS and pace < 0:
                return 0, 0
            setup = setup_after(data, data.family_on[machine], lot, stage)
            end = time_richly(data, solution, lot, stage, machine, True).end
            first, stop = cut_range(data, solution, lot, stage)
            for index in range(first, min(stop, first + len(table) - filled) if role == RUNS else first):
                row, units = table[filled], solution[index] - (solution[index - 1] if index > first else 0)
                row[LOT], row[STAGE], row[MACHINE], row[UNITS] = lot, stage, machine, units
                row[WORK], row[END], row[SETUP], filled = units * pace, end_of(data, index), setup, filled + 1
            count += stop - first if role != SKIPS else 0
            if stage == data.stages - 1:
                total = max(total, end) if data.objective == MAKESPAN else total + cost_of_lot(data, lot, end)
    return total, count


_NO_TABLE = np.zeros((0, _COLUMNS), np.int64)
_compiled_timetable = compiled_once(_timetable)


def objectives_of(data: Data, solution: Array) -> tuple[int, int]:
    objectives: tuple[int, int] = _compiled_timetable(data, solution, _NO_TABLE)
    if objectives[1] == 0:
        raise InputError("instance.plan must list every lot once at each stage, each on a machine that can run it")
    return objectives


def _starts(shop: Shop, table: Array) -> tuple[Array, Array, Array]:
    """Return when each row's sublot starts, and the start and end of a setup just before it."""
    starts = table[:, END] - table[:, WORK]
    setup_starts, setup_ends = starts - table[:, SETUP], starts.copy()
    if shop.closed or shop.shifts:
        calendars = calendars_of(shop, int(table[:, END].max(initial=0)))
        for stage, machine in np.unique(table[:, [STAGE, MACHINE]], axis=0).tolist():
            own, calendar = (table[:, STAGE] == stage) & (table[:, MACHINE] == machine), calendars[stage][machine]
            starts[own] = calendar.begin(table[own, END], table[own, WORK])
            setup_starts[own] = calendar.begin(starts[own], table[own, SETUP])
            setup_ends[own] = calendar.finish(setup_starts[own], table[own, SETUP])
    return starts, setup_starts, setup_ends


def _planned(shop: Shop, data: Data, solution: Array) -> Iterator[Operation]:
    table, usable = np.zeros((count_sublots(data, solution), _COLUMNS), np.int64), usable_machines(shop)
    _compiled_timetable(data, solution, table)
    table = table[table[:, UNITS] > 0]
    starts, *setups = _starts(shop, table)
    sublots = list(zip(table[:, UNITS].tolist(), starts.tolist(), table[:, END].tolist()))
    firsts = np.flatnonzero(np.diff(table[:, [LOT, STAGE]], axis=0, prepend=-1).any(axis=1))
    heads = np.column_stack([table[:, :UNITS], *setups])[firsts].tolist()
    for (lot, stage, machine, start, end), rows in zip(heads, itertools.pairwise([*firsts.tolist(), len(table)])):
        yield Operation(lot, stage, usable[stage][machine], (start, end), tuple(sublots[slice(*rows)]))


def schedule_of(shop: Shop, data: Data, solution: Array) -> list[dict[str, Any]]:
    """Return the operations by stage and in each machine's order, in the user's units.

    In a rich shop, a setup's times cannot be told from its operation alone, so they are given too.
    """
    time, has_setups, operations = int if shop.ticks == 1 else shop.in_user_units, shop.is_rich, []
    kept = dict.fromkeys(shop.past.operations if shop.past else ())
    for each in sorted([*kept, *_planned(shop, data, solution)], key=lambda each: each.stage):
        sublots = [{"units": units, "start": time(start), "end": time(end)} for units, start, end in each.sublots]
        setup = {"setup": {"start": time(each.setup[0]), "end": time(each.setup[1])}} if has_setups else {}
        place = {"lot": each.lot, "stage": each.stage, "machine": each.machine}
        operations.append({**place, **({"kept": True} if each in kept else {}), **setup, "sublots": sublots})
    return operations
