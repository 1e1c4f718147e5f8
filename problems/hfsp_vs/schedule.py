"""From a decoded plan to the schedule of a result file."""

from typing import Any

import numpy as np

from aad import Array, compile_for

from .data import LOT_MASK, MACHINE_SHIFT, Data, usable_machines
from .shop import Shop
from .splits import row_at
from .timing import run_forward, run_from_stock


def _timetable(shop: Data, solution: Array, table: Array) -> None:
    """Fill a row of lot, stage, machine, units and end for each sublot of `shop.plan`."""
    count = 0
    for stage in range(shop.stages):
        for machine in range(shop.machines[stage]):
            shop.free[machine] = shop.busy_until[stage, machine]
        for pin in shop.plan[stage]:
            lot, machine = pin & LOT_MASK, pin >> MACHINE_SHIFT
            row, setup, lag = row_at(shop, lot, stage), shop.setup[stage, lot], shop.lag[stage, lot]
            first, stop, unit_time = solution[row], solution[row + 1], shop.unit_time[stage, lot]
            start, hold = shop.free[machine] + setup, setup if shop.attached else 0
            if stage == 0:
                end = run_from_stock(solution, shop.times, first, stop, max(start, lag + hold), unit_time)
            else:
                upstream = solution[row_at(shop, lot, stage - 1)]
                end = run_forward(solution, shop.times, upstream, first, stop, start, unit_time, lag, hold)
            shop.free[machine] = end
            for index in range(first, stop):
                table[count, 0], table[count, 1], table[count, 2] = lot, stage, machine
                table[count, 3] = solution[index] - (solution[index - 1] if index > first else 0)
                table[count, 4] = shop.times[index]
                count += 1


def schedule_of(shop: Shop, data: Data, solution: Array) -> list[dict[str, Any]]:
    """Return one operation for each lot and stage, by stage and in each machine's order, in the user's units."""
    offsets = solution[data.offsets_at : data.offsets_at + data.lots * data.rows_per_lot + 1]
    table = np.zeros((int(offsets[-1] - offsets[0]) * (data.stages // data.rows_per_lot), 5), np.int64)
    compile_for(_timetable, data, solution, table)(data, solution, table)
    starts = table[:, 4] - table[:, 3] * shop.unit_time[table[:, 1], table[:, 0]]
    usable = usable_machines(shop)
    operations: list[dict[str, Any]] = []
    current = None
    spans = zip(starts.tolist(), table[:, 4].tolist())
    shown = spans if shop.ticks == 1 else (map(shop.in_user_units, span) for span in spans)
    for (lot, stage, machine, units), (start, end) in zip(table[:, :4].tolist(), shown):
        if (lot, stage) != current:
            current = lot, stage
            operations.append({"lot": lot, "stage": stage, "machine": usable[stage][machine], "sublots": []})
        operations[-1]["sublots"].append({"units": units, "start": start, "end": end})
    return operations


def is_well_formed(shop: Shop, data: Data, solution: Array) -> bool:
    rows = data.lots * data.rows_per_lot
    offsets = solution[data.offsets_at : data.offsets_at + rows + 1].tolist()
    if offsets[0] != data.offsets_at + rows + 1 or offsets[-1] > len(solution):
        return False
    for row in range(rows):
        sizes = np.diff(solution[offsets[row] : offsets[row + 1]], prepend=0)
        if not 1 <= len(sizes) <= shop.max_sublots or sizes.min() < 1:
            return False
        if sizes.sum() != shop.units[row // data.rows_per_lot] or (data.equal and np.ptp(sizes) > 1):
            return False
    pins = solution[data.lots : data.offsets_at].reshape(data.stages, data.lots)
    if (pins == -1).all():
        return True
    every_lot = (np.sort(pins & LOT_MASK) == np.arange(data.lots)).all()
    return bool(every_lot and pins.min() >= 0 and (pins >> MACHINE_SHIFT < data.machines[:, None]).all())
