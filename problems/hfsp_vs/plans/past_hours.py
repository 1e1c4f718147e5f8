"""The machines' hours at a replanning. Changed shifts hold from now, while downtime may be reported afterwards."""

import functools
from collections.abc import Collection
from dataclasses import replace

from ..calendars import Calendar, Hours, Spans, merged, within, without
from ..past import Past
from ..shop import Shop, hours_of
from .renaming import Renaming


def _with_spans(shop: Shop, hours: list[list[Hours]]) -> Shop:
    closed, overtime = (
        tuple(tuple(getattr(each, name) for each in stage) for stage in hours) for name in ("closed", "overtime")
    )
    return replace(
        shop, closed=closed if any(map(any, closed)) else (), overtime=overtime if any(map(any, overtime)) else ()
    )


def with_past_hours(renaming: Renaming) -> Shop:
    """Return the changed shop, with closed spans and overtime that restore the old plan's hours until now."""
    now, hours = renaming.now, hours_of(renaming.new)

    def until_now(calendar: Calendar) -> Spans:
        return merged(calendar.spans.clip(max=now).tolist())

    @functools.cache
    def restored(own: Hours, old: Calendar) -> Hours:
        was, would_be = until_now(old), until_now(own.calendar(now))
        closed, overtime = without(was, would_be), without(would_be, [*was, *own.closed])
        return own._replace(closed=merged([*own.closed, *closed]), overtime=merged([*own.overtime, *overtime]))

    for old_stage, calendars in enumerate(renaming.old_calendars):
        for old_machine, calendar in enumerate(calendars):
            if place := renaming.place(old_stage, old_machine):
                hours[place[0]][place[1]] = restored(hours[place[0]][place[1]], calendar)
    return _with_spans(renaming.new, hours)


def with_hours_since_begun(shop: Shop, past: Past, given: Shop) -> Shop:
    """Drop the restored hours of earlier weeks, as far as no work in the plan had begun by then."""
    entries = [*past.operations, *past.parts, *(each.part for each in past.resumptions if each.part)]
    first = min([0, *(each.setup[0] for each in entries), *(each.since for each in past.resumptions)])

    @functools.cache
    def since(own: Hours, stated: Hours) -> Hours:
        return own._replace(closed=merged([*within(own.closed, first), *stated.closed]))

    return _with_spans(shop, [list(map(since, *stage)) for stage in zip(hours_of(shop), hours_of(given))])


def with_repairs(shop: Shop, now: int, places: Collection[tuple[int, int]] | None = None) -> Shop:
    """A machine that is now said to be busy beyond the present does no work of the plan until then."""
    hours = hours_of(shop)
    for stage, times in enumerate(shop.busy_until):
        for machine, (time, own) in enumerate(zip(times, hours[stage])):
            if time > now and (places is None or (stage, machine) in places):
                hours[stage][machine] = own._replace(closed=merged([*own.closed, (now, time)]))
    return _with_spans(shop, hours)
