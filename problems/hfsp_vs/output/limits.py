"""Where a plan breaks a limit on waiting, as a replanning may have to, or keeps one only by the letter."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..calendars import Calendar
from ..past import Key, Operation
from ..plans.saved import entries_of
from ..shop import Shop, calendars_of, longest_wait, places_before, upstream_stages
from .words import first_few, length_text, time_text

MOST_NAMED = 5


class _Sublot(NamedTuple):
    """A sublot with all its pieces, if it was interrupted. `cut` counts the lot's units up to its last."""

    cut: int
    start: int
    end: int
    longest_pause: int


def _sublots(parts: list[Operation], calendars: list[Calendar]) -> list[_Sublot]:
    sublots, cut, goes_on = list[_Sublot](), 0, False
    for part in parts:
        spans = calendars[part.machine].spans
        for units, start, end in part.sublots:
            inside = spans[spans[:, 0].searchsorted(start, "right") : spans[:, 1].searchsorted(end)]
            cut, pause = cut + units, int((inside[:, 1] - inside[:, 0]).max(initial=0))
            if goes_on:
                piece, goes_on = sublots.pop(), False
                start, pause = piece.start, max(pause, piece.longest_pause, start - piece.end)
            sublots.append(_Sublot(cut, start, end, pause))
        goes_on = part.is_cut_short
    return sublots


def _longest(shop: Shop, lengths: Mapping[Key, int], place: str) -> str:
    named = sorted(lengths.items(), key=lambda pair: -pair[1])
    texts = [
        f"{shop.lot_names[lot]} {place} {shop.stage_names[stage]} ({length_text(shop, length)})"
        for (lot, stage), length in named
    ]
    return first_few(texts, MOST_NAMED)


def _wait_lines(shop: Shop, parts: Mapping[Key, list[Operation]], now: int) -> Iterator[str]:
    calendars, upstream = calendars_of(shop, max(own[-1].end for own in parts.values())), upstream_stages(shop)
    waits, pauses = dict[Key, int](), dict[Key, int]()
    for (lot, stage), own in parts.items():
        if (limit := longest_wait(shop, stage)) is None or (above := int(upstream[stage, lot])) < 0:
            continue
        feeders, sublots = _sublots(parts[lot, above], calendars[above]), _sublots(own, calendars[stage])
        cuts, lag = [each.cut for each in feeders], int(shop.transport[above, lot])
        for done, each in zip([0, *(each.cut for each in sublots)], sublots):
            if each.start >= now and (wait := each.start - feeders[bisect.bisect(cuts, done)].end - lag) > limit:
                waits[lot, stage] = max(waits.get((lot, stage), 0), wait)
        if (pause := max((each.longest_pause for each in feeders if each.end > now), default=0)) > limit:
            pauses[lot, above] = pause
    if waits:
        yield f"Waiting longer than the max wait: {_longest(shop, waits, 'before')}."
    if pauses:
        said = "A max wait counts from a sublot's end, so units that are made before a pause stand for longer"
        yield f"{said}: {_longest(shop, pauses, 'at')}."


def _buffer_lines(shop: Shop, parts: Mapping[Key, list[Operation]], now: int) -> Iterator[str]:
    changes, upstream = defaultdict[int, list[tuple[int, int]]](list), upstream_stages(shop)
    for (lot, stage), own in parts.items():
        if places_before(shop, stage) is not None and (above := int(upstream[stage, lot])) >= 0:
            arrival = max(parts[lot, above][-1].leaves + int(shop.transport[above, lot]), now)
            changes[stage] += [(arrival, 1), (own[0].start, -1)] * (arrival < own[0].start)
    for stage, steps in sorted(changes.items()):
        steps.sort()
        counts = zip(steps, itertools.accumulate(step for _, step in steps))
        if times := [time for (time, _), count in counts if count > (places_before(shop, stage) or 0)]:
            yield f"The buffer before {shop.stage_names[stage]} is overfull, first at {time_text(shop, times[0])}."


def limit_lines(shop: Shop, solution: Mapping[str, Any]) -> Iterator[str]:
    if not (shop.past or shop.closed or shop.shifts) or not (shop.max_wait or shop.buffers):
        return
    parts, now = defaultdict[Key, list[Operation]](list), shop.past.now if shop.past else 0
    for each in entries_of(shop, solution):
        parts[each.key].append(each)
    yield from _wait_lines(shop, parts, now)
    yield from _buffer_lines(shop, parts, now)
