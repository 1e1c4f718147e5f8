"""A schedule as tables to hand out: a row for each setup and sublot, and in a workbook also one for each lot."""

from collections.abc import Mapping
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from aad.files import Sheet, write_csv, write_sheets

from ..clocks import DAY, SECONDS_IN
from ..shop import Shop, date_at, family_name, machine_name
from .lateness import Finish, finishes, lateness_lines, objectives_by
from .notes import caution_lines
from .timeline import Bar, bars_of
from .understood import understood_sheet
from .utilisation import loads_of
from .words import rounded

HEADER = ["stage", "machine", "lot", "activity", "sublot", "units", "start", "end", "critical"]


def _moment(shop: Shop, ticks: int | None) -> Any:
    return None if ticks is None else date_at(shop, ticks) or shop.in_user_units(ticks)


def due_cell(shop: Shop, due: int | None) -> Any:
    """A lot that is due at the end of a day shows that day, as it was typed."""
    if due is None or (date := date_at(shop, due)) is None or date.time() != time():
        return _moment(shop, due)
    return date.date() - timedelta(days=1)


def _lateness_heading(shop: Shop) -> str:
    return f"lateness ({shop.time_unit})" if shop.time_unit else "lateness"


def lot_headings(shop: Shop) -> list[str]:
    """Return the headings that follow `HEADER`. Those columns repeat on every row of a lot."""
    return [*["due", _lateness_heading(shop)] * (shop.due is not None), *(heading for heading, _ in shop.own_columns)]


def lot_cells(shop: Shop, finish: Finish) -> list[Any]:
    dates = [
        due_cell(shop, finish.due),
        None if finish.due is None else rounded(shop, shop.in_user_units(finish.lateness)),
    ]
    return [*dates * (shop.due is not None), *(values[finish.lot] for _, values in shop.own_columns)]


def _schedule(shop: Shop, bars: list[Bar], done: list[Finish]) -> Sheet:
    """Machines and sublots count from 1 here, as people do."""
    rows: list[list[Any]] = [[*HEADER, *lot_headings(shop)]]
    cells = [lot_cells(shop, each) for each in done]
    for bar in bars:
        where = [shop.stage_names[bar.stage], machine_name(shop, bar.stage, bar.machine), shop.lot_names[bar.lot]]
        what = [bar.activity, *([bar.sublot, bar.units] if bar.is_work else [None, None])]
        when = [_moment(shop, bar.start), _moment(shop, bar.end), "yes" if bar.critical else None]
        rows.append([*where, *what, *when, *cells[bar.lot]])
    return Sheet("Schedule", rows, has_filter=True)


def _lots(shop: Shop, bars: list[Bar], done: list[Finish]) -> Sheet:
    own: list[list[Bar]] = [[] for _ in done]
    for bar in (bar for bar in bars if bar.is_work):
        own[bar.lot].append(bar)
    columns: list[tuple[str, Any]] = [("lot", shop.lot_names), ("units", shop.units.tolist())]
    columns.append(("start", [_moment(shop, min(bar.start for bar in each)) for each in own]))
    columns.append(("finish", [_moment(shop, each.end) for each in done]))
    if shop.due is not None:
        columns += zip(lot_headings(shop)[:2], zip(*(lot_cells(shop, each) for each in done)))
        if shop.start_date and shop.time_unit:
            days = SECONDS_IN[shop.time_unit] / shop.ticks / DAY
            columns.append(("days late", [round(each.lateness * days, 2) if each.lateness else None for each in done]))
        columns.append(("late", [None if each.due is None else "yes" if each.lateness else "no" for each in done]))
    if shop.weight is not None:
        columns.append(("weight", (shop.weight / shop.weight_ticks).tolist()))
    if shop.family is not None:
        columns.append(("family", [family_name(shop, lot) for lot in range(shop.lots)]))
    columns += [("sublots", list(map(len, own))), *shop.own_columns]
    rows = list(zip(*((heading, *values) for heading, values in columns)))
    return Sheet("Lots", rows, marked={each.lot + 1 for each in done if each.lateness}, has_filter=True)


def _machines(shop: Shop, solution: Mapping[str, Any]) -> Sheet:
    unit = f" ({shop.time_unit})" if shop.time_unit else ""
    rows: list[list[Any]] = [["stage", "machine", f"open{unit}", f"setups{unit}", f"work{unit}", "utilisation (%)"]]
    for stage, machines in enumerate(loads_of(shop, solution["schedule"])):
        for machine, load in enumerate(machines):
            times = (rounded(shop, shop.in_user_units(each)) for each in load)
            rows.append(
                [shop.stage_names[stage], machine_name(shop, stage, machine), *times, round(100 * load.share, 1)]
            )
    return Sheet("Machines", rows)


def _summary(shop: Shop, solution: Mapping[str, Any], done: list[Finish]) -> Sheet:
    facts: dict[str, Any] = {"shop": shop.name, "time unit": shop.time_unit, "start date": shop.start_date}
    facts |= {"replanned at": _moment(shop, shop.past.now) if shop.past else None}
    facts |= {name.replace("_", " "): rounded(shop, value) for name, value in solution["objectives"].items()}
    facts |= {"all done": date_at(shop, max(each.end for each in done))}
    if shop.due is not None:
        values = objectives_by(shop, solution["schedule"])
        facts |= {"late lots": values["late_lots"], "tardiness": rounded(shop, values["tardiness"])}
    lines = [*caution_lines(shop, solution), *lateness_lines(shop, solution, 3)]
    rows = [[name, value] for name, value in facts.items() if value is not None]
    return Sheet("Summary", [*rows, [], *([line] for line in lines)], headers=())


def write_table(shop: Shop, solution: Mapping[str, Any], path: Path) -> None:
    bars, done = bars_of(shop, solution), finishes(shop, solution["schedule"])
    if path.suffix.lower() == ".xlsx":
        write_sheets(
            path,
            [
                _schedule(shop, bars, done),
                _lots(shop, bars, done),
                _summary(shop, solution, done),
                _machines(shop, solution),
                understood_sheet(shop),
            ],
        )
    else:
        write_csv(path, _schedule(shop, bars, done).rows)
