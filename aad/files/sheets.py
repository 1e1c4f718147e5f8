"""Reading spreadsheets, as rows of cells: CSV with any common separator, and xlsx."""

import bisect
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aad.errors import InputError
from aad.files.text import read_bytes

MAX_ROWS = 20_000
MAX_CELLS = 200_000
MAX_UNPACKED_BYTES = 30_000_000
SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Row:
    """A row that is not empty. Cells are stripped text, numbers from a workbook, or None."""

    sheet: str
    number: int
    cells: list[Any]

    def place(self, column: int | None = None) -> str:
        """Name this row, or one of its cells, as a spreadsheet's user would find it."""
        letters, rest = "", -1 if column is None else column
        while rest >= 0:
            letters, rest = chr(65 + rest % 26) + letters, rest // 26 - 1
        return f"{f'sheet {self.sheet!r}, ' if self.sheet else ''}row {self.number}{letters and f', column {letters}'}"

    def cell(self, column: int) -> Any:
        """Return the cell in a column, counted from 0; None past the row's end."""
        return self.cells[column] if column < len(self.cells) else None


def _clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = cell.strip().strip("\u200b")
    if text.startswith('="') and text.endswith('"'):  # How exports keep Excel from dropping leading zeros.
        text = text[2:-1]
    return text or None


def _rows(path: Path, sheet: str, lines: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[Row]:
    rows = cells = 0
    for number, line in lines:
        kept = [_clean(cell) for cell in line] if any(cell not in (None, "") for cell in line) else []
        while kept and kept[-1] is None:
            kept.pop()
        if kept:
            rows, cells = rows + 1, cells + len(kept)
            if rows > MAX_ROWS or cells > MAX_CELLS:
                raise InputError(f"{path}: row {number}: the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")
            yield Row(sheet, number, kept)


def separator_of(text: str) -> str:
    """The separator is the sign that parts the most cells, not counting decimal commas and thousands."""
    if declared := re.match(r'"?sep=(.)', text, re.IGNORECASE):
        return declared[1]
    bare = re.sub(r'"[^"]*"', "", text[:100_000])
    lines = [line for line in bare.split("\n") if not line.startswith("#")]
    rival = max(SEPARATORS[1:], key=lambda sign: sum(sign in line for line in lines))
    return rival if sum(rival in line for line in lines) * 2 > sum("," in line for line in lines) else ","


def csv_rows(text: str, path: Path) -> list[Row]:
    """Return the rows of a CSV text that are not empty. `path` names the file in messages."""
    if text.count("\n") > 100 * MAX_ROWS:
        raise InputError(f"{path}: the limit is {MAX_ROWS:,} rows")
    reader = csv.reader(io.StringIO(text), delimiter=separator_of(text), skipinitialspace=True)
    try:
        return list(_rows(path, "", enumerate(reader, 1)))
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num}: not valid CSV: {error}") from None


def workbook_rows(path: Path) -> list[Row]:
    """Return the rows of all visible sheets, with formulas as their last computed values.

    A cell that is merged downwards counts in each of its rows. Hidden sheets and rows get a warning.
    Some programs save 0 for a formula, and ask for it to be computed on opening. Such a cell holds its formula's text.
    """
    content = io.BytesIO(read_bytes(path))
    try:
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
                )
            sources = {name: archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/")}
            sheets = sources.values()
            is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) if sheets else None
        if sum(sheet.count(b"</c>") for sheet in sheets) > MAX_CELLS:
            raise InputError(f"{path}: the workbook has more than the limit of {MAX_CELLS:,} cells")
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions that openpyxl drops.
            rows = _sheet_rows(path, book := openpyxl.load_workbook(content, read_only=True, data_only=True))
            doubtful = rb"(</f>|<f [^>]*/>)(<v ?/>|<v></v>" + rb"|<v>0</v>" * bool(is_stale) + rb")?</c>"
            if any(re.search(doubtful, sheet) for sheet in sheets):
                formulas = _sheet_rows(path, openpyxl.load_workbook(content, read_only=True))
                _find_uncomputed(path, rows, formulas, bool(is_stale))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever the layer that meets the damage raises.
        raise InputError(
            f"{path}: not a readable xlsx workbook ({type(error).__name__}); save it again as xlsx"
        ) from None
    for sheet in book.worksheets:
        own = {row.number: row for row in rows if row.sheet == sheet.title}
        source = sources.get(getattr(sheet, "_worksheet_path", ""), b"")
        _fill_merged(own, source)
        hidden = (re.search(rb' r="(\d+)"', tag) for tag in re.findall(rb'<row [^<>]*hidden="[1t][^<>]*', source))
        if numbers := [int(found[1]) for found in hidden if found and int(found[1]) in own]:
            more = f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
            warnings.warn(f"{path}: {own[numbers[0]].place()}{more}: a hidden row counts like any other", stacklevel=1)
        if sheet.sheet_state == "hidden":
            warnings.warn(f"{path}: the hidden sheet {sheet.title!r} is not used", stacklevel=1)
    return rows


def _fill_merged(rows: dict[int, Row], source: bytes) -> None:
    """openpyxl tells of merged cells only if it loads a whole workbook, with every cell that they cover."""
    from openpyxl.utils import column_index_from_string

    numbers, room = sorted(rows), MAX_CELLS
    for letters, first, last in re.findall(rb'<mergeCell ref="([A-Z]{1,2})(\d{1,7}):[A-Z]+(\d{1,7})"', source):
        column = column_index_from_string(letters.decode()) - 1
        value = rows[int(first)].cell(column) if int(first) in rows else None
        below = numbers[bisect.bisect_right(numbers, int(first)) : bisect.bisect_right(numbers, int(last))]
        if (room := room - len(below)) < 0:  # Only ranges that overlap, in a damaged file, come to so many.
            return
        for row in (rows[number] for number in below if value is not None):
            row.cells.extend([None] * (column + 1 - len(row.cells)))
            row.cells[column] = value


def _sheet_rows(path: Path, book: Any) -> list[Row]:
    rows: list[Row] = []
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Other programs than Excel often record them wrongly.
            rows += _rows(path, sheet.title, zip(range(1, 2**20 + 1), sheet.iter_rows(values_only=True)))
    return rows


def _find_uncomputed(path: Path, values: list[Row], formulas: list[Row], is_stale: bool) -> None:
    computed = {(row.sheet, row.number): row for row in values}
    for row in formulas:
        known = computed.get((row.sheet, row.number), Row("", 0, []))
        for column, cell in enumerate(row.cells):
            if cell is not None and known.cell(column) is None and '""' not in str(cell):
                raise InputError(
                    f"{path}: {row.place(column)}: this formula has no value yet; open and save the workbook"
                )
            if is_stale and known.cell(column) == 0 and cell != 0:
                known.cells[column] = cell if isinstance(cell, str) else "="
