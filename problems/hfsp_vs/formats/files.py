"""Telling the formats apart by their content, and writing them by the file's name."""

import contextlib
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from aad import InputError, read_text
from aad.files import (
    Sheet,
    csv_rows,
    file_and_part,
    parse_json,
    read_bytes,
    separator_of,
    workbook_rows,
    write_csv,
    write_sheets,
    write_text,
)

from ..derived import with_earlier_spans
from ..shop import Shop
from .checks import build_shop
from .classic import from_classic
from .json_reader import from_json
from .json_writer import to_json
from .raw import RawShop
from .sheet_writer import to_sheets
from .sheets.reader import from_rows

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name before every warning and error."""

    def named(message: object) -> str:
        return str(message) if str(message).startswith(f"{path}:") else f"{path}: {message}"

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except InputError as error:
        raise InputError(named(error)) from None
    finally:
        for message in dict.fromkeys(named(each.message) for each in caught if each.category is UserWarning):
            warnings.warn(message, stacklevel=1)


def _raw_shop(path: Path, sheet: str) -> RawShop:
    start = read_bytes(path)[:4] if path.is_file() else b""  # A pipe can be read only once.
    if start == _OLD_OFFICE:
        raise InputError("this is an old .xls workbook, or one with a password; save it as plain xlsx or CSV")
    if start == _ZIP:
        return from_rows(workbook_rows(path), None, sheet)
    text = read_text(path)
    if sheet:
        raise InputError("only a workbook has sheets to choose from")
    if re.match(r"\s*[\[{]", text) or path.suffix.lower() == ".json":
        return from_json(parse_json(text, path, exact=True))
    if re.match(r"\s*[0-9][0-9 \t]*(\n|$)", text) and path.suffix.lower() != ".csv":
        return from_classic(text)
    # A file with commas between cells comes from where the decimal mark is the point.
    return from_rows(csv_rows(text, path), "." if separator_of(text) == "," else None)


def read_shop(given: Path) -> Shop:
    path, sheet = file_and_part(given)
    with _naming(path):
        return build_shop(_raw_shop(path, sheet), path.stem)


def write_spreadsheet(sheets: Sequence[Sheet], path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        write_sheets(path, sheets)
    elif path.suffix.lower() == ".csv":
        write_csv(path, [row for sheet in sheets for row in ([], *sheet.rows)][1:])
    else:
        raise InputError(f"{path}: instances are written as .json, .csv or .xlsx")


def write_shop(shop: Shop, path: Path) -> None:
    shop = with_earlier_spans(shop)
    if path.suffix.lower() == ".json":
        write_text(path, to_json(shop))
    else:
        write_spreadsheet(to_sheets(shop), path)
