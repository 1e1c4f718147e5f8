"""Changeovers in a spreadsheet: a row for each pair of families, or a matrix with "from" down and "to" across."""

import re
from collections.abc import Iterator

from aad import InputError
from aad.errors import brief

from ..dates import UNITS, unit_named
from ..raw import Cell, Changeover, RawLot, name_in
from .plant import Plant
from .tables import CHANGEOVERS, Table, filled
from .vocabulary import KINDS, heading_of, is_dash, unit_in

_Pair = tuple[int | None, Cell, Cell, Cell]  # The stage, or None for all; from, to, and the time.
_FILLERS = re.compile(
    r"\b(times?|table|matrix|at|for|by|of|in|from|to|family|families|all|stages?|sheet\d*)\b|时间|表|矩阵|\W"
)


def _listed(table: Table, plant: Plant) -> Iterator[_Pair]:
    columns = table.columns(["stage", "start", "end", "changeover"], dict.fromkeys([*KINDS, *UNITS], "changeover"))
    table.require(columns, "changeover", "time")
    unit = unit_named(table.header.cells[columns["changeover"]]) or unit_in(table.caption)
    for row in table.rows:
        before, after, time = (table.cell(row, columns[key]) for key in ("start", "end", "changeover"))
        stage = plant.place(table, row, columns)[0] if "stage" in columns else _stage_in(table, plant)
        yield stage, before, after, time._replace(unit=time.unit or unit)


def _stage_in(table: Table, plant: Plant) -> int | None:
    """Return the stage that a table's corner or its caption names; None if it is for all stages."""
    corner = table.header.cell(filled(table.header)[0][0])
    for text in (str(each) for each in (corner, table.caption) if CHANGEOVERS.search(str(each))):
        rest = CHANGEOVERS.sub(" ", heading_of(text).name.replace("_", " "))
        if (stage := plant.stage_in(rest)) is not None:
            return stage
        if stranger := _FILLERS.sub("", " ".join(word for word in rest.split() if word not in UNITS)):
            plant.stage(Cell(stranger, f"{table.header.place()} ({brief(text)})"))
    return None


def _matrix(table: Table, plant: Plant) -> Iterator[_Pair]:
    header = table.header
    first, corner = filled(header)[0]
    columns = {"stage": first} if heading_of(corner).meaning == "stage" else {}
    side = min(filled(row)[0][0] for row in table.rows) if not columns else columns["stage"] + 1
    unit = unit_in(str(header.cell(side))) or unit_in(table.caption)
    for row in table.rows:
        stage = plant.place(table, row, columns)[0] if columns else _stage_in(table, plant)
        for column, time in filled(row):
            if column > side:
                before, after = Cell(row.cell(side), row.place(side)), Cell(header.cell(column), header.place(column))
                yield stage, before, after, Cell(time, row.place(column), unit)


def read_changeovers(tables: list[Table], plant: Plant, lots: list[RawLot]) -> list[Changeover]:
    """A family may be spelt in any letter case. A pair that is listed for a stage replaces one for all stages."""
    spellings: dict[str, str] = {}
    for lot in lots:
        name = name_in(lot.name.value if lot.family.value is None else lot.family.value)
        if spellings.setdefault(name.casefold(), name) != name and lot.family.value is not None:
            lot.family = lot.family._replace(value=spellings[name.casefold()])
    exact = {name_in(lot.name.value) for lot in lots if lot.family.value is None}

    def family(cell: Cell) -> str:
        if cell.value is None:
            raise InputError(f"{cell.place}: the family is missing")
        return name if (name := name_in(cell.value)) in exact else spellings.setdefault(name.casefold(), name)

    pairs = []
    for table in tables:
        given = (_matrix if table.kind == "matrix" else _listed)(table, plant)
        pairs += [(at, family(a), family(b), time) for at, a, b, time in given if not is_dash(time.value)]
    own = {pair[:3] for pair in pairs}
    return [
        Changeover(stage, before, after, time)
        for at, before, after, time in pairs
        for stage in (range(len(plant.names)) if at is None else [at])
        if at is not None or (stage, before, after) not in own
    ]
