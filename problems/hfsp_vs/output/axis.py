"""The time axis of a chart, on which the hours when the whole shop is closed are folded up."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta

import numpy as np

from aad import Array

from ..calendars import Calendar, merged
from ..clocks import Clock

FOLDED = 0.004  # The width of a fold, as a share of the open time.


def closed_for_all(calendars: Iterable[Calendar], end: int) -> list[tuple[int, int]]:
    edges = ([0, *each.spans.clip(0, end).ravel().tolist(), end] for each in set(calendars))
    opened = merged(span for own in edges for span in zip(own[::2], own[1::2]))
    gaps = [0, *(edge for span in opened for edge in span), end]
    return list(merged(zip(gaps[::2], gaps[1::2])))


def knots_of(calendars: Iterable[Calendar], end: int) -> Array:
    """Return times and their places on the axis, from 0 to 1, between which it runs evenly."""
    closed = closed_for_all(calendars, end)
    width = min(FOLDED, 0.2 / max(len(closed), 1)) * max(end - sum(b - a for a, b in closed), 1)
    knots = [(0.0, 0.0)]
    for start, stop in (span for span in closed if span[1] - span[0] > 4 * width):
        place = knots[-1][1] + start - knots[-1][0]
        knots += [(start, place), (stop, place + width)]
    knots.append((end, knots[-1][1] + end - knots[-1][0]))
    return np.asarray(np.divide(knots, [1, knots[-1][1]]))


def spaced(marks: Sequence[tuple[float, str]], gap: float) -> list[tuple[float, str]]:
    """Of marks that crowd, as those in a fold do, keep the last."""
    kept: list[tuple[float, str]] = []
    for place, text in reversed(marks):
        if not kept or kept[-1][0] - place >= gap:
            kept.append((place, text))
    return kept[::-1]


def date_marks(clock: Clock, end: int, count: int) -> list[tuple[float, str]]:
    """Return times in ticks with their labels: some hours of a short plan, or else days."""
    start = clock.start
    hours, midnight = end / clock.ticks_per_second / 3600, datetime.combine(start.date(), time())
    step = next((each for each in (0.25, 1, 2, 4) if hours / each < 2 * count), 24 * -(-hours // (24 * 4 * count)))
    moments = [midnight + timedelta(hours=step * number) for number in range(int((hours + 24) / step) + 1)]
    form = "%a %d %b" if step >= 24 else "%a %H:%M"
    marks = [(max(clock.time_of(each), 0), each.strftime(form)) for each in moments]
    return [mark for mark, moment in zip(marks, moments) if mark[0] <= end and (moment >= start or step >= 24)]
