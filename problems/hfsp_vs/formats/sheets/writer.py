"""Writing a shop as a spreadsheet, with only the tables and columns that say something."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from aad.files import Sheet

from ...calendars import SECONDS_IN
from ...shop import BARRED, UNLISTED, Shop, date_at, due_date, family_name, machine_name, machine_times
from ..dates import YEARS, clock_text, days_text, is_whole_day

Rows = list[list[Any]]


def _timed(shop: Shop, heading: str) -> str:
    return f"{heading} ({shop.time_unit})" if shop.time_unit else heading


def _moment(shop: Shop, time: int | None, ends_day: bool = False) -> Any:
    """Return a date if the shop has them, and if that is exact."""
    if time is None:
        return None
    date = date_at(shop, time)
    if date is None or date.year not in YEARS or time * SECONDS_IN[str(shop.time_unit)] % shop.ticks:
        return shop.in_user_units(time)
    return (date - timedelta(days=ends_day)).date() if is_whole_day(date) else date


def _settings(shop: Shop) -> Rows:
    rows: Rows = [
        ["name", shop.name],
        ["max sublots", shop.max_sublots, "# for one lot at one stage"],
        ["setup mode", shop.setup_mode, "# detached: a setup may run before the lot arrives; or attached"],
        ["sublot mode", shop.sublot_mode, "# variable; consistent: the same split at every stage; or equal"],
    ]
    return rows + [
        [name, value] for name, value in (("start date", shop.start_date), ("time unit", shop.time_unit)) if value
    ]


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
    return list(map(list, zip(*((name, *values) for name, values in (*columns, *shop.own_columns)))))


def _changeovers(shop: Shop) -> Rows:
    tables = {name: table for name, table in zip(shop.stage_names, shop.changeovers) if table is not None}
    rows: Rows = [
        [stage, before, after, shop.in_user_units(time)]
        for stage, table in tables.items()
        for before, row in zip(shop.family_names, table.tolist())
        for after, time in zip(shop.family_names, row)
        if time != UNLISTED
    ]
    return rows and [["stage", "from", "to", _timed(shop, "changeover")], *rows]


def _where(shop: Shop, stage: int | None, machine: int | None) -> list[Any]:
    return (
        []
        if stage is None
        else [shop.stage_names[stage], None if machine is None else machine_name(shop, stage, machine)]
    )


def _shifts(shop: Shop) -> Rows:
    rows = [
        [days_text(days), clock_text(a), clock_text(b), *_where(shop, *place)] for days, a, b, *place in shop.shifts
    ]
    return rows and [["days", "from", "to", "stage", "machine"], *rows]


def _closed(shop: Shop) -> Rows:
    """A span that all machines of a stage, or of the shop, have stands once."""
    of_stages = [set.intersection(*map(set, stage)) for stage in shop.closed]
    of_shop = set.intersection(*of_stages) if of_stages else set()
    owners: list[tuple[Any, Any, set[tuple[int, int]]]] = [(None, None, of_shop)]
    for stage, (machines, shared) in enumerate(zip(shop.closed, of_stages)):
        owners += [
            (stage, None, shared - of_shop),
            *((stage, at, set(own) - shared) for at, own in enumerate(machines)),
        ]
    rows = [
        [_moment(shop, start), _moment(shop, end, True), *_where(shop, stage, machine)]
        for stage, machine, spans in owners
        for start, end in sorted(spans)
    ]
    return rows and [[_timed(shop, "closed from"), _timed(shop, "closed to"), "stage", "machine"], *rows]


def to_sheets(shop: Shop) -> list[Sheet]:
    settings, plant = _settings(shop), _plant(shop)
    headers = len(settings) + 1, len(settings) + len(plant) + 2
    further = {"Changeovers": _changeovers(shop), "Shifts": _shifts(shop), "Closed": _closed(shop)}
    first = Sheet("Shop", [*settings, [], *plant, [], *_lots(shop)], headers)
    return [first, *(Sheet(title, rows) for title, rows in further.items() if rows)]
