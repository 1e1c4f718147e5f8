"""The hours of single dates: holidays, downtime, overtime and shifts that are given by date."""

import functools
import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from aad import InputError

from ...calendars import Shift, Spans, merged, shifts_for, within, without
from ...clocks import DAY
from ...shop import MAX_HORIZON
from ..dates import clock_text, is_whole_day, shows_clock
from ..raw import EMPTY, Owner, Period, RawShop, listed, warn
from ..values import Times
from . import MAX_ENTRIES
from .shifts import clock_span


class _Span(NamedTuple):
    start: int
    end: int
    period: Period
    days: tuple[datetime, datetime] | None  # Its first and last midnight, if it is made of whole days.


def _ends_day(period: Period, first: datetime | None, last: datetime | None) -> bool:
    """A date alone counts whole. One at 00:00 does too, unless the span begins at a time of day."""
    if last is None or not (is_whole_day(last) and shows_clock(period.end.value)):
        return True
    is_exact = first is not None and first < last and not (is_whole_day(first) and shows_clock(period.start.value))
    taken = (
        "as that day begins; write the date alone to take in the whole day"
        if is_exact
        else "with the end of that day; write the day before to leave it out"
    )
    warn(f"{period.end.place}: a span to 00:00 is taken to end {taken}")
    return not is_exact


def _on_date(period: Period, times: Times) -> _Span:
    """Read a date with two clock times, or with none."""
    if period.start.value is None and period.end.value is None:
        return _span(period._replace(start=period.days, days=EMPTY), times)
    if (date := times.date_in(period.days)) is None or not is_whole_day(date):
        raise InputError(f"{period.days.place}: expected a date alone, as in 2027-01-31")
    start, end = (times.of_date(date + timedelta(seconds=each), period.days) for each in clock_span(period, True))
    return _Span(start, end, period, None)


def _span(period: Period, times: Times) -> _Span:
    if period.days is not EMPTY:
        return _on_date(period, times)
    first, last = times.date_in(period.start), times.date_in(period.end)
    is_one_day = period.end.value is None and first is not None and is_whole_day(first)
    ends_day = _ends_day(period, first, last)
    start, end = times.moment(period.start), times.moment(period.start if is_one_day else period.end, ends_day)
    if start is None or end is None:
        cause = "a time is missing; only a whole day needs no end"
        raise InputError(f"{(period.start if start is None else period.end).place}: {cause}")
    if end < start:
        raise InputError(f"{period.end.place}: a span must end after it begins")
    last = first if is_one_day else last
    if first and last and is_whole_day(first) and is_whole_day(last) and ends_day:
        return _Span(start, end, period, (first, last + timedelta(days=1)))
    return _Span(start, end, period, None)


def _by_owner(periods: Sequence[Period], times: Times, if_over: str = "has no effect") -> dict[Owner, list[_Span]]:
    spans: dict[Owner, list[_Span]] = {}
    for period in periods:
        spans.setdefault((period.stage, period.machine), []).append(_span(period, times))
    if over := [each.period for own in spans.values() for each in own if each.end < 0 and times.start]:
        dates = [(each.start if each.days is EMPTY else each.days) for each in over]
        texts = [str(each.value) for each in dates]
        warn(f"{dates[0].place}: this is over before the start date, and so {if_over}: {listed(texts)}")
    return spans


def _around_nights(span: _Span, shifts: Sequence[Shift], times: Times) -> tuple[int, int]:
    """A holiday takes out the shifts that begin on it, whole."""
    if span.days is None:
        return span.start, span.end
    spills = [
        max([0, *(each.end - DAY for each in shifts if (day.weekday() - 1) % 7 in each.days)]) for day in span.days
    ]
    if not any(spills):
        return span.start, span.end
    place = span.period.start.place
    if not span.period.is_holiday:
        warn(f"{place}: this day cuts a night shift at midnight; give clock times, or list it under 'holidays'")
        return span.start, span.end
    warn(
        f"{place}: this holiday takes out the night shift that begins on it, until {clock_text(max(spills))}; "
        "for the night before, list a closed span with clock times"
    )
    start, end = (
        times.of_date(day + timedelta(seconds=spill), span.period.start) for day, spill in zip(span.days, spills)
    )
    return start, end


class DatedHours:
    """Each machine's closed spans and overtime."""

    def __init__(self, raw: RawShop, machines: Sequence[int], shifts: Sequence[Shift], times: Times) -> None:
        self._shifts, self._times, self._known = shifts, times, dict[Any, tuple[Spans, Spans]]()
        self._closed = _by_owner(raw.closed, times, "delays only begun work of an older plan, with --replan")
        self._overtime, self._dated = _by_owner(raw.overtime, times), _by_owner(raw.dated_shifts, times)
        if (
            sum(len(each.get((None, None), ())) for each in (self._closed, self._overtime, self._dated)) * sum(machines)
            > MAX_ENTRIES
        ):
            place = [*raw.closed, *raw.overtime, *raw.dated_shifts][0].start.place
            raise InputError(f"{place}: there are more than {MAX_ENTRIES:,} closed spans on all machines")
        self._owners = {*self._closed, *self._overtime, *self._dated, *(each[3:] for each in shifts)}
        self._of = [
            [self._of_machine(stage, machine) for machine in range(count)] for stage, count in enumerate(machines)
        ]
        self.end = max([0, *(spans[-1][1] for stage in self._of for own in stage for spans in own if spans)])

    def _between_dated_shifts(self, owners: Sequence[Owner], has_weekly: bool, overtime: Spans) -> Spans:
        if not (own := next((self._dated[each] for each in reversed(owners) if each in self._dated), None)):
            return ()
        last = max(own, key=lambda each: each.end)
        if has_weekly:
            readings = "head the table 'overtime' if they add to those, and list closed spans for what they replace"
            raise InputError(
                f"{own[0].period.start.place}: shifts on dates could add to the weekly ones or replace them; {readings}"
            )
        warn(f"{last.period.end.place}: no shifts are given after this one, so from then on machines never close")
        return without([(0, last.end)], [*(each[:2] for each in own), *overtime])

    def _of_machine(self, stage: int, machine: int | None) -> tuple[Spans, Spans]:
        """Overtime opens whole days that are closed for all whom it concerns, as holidays are. It opens no downtime."""
        machine = machine if (stage, machine) in self._owners else None
        if (stage, machine) not in self._known:
            owners, shifts = (
                dict.fromkeys([(None, None), (stage, None), (stage, machine)]),
                shifts_for(self._shifts, stage, machine),
            )
            closed, overtime = list[tuple[int, int]](), merged([])
            for owner in reversed(owners):
                overtime = merged([*overtime, *(each[:2] for each in self._overtime.get(owner, ()))])
                own = self._closed.get(owner, ())
                closed += [each[:2] for each in own if not each.days]
                closed += without([_around_nights(each, shifts, self._times) for each in own if each.days], overtime)
            closed += self._between_dated_shifts(list(owners), bool(shifts), overtime)
            self._known[stage, machine] = merged(closed), overtime
        return self._known[stage, machine]

    def fields(self, tick: int) -> dict[str, Any]:
        def in_ticks(kind: int, first: int, last: float = math.inf) -> tuple[tuple[Spans, ...], ...]:
            @functools.cache
            def part_of(spans: Spans) -> Spans:
                return within(((a // tick, b // tick) for a, b in spans), first, last)

            spans = tuple(tuple(part_of(own[kind]) for own in stage) for stage in self._of)
            return spans if any(map(any, spans)) else ()

        earlier = in_ticks(0, -MAX_HORIZON, 0) if self._times.start else ()
        return {"closed": in_ticks(0, 0), "overtime": in_ticks(1, 0), "closed_earlier": earlier}
