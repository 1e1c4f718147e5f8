"""Values that can be read, but are more likely slips than meant. Each gets a warning."""

import contextlib
import itertools
from collections.abc import Iterator
from datetime import time, timedelta

from aad import InputError

from ..calendars import DAY, Shift
from ..shop import Shop
from .dates import clock_text, read_date, read_duration
from .raw import Cell, RawShop
from .values import Times, number_in, own_unit

HOUR = 3600
MOST_SPEED = 20


def _shifts(raw: RawShop, shifts: tuple[Shift, ...]) -> Iterator[tuple[Cell, str]]:
    cells, hours = {shift: period.start for shift, period in zip(shifts, raw.shifts)}, dict[object, int]()
    for shift, cell in cells.items():
        owner = shift.stage, shift.machine
        hours[owner] = hours.get(owner, 0) + len(shift.days) * (shift.end - shift.start)
        if HOUR <= shift.start <= 2 * HOUR and shift.end <= 7 * HOUR:
            yield cell, f"this shift is at night; the afternoon is written {clock_text(shift.start + DAY // 2)}"
    for inner, outer in itertools.permutations(list(cells)[:300], 2):
        is_inside = outer.start <= inner.start and inner.end <= outer.end and {*inner.days} <= {*outer.days}
        if is_inside and inner[3:] == outer[3:]:
            yield cells[inner], "this shift lies within another and adds nothing; for a break, leave a gap between two"
    for shift, cell in cells.items():
        wider = hours.get((shift.stage, None) if shift.machine is not None else None) or hours.get((None, None), 0)
        if 3 * hours[shift.stage, shift.machine] < wider:
            yield cell, "a stage's or a machine's own shifts replace all others; repeat the usual ones for it too"


def _moments(raw: RawShop, times: Times) -> Iterator[tuple[Cell, str]]:
    for cells in ([lot.due for lot in raw.lots], [lot.release for lot in raw.lots]) if times.start else ():
        bare = [cell for cell in cells if cell.value not in (None, 0, "0") and own_unit(cell).unit is None]
        numbers = [cell for cell in bare if read_date(cell.value, times.day_first) is None]
        if raw.is_sheet and 0 < len(numbers) < len(bare):
            yield numbers[0], f"this number stands among dates, and is taken as {times.unit} from the start"
    for period in raw.closed if times.start else ():
        if (times.moment(period.start if period.end.value is None else period.end, ends_day=True) or 0) < 0:
            yield period.start, "this is over before the start date, so it closes nothing"


def _paces(raw: RawShop) -> Iterator[tuple[Cell, str]]:
    for cell in raw.speeds.values():
        with contextlib.suppress(InputError):  # A percentage.
            if number_in(cell, raw.decimal_mark) >= MOST_SPEED:
                yield cell, f"this machine is taken to be {cell.value} times as fast; a percentage needs its % sign"
    for given in (given for lot in raw.lots for given in lot.unit_time if isinstance(given, Cell)):
        seconds = read_duration(given.value) if isinstance(given.value, time | timedelta) else None
        if seconds and seconds >= HOUR:
            yield given, "this is taken as hours and minutes for one unit; minutes and seconds are written 0:02:30"


def doubts_about(raw: RawShop, shop: Shop, times: Times) -> list[str]:
    """Return each kind of doubt once, at its first place."""
    found = [*_shifts(raw, shop.shifts), *_moments(raw, times), *_paces(raw)]
    return [f"{cell.place}: {doubt}" for doubt, cell in {doubt: cell for cell, doubt in reversed(found)}.items()]
