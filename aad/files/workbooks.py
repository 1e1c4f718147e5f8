"""Writing xlsx workbooks, in which text is always text and never a formula."""

import contextlib
import io
from collections.abc import Collection, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from aad.feedback import printable
from aad.files.writing import replacing


class Sheet(NamedTuple):
    """A sheet to write.

    Attributes
    ----------
    headers, marked
        The indices of the rows that are bold, and of those that are tinted red.
    has_filter
        Whether the first row gets a spreadsheet's buttons for sorting and filtering.
    """

    title: str
    rows: Sequence[Sequence[Any]]
    headers: Sequence[int] = (0,)
    marked: Collection[int] = ()
    has_filter: bool = False


def _fill(target: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    rows, bold, tint = sheet.rows, Font(bold=True), PatternFill("solid", fgColor="FBE0DD")
    width = max(map(len, rows))
    for column in range(width):
        texts = (str(row[column]) for row in rows[:500] if column < len(row) and len(row) > 1)
        longest = max((len(text.encode("gbk", "replace")) for text in texts if not text.startswith("# ")), default=0)
        target.column_dimensions[get_column_letter(column + 1)].width = min(max(longest + 4, 9), 40)
    if tuple(sheet.headers) == (0,):
        target.freeze_panes = "A2"
    if sheet.has_filter:
        target.auto_filter.ref = f"A1:{get_column_letter(width)}{len(rows)}"

    def cell(value: Any, index: int) -> Any:
        if not isinstance(value, str | date) and index not in sheet.marked:
            return value
        made = WriteOnlyCell(target, printable(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type = "s"
        elif isinstance(value, date):
            made.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
        if index in sheet.headers:
            made.font = bold
        if index in sheet.marked:
            made.fill = tint
        return made

    for index, row in enumerate(rows):
        target.append([cell(value, index) for value in row])


def write_sheets(path: Path, sheets: Sequence[Sheet]) -> None:
    """Write a workbook, whole or not at all. Text is always text, and never a formula."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    with replacing(path) as draft:  # Sheets go through temporary files, which may fail as well.
        try:
            for sheet in sheets:
                _fill(book.create_sheet(sheet.title), sheet)
            book.save(content := io.BytesIO())
            draft.write_bytes(content.getvalue())
        finally:
            for target in book.worksheets:  # An open one would fail once more, aloud, when Python collects it.
                with contextlib.suppress(Exception):
                    target.close()


def write_workbook(path: Path, title: str, rows: Sequence[Sequence[Any]], headers: Sequence[int] = (0,)) -> None:
    """Write a workbook of one sheet."""
    write_sheets(path, [Sheet(title, rows, headers)])
