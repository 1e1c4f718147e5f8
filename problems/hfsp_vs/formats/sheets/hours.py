"""Shifts, holidays and downtime in a spreadsheet."""

import re
from collections.abc import Iterator

from aad import InputError

from ..raw import EMPTY, Cell, Period, listed, warn
from .plant import Plant
from .tables import Table, filled
from .vocabulary import heading_of


def read_shifts(tables: list[Table], plant: Plant) -> list[Period]:
    shifts = []
    for table in tables:
        columns = table.columns(["days", "start", "end", "stage", "machine"])
        for row in table.rows:
            start, end, days = (table.cell(row, columns[key]) for key in ("start", "end", "days"))
            shifts.append(Period(start, end, *plant.place(table, row, columns), days))
    owners = {(each.stage, each.machine) for each in shifts}
    if shifts and (None, None) not in owners:
        machines = (
            ((stage, None), (stage, machine)) for stage, size in enumerate(plant.sizes) for machine in range(size)
        )
        if stages := [plant.names[own[0][0]].value for own in machines if owners.isdisjoint(own)]:
            advice = "a row without a stage holds for all others"
            warn(f"{tables[0].header.place()}: machines of {listed([*dict.fromkeys(stages)])} never close; {advice}")
    return shifts


def _holidays(table: Table) -> Iterator[Period]:
    """Each row has a date, or a first and a last one, and perhaps a name."""
    for row in table.rows:
        cells = [Cell(cell, row.place(column)) for column, cell in filled(row) if re.search(r"\d.{2,}\d", str(cell))]
        if not 1 <= len(cells) <= 2:
            raise InputError(f"{row.place()}: a holiday is one date, or a first and a last date")
        yield Period(cells[0], cells[1] if len(cells) > 1 else EMPTY._replace(place=row.place()))


def read_closed(tables: list[Table], plant: Plant) -> Iterator[Period]:
    for table in tables:
        if table.kind == "holidays":
            yield from _holidays(table)
            continue
        meanings = {heading_of(cell).key: heading_of(cell).meaning for cell in table.header.cells}
        first = next(each for each in ("start", "date", "holiday") if each in meanings.values())
        aliases = {
            key: "start" if each == first else "notes" for key, each in meanings.items() if each in (first, "holiday")
        }
        columns = table.columns(["start", "end", "stage", "machine"], aliases | {"name": "notes"})
        for row in table.rows:
            start, end = (table.cell(row, columns.get(key)) for key in ("start", "end"))
            yield Period(start, end._replace(place=end.place or row.place()), *plant.place(table, row, columns))
