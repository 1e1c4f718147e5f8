"""When a machine is closed, and how work that pauses then maps to the clock. All times are in ticks."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from aad import Array

from .clocks import DAY, WEEK, Clock

Spans = tuple[tuple[int, int], ...]
_ALL_TIME = np.iinfo(np.int64)


class Shift(NamedTuple):
    """Working hours on some weekdays, of which Monday is 0.

    `start` and `end` are seconds from that day's midnight, so a night shift ends after 86,400. Without a `machine` it
    holds for a whole stage, and without a `stage` for the shop.
    """

    days: tuple[int, ...]
    start: int
    end: int
    stage: int | None = None
    machine: int | None = None


def merged(spans: Iterable[Sequence[int]]) -> Spans:
    """Sort spans, join those that touch, and drop what is empty."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(map(tuple, spans)):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return tuple(joined)


def without(spans: Iterable[Sequence[int]], holes: Iterable[Sequence[int]]) -> Spans:
    """Return what is left of spans once others are cut out of them."""
    left = _cut_out(*(np.array(merged(each), np.int64).reshape(-1, 2) for each in (spans, holes)))
    return tuple(map(tuple, left.tolist()))


def within(spans: Iterable[Sequence[int]], first: float = -math.inf, last: float = math.inf) -> Spans:
    """Return what lies between two times."""
    return merged((int(max(start, first)), int(min(end, last))) for start, end in spans)


def _joined(spans: Array) -> Array:
    """`merged`, for the millions of spans that shifts may come to."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        return spans
    spans = spans[spans[:, 0].argsort()]
    starts, ends = spans[:, 0], np.maximum.accumulate(spans[:, 1])
    apart = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.append(True, apart)], ends[np.append(apart, True)]])


def _cut_out(spans: Array, holes: Array) -> Array:
    def gaps(among: Array) -> Array:
        return _joined(np.hstack([_ALL_TIME.min, _joined(among).ravel(), _ALL_TIME.max]).reshape(-1, 2))

    return gaps(np.vstack([gaps(spans), holes])) if len(holes) else spans


def weekly_pauses(shifts: Iterable[Shift], first_second: int) -> Spans:
    """Return the seconds between shifts, in a week that begins this many seconds after a Monday's midnight."""
    begun = (((day * DAY + each.start - first_second) % WEEK, each) for each in shifts for day in each.days)
    return without(
        [(0, WEEK)], ((at - past, at - past + each.end - each.start) for at, each in begun for past in (0, WEEK))
    )


def shifts_for(shifts: Sequence[Shift], stage: int | None, machine: int | None) -> tuple[Shift, ...]:
    """A machine's own shifts replace its stage's, and those the shop's."""
    owners = ((stage, machine), (stage, None), (None, None))
    return next(filter(None, (tuple(each for each in shifts if each[3:] == owner) for owner in owners)), ())


class Hours(NamedTuple):
    """A machine's `closed` spans, and the `pauses` that come again after each `week` unless there is `overtime`.

    With a `clock` that is changed now and then, the pauses keep their place on its face.
    """

    closed: Spans = ()
    pauses: Spans = ()
    week: int = 0
    overtime: Spans = ()
    clock: Clock | None = None

    def longest_wait(self, work: int) -> int:
        """Return a bound on the closed time that falls into so much work, whenever that begins."""
        lengths = [end - start for start, end in self.closed]
        if not self.pauses:
            return sum(lengths)
        each_week = max(self.week - sum(end - start for start, end in self.pauses), 1)
        lost = sum(min(length, -(-length // self.week) * each_week) for length in lengths)
        weeks = -(-(work + lost) // each_week)
        return (weeks + (2 + weeks // 25 if self.clock else 0)) * self.week - work

    def count_spans(self, until: int) -> int:
        return len(self.closed) + (len(self.pauses) * (until // self.week + 1) if self.pauses else 0)

    def calendar(self, until: int) -> "Calendar":
        spans = np.array(self.closed, np.int64).reshape(-1, 2)
        if self.pauses:
            weeks = self.week * np.arange(until // self.week + 1 + bool(self.clock))
            pauses = (weeks[:, None, None] + np.array(self.pauses)).reshape(-1, 2)
            pauses = self.clock.times_of(pauses) if self.clock else pauses
            spans = np.vstack([spans, _cut_out(pauses, np.array(self.overtime, np.int64).reshape(-1, 2))])
        return Calendar(_joined(spans))


class Calendar:
    """Closed spans that are sorted and apart. The methods take numbers or arrays."""

    def __init__(self, spans: Array) -> None:
        self.spans = spans
        self._lost = np.append(0, np.cumsum(spans[:, 1] - spans[:, 0])) - np.diff(spans.clip(max=0)).sum()
        self._worked_before = spans[:, 0] - self._lost[:-1]
        self._ends = np.append(0, spans[:, 1])

    def worked(self, time: Any) -> Any:
        """Return the open time from 0 to `time`."""
        begun = np.searchsorted(self.spans[:, 0], time, "right")
        return np.where(begun > 0, np.maximum(time, self._ends[begun]), time) - self._lost[begun]

    def finish(self, start: Any, work: Any) -> Any:
        """Return when work ends that may begin at `start`."""
        total = self.worked(start) + work
        return np.maximum(start, total + self._lost[np.searchsorted(self._worked_before, total)])

    def begin(self, end: Any, work: Any) -> Any:
        """Return the latest start of work that is done by `end`."""
        total = self.worked(end) - work
        return np.minimum(end, total + self._lost[np.searchsorted(self._worked_before, total, "right")])
