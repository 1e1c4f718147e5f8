"""The template that shows everything. It is kept as the planner would type it, since a `Shop` has no speeds."""

import csv
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

from aad.files import Sheet

from .files import read_shop, write_shop, write_spreadsheet

SOURCE = Path(__file__).parents[1] / "templates" / "full_template.csv"


def _typed(cell: str) -> Any:
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*", cell):
        return datetime.fromisoformat(cell) if " " in cell else date.fromisoformat(cell)
    if re.fullmatch(r"[\d.]+", cell):
        return int(cell) if cell.isdecimal() else float(cell)
    return cell or None


def write_full_template(path: Path) -> None:
    if path.suffix.lower() == ".json":
        return write_shop(read_shop(SOURCE), path)
    sheets = []
    for part in SOURCE.read_text(encoding="utf-8").split("\n# Sheet: ")[1:]:
        title, *lines = part.rstrip("\n").split("\n")
        rows = [list(map(_typed, row)) for row in csv.reader(lines)]
        headers = [at for at, row in enumerate(rows) if len(row) > 1 and (at == 0 or len(rows[at - 1]) < 2)]
        sheets.append(Sheet(title, rows, headers[title == "Shop" :]))
    write_spreadsheet(sheets, path)
