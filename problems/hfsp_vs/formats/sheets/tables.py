"""Sorting a spreadsheet's rows into settings and tables. What is neither is named in a warning."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row

from ..dates import unit_named
from ..raw import EMPTY, Cell, listed, warn
from .vocabulary import COLUMNS, KINDS, PIECES, SETTINGS, heading_of, near_miss, squashed, unit_in

CHANGEOVERS = re.compile(r"change[\s_-]?overs?|from\W*to|换型|换产|切换", re.IGNORECASE)
_MODES = ("detached", "attached", "variable", "consistent", "equal")
_SPELT = ("max sublots", "setup mode", "sublot mode", "start date", "time unit")
_CAPTIONS = ("lot", "stage", "machines", "changeover", "settings", "shifts", "orders", "closed", "downtime")


@dataclass
class Table:
    """`caption` is the text above it, or else its sheet's name."""

    kind: str
    header: Row
    caption: str = ""
    rows: list[Row] = field(default_factory=list)

    def require_headings(self) -> None:
        first = next(column for column, cell in enumerate(self.header.cells) if cell is not None)
        for row in self.rows:
            for column in range(first, len(row.cells)):  # Columns before the first heading are row numbers.
                if row.cells[column] is not None and self.header.cell(column) is None:
                    raise InputError(f"{row.place(column)}: {brief(row.cells[column])} stands under no heading")

    def columns(self, wanted: Sequence[str], aliases: Mapping[str, str] | None = None) -> dict[str, int]:
        """Return the column of each wanted meaning. A near miss is refused, and any other column is named."""
        columns: dict[str, int] = {}
        unused, spellings = [], [{"start": "from", "end": "to"}.get(each, each.replace("_", " ")) for each in wanted]
        for column, cell in filled(self.header):
            heading = heading_of(cell)
            meaning = (aliases or {}).get(heading.key, heading.meaning or heading.name)
            if meaning in wanted and columns.setdefault(meaning, column) != column:
                raise InputError(f"{self.header.place(column)}: the column {brief(cell)} is there twice")
            if meaning not in (*wanted, "notes") and not str(cell).startswith("#"):
                if near := near_miss(heading.key, spellings):
                    raise InputError(f"{self.header.place(column)}: {unknown('column', cell, [near])}")
                unused.append(cell)
        if unused:
            warn(f"{self.header.place()}: these columns are not used: {listed(unused)}")
        self.require_headings()
        return columns

    def require(self, columns: Mapping[Any, int], meaning: Any, spelling: str) -> None:
        if meaning not in columns:
            raise InputError(f"{self.header.place()}: the column {spelling!r} is missing")

    def cell(self, row: Row, column: int | None) -> Cell:
        if column is None:
            return EMPTY
        heading = self.header.cell(column)
        return Cell(row.cell(column), f"{row.place(column)} ({heading})", heading_of(heading).unit)


@dataclass
class Contents:
    settings: list[tuple[str, str, Cell]] = field(default_factory=list)  # Each with its sheet.
    tables: list[Table] = field(default_factory=list)
    unused: list[Row] = field(default_factory=list)


def filled(row: Row) -> list[tuple[int, Any]]:
    return [(column, cell) for column, cell in enumerate(row.cells) if cell is not None]


def _is_words(row: Row) -> bool:
    return all(isinstance(cell, str) and not re.fullmatch(r"[-+\d.,:/ ]*\d", cell) for _, cell in filled(row))


def _kind_of(row: Row, caption: str) -> str | None:
    """Return the kind of table that a row is the header of. `caption` is empty in the middle of a table."""
    cells = [cell for _, cell in filled(row)]
    if not _is_words(row):  # Only a table of changeovers may have numbers in its header, as its families.
        return "matrix" if len(cells) > 1 and CHANGEOVERS.match(str(cells[0])) else None
    keys = {heading_of(cell).key for cell in cells}
    names, sure = {heading_of(cell).meaning for cell in cells}, {COLUMNS.get(key) for key in keys}
    has_times = bool(keys & KINDS.keys() - {"speed"})
    if len(cells) < 2:
        return "holidays" if "holiday" in names else None
    if "machines" in names and "units" not in sure and "lot" not in sure:
        return "stages"
    if "lot" in names and "stage" in names and has_times:
        return "operations"
    if "units" in sure or {"lot", "units"} <= names or ("lot" in sure and len(cells) > 2):
        return "lots"
    if {"start", "end"} <= names:
        is_change = has_times or "changeover" in names or any(map(unit_named, keys))
        return "shifts" if "days" in names else "changeovers" if is_change else "closed"
    if "holiday" in names or ("date" in names and heading_of(caption).meaning == "holiday"):
        return "closed"
    if CHANGEOVERS.search(str(cells[0])) or CHANGEOVERS.search(caption) or {"stage", "start"} <= names:
        return "matrix"
    if "stage" in names and "machine" in names:
        return "machines"
    return "stages" if "stage" in names and any(key.startswith(("mach", "busy")) for key in keys) else None


def _under_groups(upper: Row, header: Row) -> Row:
    """Let a heading such as "setup" take its stage from the row above, where a name may span several columns."""
    cells, group = [], None
    for column in range(max(len(upper.cells), len(header.cells))):
        above, below = upper.cell(column), header.cell(column)
        group = above or group
        cells.append(
            above if below is None else f"{group} {below}" if group and heading_of(below).key in KINDS else below
        )
    return Row(header.sheet, header.number, cells)


def _with_subheader(header: Row, lower: Row) -> Row:
    """Below a heading may stand its unit, or which time of a stage it is."""
    cells = _under_groups(header, lower).cells
    for column, below in filled(lower):
        above, unit = header.cell(column), heading_of(f"({str(below).strip('()[]')})")
        if above and (unit.unit or unit.is_rate):
            cells[column] = f"{above} ({unit.brackets})"
        elif above and (above == below or heading_of(below).key not in KINDS or heading_of(above).meaning):
            cells[column] = above
    return Row(header.sheet, header.number, cells)


def _is_subheader(row: Row, table: Table) -> bool:
    if table.rows or table.kind not in ("lots", "operations") or not _is_words(row):
        return False
    cells = [str(cell).strip("()[]") for column, cell in filled(row) if cell != table.header.cell(column)]
    known = [each for each in cells if heading_of(f"({each})").unit or heading_of(each).key in (*KINDS, *PIECES)]
    return 2 * len(known) >= len(cells) > 0


def _setting(row: Row, table: Table | None, is_apart: bool) -> tuple[str, Cell] | None:
    (_, first), *rest = filled(row)
    if not rest and (parts := re.fullmatch(r"([^:=\uff1a]{1,30})[:=\uff1a]\s*(.+)", str(first))):
        first, rest = parts[1], [(0, parts[2])]
    name, value = SETTINGS.get(heading_of(first).key), rest[0][1] if rest else None
    if squashed(first) in ("unit", "units") and len(rest) == 1 and unit_named(value):
        name = "time_unit"
    is_header = name in ("name", "start_date") and len(rest) > 1 and _kind_of(row, "")
    if name is None or is_header or (table and name == "name" and len(rest) != 1):
        is_mode = squashed(value) in _MODES
        if (
            rest
            and (table is None or is_apart)
            and name is None
            and (is_mode or near_miss(squashed(first), _SPELT[:3]))
        ):
            raise InputError(f"{row.place()}: {unknown('setting', first, [*_SPELT, 'name'])}")
        return None
    if len(rest) > 1 and not str(rest[1][1]).startswith("#") and name != "name":
        raise InputError(f"{row.place(rest[1][0])}: {first} takes one value; start a remark with #")
    return name, Cell(value, f"{row.place()} ({first})")


def _needs_three_cells(table: Table) -> bool:
    """Below such a table, a name with a value is rather a setting than one of its rows."""
    return table.kind in ("lots", "operations", "shifts", "changeovers") and all(
        len(filled(r)) > 2 for r in table.rows[:1]
    )


def _refuse_neighbours(row: Row) -> None:
    columns = [column for column, _ in filled(row)]
    for column in (right for left, right in itertools.pairwise(columns) if right > left + 1):
        left, right = (Row(row.sheet, row.number, cells) for cells in (row.cells[:column], row.cells[column:]))
        kinds = [_kind_of(part, "") or SETTINGS.get(heading_of(filled(part)[0][1]).key) for part in (left, right)]
        if kinds[1] not in (None, "name", "start_date", "matrix") and (kinds[0] or not _is_words(left)):
            advice = "put tables below one another, or on sheets of their own"
            raise InputError(f"{row.place(column)}: a table or a setting begins beside another; {advice}")


class _Sorter:
    """Goes through the rows of one sheet."""

    def __init__(self, contents: Contents, rows: list[Row]) -> None:
        self.contents, self.rows = contents, rows
        self.table: Table | None = None
        self.caption = rows[0].sheet
        self.upper: Row | None = None  # The first of two rows of headings.

    def sort(self) -> None:
        for index, row in enumerate(self.rows):
            is_apart = index == 0 or row.number > self.rows[index - 1].number + 1
            following = self.rows[index + 1] if index + 1 < len(self.rows) else None
            (_, first), *rest = filled(row)
            is_sentence = str(first).startswith("# ") and _is_words(row) and not _kind_of(row, "")  # With commas.
            if not (is_sentence or (not rest and str(first).startswith("#"))):
                self._take(row, following, is_apart, index == 0)

    def _take(self, row: Row, following: Row | None, is_apart: bool, is_first: bool) -> None:
        table, contents, cells = self.table, self.contents, filled(row)
        first, is_alone = cells[0][1], len(cells) == 1
        _refuse_neighbours(row)
        if table and _is_subheader(row, table):
            table.header = _with_subheader(table.header, row)
        elif setting := _setting(row, table, is_apart):
            contents.settings.append((row.sheet, *setting))
        elif kind := _kind_of(row, self.caption):
            self.table = Table(kind, _under_groups(self.upper, row) if self.upper else row, self.caption)
            self.caption, self.upper = str(first) if kind == "holidays" else "", None
            contents.tables.append(self.table)
        elif heading_of(first).meaning == "holiday":
            days = [Row(row.sheet, row.number, [None] * column + [cell]) for column, cell in cells[1:]]
            contents.tables.append(Table("holidays", row, rows=days))
        elif is_alone and self._is_caption(row, following, is_apart):
            self.caption = str(first)
            contents.unused += [row] * bool(unit_in(self.caption) and not CHANGEOVERS.search(self.caption))
        elif is_apart and following and _is_words(row) and self._heads(row, following):
            self.upper = row
            if _under_groups(row, following).cells == following.cells:
                self.upper = None
                contents.unused.append(row)
        elif table and is_alone and is_apart and " " in str(first) and table.kind != "holidays":
            warn(f"{row.place()}: {brief(first)} is taken for a remark; start it with # to say so")
        elif table and is_alone and table.kind == "lots":
            raise InputError(f"{row.place()}: {brief(first)} has no units or times; if it is a remark, start it with #")
        elif table and not (is_apart and len(cells) == 2 and _needs_three_cells(table)):
            table.rows.append(row)
            self.caption = ""
        elif not (is_alone and is_first and following):  # That is a title.
            self.table = None
            contents.unused.append(row)
        elif unit_in(str(first)):
            contents.unused.append(row)

    def _is_caption(self, row: Row, following: Row | None, is_apart: bool) -> bool:
        text = str(filled(row)[0][1])
        if (heading_of(text).meaning or squashed(text)) in _CAPTIONS and squashed(text) not in ("name", "item"):
            return True
        stands_free = is_apart or self.table is None
        return bool(
            following
            and stands_free
            and _is_words(row)
            and _kind_of(following, text)
            and not re.search(r"\d:|: ?\d", text)
        )

    def _heads(self, row: Row, following: Row) -> bool:
        is_shop_table = _kind_of(following, "") in ("lots", "operations", "stages", "machines")
        return is_shop_table and following.number == row.number + 1 and (self.table is None or bool(self.table.rows))


def contents_of(rows: list[Row]) -> Contents:
    contents, sheets = Contents(), dict[str, list[Row]]()
    for row in rows:
        sheets.setdefault(row.sheet, []).append(row)
    for own in sheets.values():
        _Sorter(contents, own).sort()
    return contents
