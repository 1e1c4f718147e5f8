"""From cells to whole numbers: counts, weights, durations in any unit, and moments that may be dates."""

import contextlib
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from aad import InputError
from aad.errors import brief
from aad.files import read_number

from ..calendars import SECONDS_IN
from .dates import is_whole_day, read_date, read_duration, unit_named
from .raw import Cell, warn

MAX_DECIMALS = 6
MILLION = 1_000_000
MAX_HORIZON = 10**13  # In ticks. The decoder packs a time and an index into 64 bits.
MOST_ROUNDING, UNFELT_ROUNDING = 0.01, 0.0001  # As shares of a time.
_SERIAL_ZERO = datetime(1899, 12, 30)  # Spreadsheets count their dates in days from here.


@contextlib.contextmanager
def blaming(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from None


def number_in(cell: Cell, mark: str | None) -> int | Decimal:
    try:
        return read_number(cell.value, mark)
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from None


def count_in(cell: Cell, limit: int, mark: str | None = ".") -> int:
    number = number_in(cell, mark)
    if not 1 <= number <= limit or number != int(number):
        raise InputError(f"{cell.place}: must be a whole number from 1 to {limit:,}, not {str(number)[:30]}")
    return int(number)


def own_unit(cell: Cell) -> Cell:
    """Move a unit that is written in the cell, as in ``90 s`` or ``1:30:00``, out of its value."""
    if cell.value is None or type(cell.value) in (int, float, Decimal) or cell.is_rate:
        return cell
    if (seconds := read_duration(cell.value)) is not None:
        return Cell(seconds, cell.place, "seconds")
    parts = re.fullmatch(r"(.{0,40}[0-9])\s*([^\W\d]+\.?)", str(cell.value)[:60])
    return Cell(parts[1], cell.place, unit) if parts and (unit := unit_named(parts[2])) else cell


class Times:
    """Reads times into millionths of the shop's `unit`, and learns how many decimals the file needs.

    A time with more than `most_decimals` is rounded.
    """

    def __init__(self, mark: str | None, unit: str | None, most_decimals: int = MAX_DECIMALS) -> None:
        self.mark, self.unit, self.step = mark, unit, int(10 ** (MAX_DECIMALS - most_decimals))
        self.start: datetime | None = None
        self.day_first: bool | None = None
        self.doubts_numbers = False  # Whether a bare number may stand for a date.
        self.tick = MILLION  # All times so far are multiples of it.
        self.rounded: list[str] = []
        self.units_met: set[str | None] = set()

    def _whole(self, time: int | Fraction, place: str | None, is_converted: bool = False) -> int:
        """What aad itself has divided is rounded in silence, if the error is too small to matter."""
        exact = time * MILLION
        millionths = exact if isinstance(exact, int) else self.step * round(exact / self.step)
        if place is not None and millionths != exact:
            error = abs(float(millionths / exact) - 1)
            if error > MOST_ROUNDING:
                raise InputError(f"{place}: {float(time):.3g} is too short to be counted; use a smaller time unit")
            if not is_converted or error > UNFELT_ROUNDING:
                self.rounded.append(place)
        while millionths % self.tick:
            self.tick //= 10
        return millionths

    def of_seconds(self, seconds: float) -> int:
        return self._whole(Fraction(round(seconds), SECONDS_IN[self.unit or "minutes"]), None)

    def _amount(self, cell: Cell) -> int | Fraction:
        number = number_in(cell := own_unit(cell), self.mark)
        if not -MAX_HORIZON <= number <= MAX_HORIZON:
            cause = f"times above {MAX_HORIZON:.0e} would overflow"
            raise InputError(f"{cell.place}: {cause}, and this is {str(number)[:30]}")
        if cell.is_rate and number <= 0:
            raise InputError(f"{cell.place}: a rate must be above 0; write - for a stage that the lot skips")
        amount = number if type(number) is int else Fraction(round(Decimal(number) * 10**30), 10**30)
        amount = 1 / max(Fraction(amount), Fraction(1, MAX_HORIZON)) if cell.is_rate else amount
        self.units_met.update([cell.unit] if number else [])
        if cell.unit in (None, self.unit):
            return amount
        return amount * Fraction(SECONDS_IN[str(cell.unit)], SECONDS_IN[self.unit or "minutes"])

    def duration(self, cell: Cell, speed: Fraction | None = None) -> int:
        if (amount := self._amount(cell)) < 0:
            raise InputError(f"{cell.place}: a time cannot be negative, and this is {str(cell.value)[:30]}")
        is_converted = bool(speed) or cell.is_rate or own_unit(cell).unit not in (None, self.unit)
        return self._whole(amount / speed if speed else amount, cell.place, is_converted)

    def moment(self, cell: Cell, ends_day: bool = False) -> int | None:
        """Read a time from the start, or a date. With `ends_day`, a date without a clock time means its end."""
        if cell.value is None:
            return None
        is_number = type(cell.value) in (int, float, Decimal) or str(cell.value).isdecimal()
        with blaming(cell):
            date = (
                None if is_number and (cell.unit or not self.doubts_numbers) else read_date(cell.value, self.day_first)
            )
        if date is None:
            self._refuse_lookalikes(cell)
            return self._whole(self._amount(cell), cell.place)
        if self.start is None:
            advice = "give the setting 'start date' (start_date in JSON), or a time from the start"
            raise InputError(f"{cell.place}: {brief(str(cell.value))} is a date, and the plan has no start; {advice}")
        return self.of_seconds((date + timedelta(days=ends_day and is_whole_day(date)) - self.start).total_seconds())

    def _refuse_lookalikes(self, cell: Cell) -> None:
        if self.start is None:
            return
        if read_duration(cell.value) is not None or ":" in str(cell.value):
            raise InputError(f"{cell.place}: {brief(str(cell.value))} needs its date too, as in 2027-01-31 14:30")
        is_bare = self.doubts_numbers and own_unit(cell).unit is None
        if is_bare and -100 < number_in(cell, self.mark) - (self.start - _SERIAL_ZERO).days < 750:
            advice = "format the cell as a date, or give a unit in its heading"
            raise InputError(f"{cell.place}: {cell.value} could be a spreadsheet's number for a date; {advice}")

    def warn_of_rounding(self) -> None:
        if places := list(dict.fromkeys(self.rounded)):
            more = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
            decimals = MAX_DECIMALS + 1 - len(str(self.step))
            warn(f"{places[0]}{more}: the time is rounded to {decimals} decimals")
