"""Numbers as people type them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from aad.errors import InputError, brief

MAX_LENGTH = 40

_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_TWO_WAYS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # Such as 1.234: a fraction, or thousands?
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{signs}][0-9]{{3}})+(?:[{mark}][0-9]*)?")
            for mark, signs in ((".", ", '\u2019"), (",", ". '\u2019"))}  # fmt: skip


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'").strip()


def _read(text: str, mark: str) -> Decimal | None:
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+0-9{mark}]", "", text)
    if mark == "," and "." in text:
        return None
    return Decimal(text.replace(mark, ".")) if _PLAIN.fullmatch(text.replace(mark, ".")) else None


def decimal_mark(cells: Iterable[Any], usual: str | None) -> str | None:
    """Return the decimal mark that a file's numbers show; `usual` if they show none, and None if both."""
    shown: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdecimal() and len(cell) <= MAX_LENGTH:
            marks = [mark for mark in ".," if _read(_normal(cell), mark) is not None]
            shown.update(marks if len(marks) == 1 else ())
    return usual if not shown else shown.pop() if len(shown) == 1 else None


def read_number(value: Any, mark: str | None) -> int | Decimal:
    """Read a cell or a JSON value. `mark` settles numbers that could be read two ways."""
    if type(value) is int:
        return value
    if isinstance(value, str) and len(value) <= MAX_LENGTH:
        if value.isascii() and value.isdecimal():
            return int(value)
        text = _normal(value)
        if _TWO_WAYS.fullmatch(text) and mark is None:
            whole = re.sub("[.,]", "", text)
            raise InputError(
                f"{brief(value)} could be a fraction or thousands; write {whole}, or add a decimal: {text}0"
            )
        for candidate in (mark or ".", ".", ","):
            if (number := _read(text, candidate)) is not None:
                return number
    if isinstance(value, float | Decimal) and abs(float(value)) < 1e300:
        # A spreadsheet keeps 15 digits, and what follows is the noise of binary fractions.
        return Decimal(f"{value:.15g}")
    if isinstance(value, str) and value.startswith("="):
        raise InputError("this formula has no value yet; open the file in a spreadsheet, let it compute, and save it")
    raise InputError("a number is missing" if value is None else f"{brief(str(value))} is not a number")
