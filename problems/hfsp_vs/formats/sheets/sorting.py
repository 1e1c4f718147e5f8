"""Sorting a spreadsheet's rows into settings and tables."""

import itertools
import re
from dataclasses import dataclass, field

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row

from ..dates import WEEKDAYS, unit_named
from ..raw import Cell, warn
from .headers import claim_parts, is_subheader, is_words, kind_of, under_groups, with_subheader
from .ledger import Ledger, filled, is_remark
from .tables import Table
from .vocabulary import (
    SETTINGS,
    heading_of,
    near_miss,
    squashed,
    unit_in,
)

_MODES = ("detached", "attached", "variable", "consistent", "equal")
_SPELT = (
    "max sublots",
    "setup mode",
    "sublot mode",
    "time zone",
    "interruptions",
    "max moved",
    "start date",
    "time unit",
)
_CAPTIONS = (
    "lot",
    "stage",
    "machines",
    "changeover",
    "settings",
    "shifts",
    "orders",
    "closed",
    "downtime",
    "breaks",
    "overtime",
    "progress",
)
_DAY_HEADINGS = {day.lower()[:length] for day in WEEKDAYS for length in (3, 4, None)}
OF_THE_SHOP = ("lots", "operations", "stages", "machines")


@dataclass
class Contents:
    ledger: Ledger
    settings: list[tuple[str, str, Cell]] = field(default_factory=list)  # Each with its sheet.
    tables: list[Table] = field(default_factory=list)
    unused: list[Row] = field(default_factory=list)


def _setting(row: Row, table: Table | None, is_apart: bool) -> tuple[str, Cell] | None:
    (_, first), *rest = filled(row)
    rest = list(itertools.takewhile(lambda pair: not str(pair[1]).startswith("# "), rest))
    if not rest and (parts := re.fullmatch(r"([^:=\uff1a]{1,30})[:=\uff1a]\s*(.+)", str(first))):
        first, rest = parts[1], [(0, parts[2])]
    name, value = SETTINGS.get(heading_of(first).key), rest[0][1] if rest else None
    if squashed(first) in ("unit", "units") and len(rest) == 1 and unit_named(value):
        name = "time_unit"
    is_header = name in ("name", "start_date") and len(rest) > 1 and kind_of(row, "")
    if name is None or is_header or (table and name == "name" and len(rest) != 1):
        is_mode = squashed(value) in _MODES
        if (
            rest
            and (table is None or is_apart)
            and name is None
            and (is_mode or near_miss(squashed(first), _SPELT[:-2]))
        ):
            raise InputError(f"{row.place()}: {unknown('setting', first, [*_SPELT, 'name'])}")
        return None
    if len(rest) > 1 and not is_remark(rest[1][1]) and name != "name":
        raise InputError(f"{row.place(rest[1][0])}: {first} takes one value; start a remark with #")
    return name, Cell(value, f"{row.place()} ({first})")


def _needs_three_cells(table: Table) -> bool:
    """Below such a table, a name with a value is rather a setting than one of its rows."""
    return table.kind in ("lots", "operations", "weekly", "changeovers") and all(
        len(filled(r)) > 2 for r in table.rows[:1]
    )


def _refuse_neighbours(row: Row) -> None:
    columns = [column for column, _ in filled(row)]
    for column in (right for left, right in itertools.pairwise(columns) if right > left + 1):
        left, right = (Row(row.sheet, row.number, cells) for cells in (row.cells[:column], row.cells[column:]))
        kinds = [kind_of(part, "") or SETTINGS.get(heading_of(filled(part)[0][1]).key) for part in (left, right)]
        if kinds[1] not in (None, "name", "start_date", "matrix") and (kinds[0] or not is_words(left)):
            advice = "put tables below one another, or on sheets of their own"
            raise InputError(f"{row.place(column)}: a table or a setting begins beside another; {advice}")


def _refuse_roster(row: Row) -> None:
    days = {squashed(value)[:3] for _, value in filled(row) if squashed(value) in _DAY_HEADINGS}
    if len(days) > 2 and is_words(row) and kind_of(row, "") not in OF_THE_SHOP:
        advice = "give each shift a row under days, from, to and machine, as in Mon-Thu, 06:00, 14:00, Saw"
        raise InputError(f"{row.place()}: a roster with a column for each weekday is not read; {advice}")


def _carry_title(contents: Contents, row: Row) -> None:
    if unit_in(str(filled(row)[0][1])):
        contents.unused.append(row)
    else:
        contents.ledger.carry(row, is_free_text=True)


class _Sorter:
    """Goes through the rows of one sheet."""

    def __init__(self, contents: Contents, rows: list[Row]) -> None:
        self.contents, self.ledger, self.rows = contents, contents.ledger, rows
        self.table: Table | None = None
        self.captions: list[Row] = []  # Those that wait for their table.
        self.upper: Row | None = None  # The first of two rows of headings.

    @property
    def _caption(self) -> str:
        return str(filled(self.captions[-1])[0][1]) if self.captions else "" if self.table else self.rows[0].sheet

    def sort(self) -> None:
        for index, row in enumerate(self.rows):
            is_apart = index == 0 or row.number > self.rows[index - 1].number + 1
            following = self.rows[index + 1] if index + 1 < len(self.rows) else None
            (_, first), *rest = filled(row)
            is_sentence = str(first).startswith("# ") and is_words(row) and not kind_of(row, "")  # With commas.
            if is_sentence or (not rest and is_remark(first)):
                self.ledger.carry(row)
            else:
                self._take(row, following, is_apart, index == 0)
        self._drop_captions()

    def _drop_captions(self) -> None:
        """These head no table, so they are titles."""
        while self.captions:
            _carry_title(self.contents, self.captions.pop())

    def _begin_table(self, kind: str, row: Row) -> None:
        header = under_groups(self.upper, row) if self.upper else row
        if self.upper:
            claim_parts(self.ledger, header, self.upper)
        if kind in OF_THE_SHOP:
            self._drop_captions()
        captions = [Cell(self.ledger.use(each)[0], each.place()) for each in self.captions]
        self.table, self.captions, self.upper = Table(kind, header, self.ledger, captions), [], None
        self.contents.tables.append(self.table)

    def _take_setting(self, row: Row, name: str, cell: Cell) -> None:
        (column, first), *rest = filled(row)
        self.contents.settings.append((row.sheet, name, cell))
        self.ledger.use(row, [column, *(at for at, value in rest[:1] if value is cell.value)])
        if brackets := heading_of(first).brackets:
            self.ledger.note(row.place(column), brackets, is_free_text=True)
        self._drop_captions()

    def _take(self, row: Row, following: Row | None, is_apart: bool, is_first: bool) -> None:
        table, contents, cells = self.table, self.contents, filled(row)
        first, is_alone = cells[0][1], len(cells) == 1
        _refuse_neighbours(row)
        _refuse_roster(row)
        if table and is_subheader(row, table):
            table.header = with_subheader(table.header, row)
            claim_parts(self.ledger, table.header, row)
        elif setting := _setting(row, table, is_apart):
            self._take_setting(row, *setting)
        elif kind := kind_of(row, self._caption):
            if table and table.kind == "holidays" and not table.rows and kind == "dated":  # That was its caption.
                self.captions.append(contents.tables.pop().header)
            self._begin_table(kind, row)
        elif heading_of(first).meaning == "holiday":
            days = [Row(row.sheet, row.number, [None] * column + [cell]) for column, cell in cells[1:]]
            contents.tables.append(
                Table("holidays", Row(row.sheet, row.number, row.cells[: cells[0][0] + 1]), self.ledger, rows=days)
            )
        elif is_alone and self._is_caption(row, following, is_apart):
            self.captions.append(row)
        elif (is_apart or self.captions) and following and is_words(row) and self._heads(row, following):
            self.upper = row
            if under_groups(row, following).cells == following.cells:
                self.upper = None
                contents.unused.append(row)
        elif table and is_alone and is_apart and " " in str(first) and table.kind != "holidays" and is_words(row):
            warn(f"{row.place()}: {brief(first)} is taken for a remark; start it with # to say so")
            self.ledger.carry(row)
        elif table and is_alone and table.kind == "lots":
            raise InputError(f"{row.place()}: {brief(first)} has no units or times; if it is a remark, start it with #")
        elif table and not (is_apart and len(cells) == 2 and _needs_three_cells(table)):
            table.rows.append(row)
            contents.unused += self.captions  # In the middle of a table, a caption would hold for some of its rows.
            self.captions = []
        elif is_alone and is_first and following:
            self.captions.append(row)
        else:
            self.table = None
            contents.unused.append(row)

    def _is_caption(self, row: Row, following: Row | None, is_apart: bool) -> bool:
        text = str(filled(row)[0][1])
        if (heading_of(text).meaning or squashed(text)) in _CAPTIONS and squashed(text) not in ("name", "item"):
            return True
        stands_free = is_apart or self.table is None or self.table.kind not in (*OF_THE_SHOP, "matrix")
        return bool(
            following
            and stands_free
            and is_words(row)
            and kind_of(following, text)
            and not re.search(r"\d:|: ?\d", text)
        )

    def _heads(self, row: Row, following: Row) -> bool:
        is_shop_table = kind_of(following, "") in OF_THE_SHOP
        return is_shop_table and following.number == row.number + 1 and (self.table is None or bool(self.table.rows))


def contents_of(rows: list[Row]) -> Contents:
    contents, sheets = Contents(Ledger(rows)), dict[str, list[Row]]()
    for row in rows:
        sheets.setdefault(row.sheet, []).append(row)
    for name, own in sheets.items():
        _Sorter(contents, own).sort()
        tables = [table for table in contents.tables if table.header.sheet == name]
        if name:
            contents.ledger.note(
                "the name of a sheet", name, is_free_text=any(each.kind in OF_THE_SHOP for each in tables)
            )
        for table in tables[: 1 if any(each.kind in OF_THE_SHOP for each in tables) else None] if name else ():
            table.sheet_name = Cell(name, f"the name of the sheet {name!r}")
            table.shares_sheet = len(tables) > 1
    return contents
