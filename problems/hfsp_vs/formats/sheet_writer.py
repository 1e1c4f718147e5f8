"""Writing a shop as a spreadsheet, with only the tables and columns that say something."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from aad.files import Sheet

from ..calendars import Spans
from ..clocks import DAY, SECONDS_IN
from ..shop import (
    BARRED,
    UNLISTED,
    Shop,
    changeovers_at,
    clock_of,
    due_date,
    family_name,
    longest_wait,
    machine_name,
    machine_times,
    places_before,
)
from .dates import YEARS, clock_text, days_text, is_whole_day

Rows = list[list[Any]]


def _timed(shop: Shop, heading: str) -> str:
    return f"{heading} ({shop.time_unit})" if shop.time_unit else heading


def _over_moments(shop: Shop, heading: str, rows: Rows, column: int) -> str:
    """Dates need no unit."""
    return _timed(shop, heading) if any(isinstance(row[column], int | float) for row in rows) else heading


def _moment(shop: Shop, time: int | None, ends_day: bool = False) -> Any:
    """Return a date if the shop has them, and if that is exact."""
    if time is None:
        return None
    clock = clock_of(shop)
    if clock is None or time * SECONDS_IN[str(shop.time_unit)] % shop.ticks:
        return shop.in_user_units(time)
    if (shown := clock.date_at(time)).year not in YEARS or (clock.zone and len(clock.readings_of(shown)) > 1):
        return shop.in_user_units(time)
    return (shown - timedelta(days=ends_day)).date() if is_whole_day(shown) else shown


def _settings(shop: Shop) -> Rows:
    rows: Rows = [
        ["name", shop.name],
        ["max sublots", shop.max_sublots, "# for one lot at one stage"],
        ["setup mode", shop.setup_mode, "# detached: a setup may run before the lot arrives; or attached"],
        ["sublot mode", shop.sublot_mode, "# variable; consistent: the same split at every stage; or equal"],
    ]
    further: dict[str, Any] = {"start date": shop.start_date, "time unit": shop.time_unit, "time zone": shop.time_zone}
    further |= {"interruptions": "yes" if shop.interruptions else None, "max moved": shop.max_moved}
    return rows + [[name, value] for name, value in further.items() if value is not None]


def limit_rows(shop: Shop) -> Rows:
    """Those of the first stage mean nothing, and are left out."""
    waits = (longest_wait(shop, stage) for stage in range(shop.stages))
    rows: Rows = [
        [name, wait and shop.in_user_units(wait), places_before(shop, stage)]
        for stage, (name, wait) in enumerate(zip(shop.stage_names, waits))
        if stage and (wait is not None or places_before(shop, stage) is not None)
    ]
    return rows and [["stage", _timed(shop, "max wait"), "buffer"], *rows]


def _plant(shop: Shop) -> Rows:
    busy = [[_moment(shop, time or None) for time in times] for times in shop.busy_until]
    if shop.machine_names:
        stages = zip(shop.stage_names, shop.machine_names, busy)
        rows = [[stage, *machine] for stage, names, times in stages for machine in zip(names, times)]
        return [["stage", "machine", _timed(shop, "busy until")], *rows]
    width = int(shop.machines.max()) * any(map(any, shop.busy_until))
    header = ["stage", "machines", *(_timed(shop, f"busy until {number + 1}") for number in range(width))]
    return [header, *([name, len(times), *times[:width]] for name, times in zip(shop.stage_names, busy))]


def _stage_columns(shop: Shop, stage: int) -> Iterator[tuple[str, list[Any]]]:
    name, visits = shop.stage_names[stage], shop.visits[stage]

    def times(values: Any) -> list[Any]:
        return [shop.in_user_units(time) if runs and time != BARRED else "-" for time, runs in zip(values, visits)]

    if (table := machine_times(shop, stage)) is None:
        yield f"{name} unit time", times(shop.unit_time[stage])
    for machine, values in enumerate(() if table is None else table.T):
        yield f"{name} machine {machine_name(shop, stage, machine)} unit time", times(values)
    yield f"{name} setup", times(shop.setup[stage])
    if stage + 1 < shop.stages:
        yield f"{name} transport", times(shop.transport[stage])


def _lots(shop: Shop) -> Rows:
    columns: list[tuple[str, Any]] = [("lot", shop.lot_names), ("units", shop.units.tolist())]
    columns += [
        (_timed(shop, name), values) for stage in range(shop.stages) for name, values in _stage_columns(shop, stage)
    ]
    if shop.release.any():
        columns.append((_timed(shop, "release"), [_moment(shop, time) for time in shop.release.tolist()]))
    if shop.due is not None:
        columns.append((_timed(shop, "due"), [_moment(shop, due_date(shop, lot), True) for lot in range(shop.lots)]))
    if shop.family is not None:
        columns.append(("family", [family_name(shop, lot) for lot in range(shop.lots)]))
    if shop.container is not None:
        columns.append(("container", shop.container.tolist()))
    if shop.weight is not None:
        columns.append(("weight", (shop.weight / shop.weight_ticks).tolist()))
    if shop.after:
        columns.append(("after", ["; ".join(shop.lot_names[each] for each in own) or None for own in shop.after]))
    return list(map(list, zip(*((name, *values) for name, values in (*columns, *shop.own_columns)))))


def changeover_rows(shop: Shop) -> Rows:
    by_stage = {stage: tables for stage in range(shop.stages) if (tables := changeovers_at(shop, stage)) is not None}
    differ = any(len(tables) > 1 for tables in by_stage.values())
    rows: Rows = [
        [
            *_where(shop, stage, machine if len(tables) > 1 else None)[: 1 + differ],
            before,
            after,
            shop.in_user_units(time),
        ]
        for stage, tables in by_stage.items()
        for machine, table in enumerate(tables)
        for before, row in zip(shop.family_names, table.tolist())
        for after, time in zip(shop.family_names, row)
        if time != UNLISTED
    ]
    return rows and [["stage", *["machine"] * differ, "from", "to", _timed(shop, "changeover")], *rows]


def _where(shop: Shop, stage: int | None, machine: int | None) -> list[Any]:
    return (
        []
        if stage is None
        else [shop.stage_names[stage], None if machine is None else machine_name(shop, stage, machine)]
    )


def _shifts(shop: Shop) -> Rows:
    """A long night is marked, lest it be taken for a slip."""
    rows = [
        [
            days_text(days),
            clock_text(a),
            clock_text(b) + " am" * (a <= DAY // 2 and b > DAY + 3599),
            *_where(shop, *place),
        ]
        for days, a, b, *place in shop.shifts
    ]
    return rows and [["days", "from", "to", "stage", "machine"], *rows]


def span_rows(shop: Shop, name: str) -> Rows:
    """Return the table of "closed" or "overtime". What a whole stage or the whole shop has stands once."""
    given: tuple[tuple[Spans, ...], ...] = getattr(shop, name)
    of_stages = [set.intersection(*map(set, stage)) for stage in given]
    of_shop = set.intersection(*of_stages) if of_stages else set()
    owners: list[tuple[Any, Any, set[tuple[int, int]]]] = [(None, None, of_shop)]
    for stage, (machines, shared) in enumerate(zip(given, of_stages)):
        owners += [
            (stage, None, shared - of_shop),
            *((stage, at, set(own) - shared) for at, own in enumerate(machines)),
        ]
    rows = [
        [_moment(shop, start), _moment(shop, end, True), *_where(shop, stage, machine)]
        for stage, machine, spans in owners
        for start, end in sorted(spans)
    ]
    return rows and [
        [_over_moments(shop, f"{name} from", rows, 0), _over_moments(shop, f"{name} to", rows, 1), "stage", "machine"],
        *rows,
    ]


def _with_clock(moment: Any) -> Any:
    return datetime(moment.year, moment.month, moment.day) if type(moment) is date else moment


def progress_rows(shop: Shop) -> Rows:
    rows: Rows = [
        [
            shop.lot_names[lot],
            *_where(shop, stage, machine),
            "done" if is_done else "running",
            made,
            *(each and _with_clock(each) for each in (_moment(shop, start), _moment(shop, end))),
        ]
        for lot, stage, is_done, machine, made, start, end in shop.progress
    ]
    header = [
        "lot",
        "stage",
        "machine",
        "status",
        "units done",
        _over_moments(shop, "started at", rows, -2),
        _over_moments(shop, "finished at", rows, -1),
    ]
    return rows and [header, *rows]


def to_sheets(shop: Shop) -> list[Sheet]:
    settings, plant = _settings(shop), _plant(shop)
    headers = len(settings) + 1, len(settings) + len(plant) + 2
    further = {"Limits": limit_rows(shop), "Changeovers": changeover_rows(shop), "Shifts": _shifts(shop)}
    further |= {
        "Closed": span_rows(shop, "closed"),
        "Overtime": span_rows(shop, "overtime"),
        "Progress": progress_rows(shop),
    }
    first = Sheet("Shop", [*settings, [], *plant, [], *_lots(shop)], headers)
    return [first, *(Sheet(title, rows) for title, rows in further.items() if rows)]
