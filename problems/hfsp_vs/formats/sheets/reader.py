"""From a spreadsheet's rows to a shop: choosing among its sheets and tables, and naming what is left over."""

import itertools
from dataclasses import replace
from typing import Any

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row, decimal_mark

from ...shop import OBJECTIVES
from ..checks import time_cells
from ..raw import EMPTY, Cell, RawShop, field_name, listed, warn
from ..values import own_unit
from .captions import account_for_captions
from .changeovers import read_changeovers
from .hours import read_hours
from .ledger import MOST_NAMED, filled
from .lot_columns import LotColumns
from .lots import read_lots
from .plant import Plant
from .progress import read_progress
from .sorting import Contents, contents_of
from .tables import Table
from .vocabulary import KINDS, heading_of

_SETTINGS = ("setup_mode", "sublot_mode", "start_date", "time_unit", "time_zone", "interruptions", "max_moved")
_CHOOSE = "to read one sheet's alone, add #SHEET to the file's name, or hide the other"
_HINT = "`aad generate hfsp_vs --template FILE` writes an example"


def _set_aside(table: Table) -> None:
    for row in (table.header, *table.rows):
        table.ledger.carry(row)


def _prefer_sheet(contents: Contents, sheets: list[str], wanted: str) -> None:
    """Whatever the sheet has replaces the same setting or kind of table on the others."""
    if (sheet := {each.casefold(): each for each in sheets}.get(wanted.strip().casefold())) is None:
        raise InputError(unknown("sheet", wanted, filter(None, sheets)))
    kinds = {table.kind for table in contents.tables if table.header.sheet == sheet}
    names = {name for home, name, _ in contents.settings if home == sheet}
    for row in (
        row
        for table in contents.tables
        if table.header.sheet != sheet and table.kind in kinds
        for row in (table.header, *table.rows)
    ):
        contents.ledger.use(row)
    contents.tables = [table for table in contents.tables if table.header.sheet == sheet or table.kind not in kinds]
    contents.settings = [each for each in contents.settings if each[0] == sheet or each[1] not in names]


def _warn_of_unused(contents: Contents) -> None:
    used = {table.header.sheet for table in contents.tables} | {sheet for sheet, _, _ in contents.settings}
    for sheet in dict.fromkeys(row.sheet for row in contents.unused if row.sheet and row.sheet not in used):
        warn(f"the sheet {brief(sheet)} is not used, as it has no setting or table that aad knows")
    rows = [row for row in contents.unused if row.sheet in used]
    for row in rows[:MOST_NAMED]:
        first, *rest = (cell for _, cell in filled(row))
        if field_name(first) == "objective":
            name = field_name(rest[0]) if rest and field_name(rest[0]) in OBJECTIVES else "NAME"
            warn(f"{row.place()}: the setting {brief(first)} is not used; give --objective {name} with the command")
        else:
            warn(f"{row.place()}: {brief(first)} is not used, as it is no setting or table that aad knows")
    if more := [filled(row)[0][1] for row in rows[MOST_NAMED:]]:
        warn(f"{rows[MOST_NAMED].place()}: nor are these rows used: {listed(more, 20)}")
    for row in contents.unused:
        contents.ledger.carry(row)


def _account_for_empty(table: Table) -> None:
    """A template's table may have been emptied. Any other words were not meant as a header."""
    if table.kind == "matrix":
        warn(f"{table.header.place()}: {brief(filled(table.header)[0][1])} is not used, as no table follows it")
        return _set_aside(table)
    known = (
        column for column, cell in filled(table.header) if heading_of(cell).meaning or heading_of(cell).key in KINDS
    )
    table.ledger.use(table.header, known)
    for caption in table.captions:
        table.ledger.note(caption.place, caption.value)


def _settings(contents: Contents) -> dict[str, Cell]:
    settings: dict[str, tuple[str, Cell]] = {}
    for sheet, name, cell in contents.settings:
        home, known = settings.setdefault(name, (sheet, cell))
        if known is not cell and (home == sheet or known.value != cell.value):
            raise InputError(f"{cell.place} is set twice; see {known.place}" + f"; {_CHOOSE}" * (home != sheet))
    return {name: cell for name, (_, cell) in settings.items()}


def _joined(tables: list[Table]) -> Table | None:
    """A table may go on under a repeated header, as on a second page. A copy of a whole table adds nothing."""
    for table in tables[1:]:
        first, choice = tables[0].header, f"; {_CHOOSE}" * (table.header.sheet != tables[0].header.sheet)
        if table.header.cells != first.cells:
            raise InputError(
                f"{table.header.place()}: a second table of {table.kind}; the first is at {first.place()}{choice}"
            )
    copies = [[row.cells for row in table.rows] for table in tables]
    own = [
        table
        for at, table in enumerate(tables)
        if copies[at] not in copies[:at] or table.kind in ("lots", "operations")
    ]
    if len(sheets := list(dict.fromkeys(table.header.sheet for table in own))) > 1:
        warn(f"the {tables[0].kind} of the sheets {listed(sheets)} are planned together; {_CHOOSE}")
    for table in tables[1:]:
        for row in (table.header, *table.rows * all(table is not each for each in own)):
            table.ledger.use(row)
    return replace(own[0], rows=[row for table in own for row in table.rows]) if own else None


def _lot_tables(lots: list[Table], operations: list[Table], plant: Plant) -> tuple[list[LotColumns], list[LotColumns]]:
    """Where one table of lots has times, another without any is some other list, such as one of stock."""
    timed = [table for table in lots if LotColumns(table, plant).has_times]
    for table in (table for table in lots if timed and table not in timed):
        warn(f"{table.header.place()}: this table is not used, as it has no times for the stages")
        _set_aside(table)
    first, second = (
        [LotColumns(table, plant)] if table else [] for table in (_joined(timed or lots), _joined(operations))
    )
    return first, second


def from_rows(rows: list[Row], usual_mark: str | None, sheet: str = "") -> RawShop:
    """`usual_mark` is the decimal mark to assume where the file's own numbers do not show it."""
    if not rows:
        raise InputError("the file is empty")
    contents = contents_of(rows)
    _warn_of_unused(contents)
    if sheet:
        _prefer_sheet(contents, list(dict.fromkeys(row.sheet for row in rows)), sheet)
    for table in (each for each in contents.tables if not each.rows and each.kind not in ("stages", "lots")):
        _account_for_empty(table)

    def tables(*kinds: str) -> list[Table]:
        return [
            each for each in contents.tables if each.kind in kinds and (each.rows or each.kind in ("stages", "lots"))
        ]

    for kinds, headings in ((("stages", "machines"), "stage, machines"), (("lots", "operations"), "lot, units")):
        if not tables(*kinds):
            raise InputError(f"there is no table of {kinds[0]}, with the headings {headings}; {_HINT}")
    if "max_sublots" not in (settings := _settings(contents)):
        raise InputError("the setting 'max sublots' is missing; add a row with that name and a number")
    plant = Plant(_joined(tables("stages")), _joined(tables("machines")))
    for table in tables("limits"):
        account_for_captions(table, plant)
        plant.read_limits(table)
    lots, dropped = read_lots(*_lot_tables(tables("lots"), tables("operations"), plant), plant)
    further: dict[str, Any] = {name: settings.get(name, EMPTY) for name in _SETTINGS}
    further |= read_hours(tables("weekly", "dated", "holidays"), plant)
    raw = RawShop(
        plant.counts,
        settings["max_sublots"],
        lots,
        plant.names,
        plant.busy,
        name=settings.get("name", EMPTY).value,
        machine_names=plant.machine_names,
        speeds=plant.speeds,
        max_wait=plant.limits.by_stage("max_wait", len(plant.names)),
        buffers=plant.limits.by_stage("buffer", len(plant.names)),
        changeovers=read_changeovers(tables("matrix", "changeovers"), plant, lots),
        progress=list(read_progress(tables("progress"), plant, dropped)),
        is_sheet=True,
        **further,
    )
    raw.remarks = contents.ledger.close()
    counts = (cell for lot in lots for cell in (lot.units, lot.weight, lot.container))
    cells = itertools.chain(time_cells(raw), counts, plant.speeds.values())
    raw.decimal_mark = decimal_mark({own_unit(cell).value for cell in cells}, usual_mark)
    return raw
