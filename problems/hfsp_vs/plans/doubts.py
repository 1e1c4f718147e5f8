"""The warnings of a replanning, where what has begun does not fit the changed shop or its reports."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..calendars import within, without
from ..formats.raw import listed, warn
from ..output.words import time_text
from ..past import Key, Operation, Report
from ..shop import Shop, hours_of, longest_wait
from .begun import Begun
from .renaming import Renaming

TO_REOPEN = "if they are not finished after all, give --replan the plan from before they dropped out"


def _warn_of(shop: Shop, lots: Iterable[int], doubt: str) -> None:
    if names := [shop.lot_names[lot] for lot in dict.fromkeys(lots)]:
        warn(doubt.replace("{}", listed(names)))


def _out_of_turn(begun: Begun) -> Iterator[int]:
    shop, ends = begun.shop, {lot: own[-1].end for (lot, _), own in sorted(begun.entries.items())}

    def is_over(lot: int, time: int) -> bool:
        stages = (stage for stage in range(shop.stages) if shop.visits[stage, lot])
        return all(begun.units_of((lot, stage)) == shop.units[lot] for stage in stages) and ends[lot] <= time

    for (lot, stage), own in begun.entries.items() if shop.after else ():
        if begun.upstream[stage, lot] < 0 and not all(is_over(other, own[0].start) for other in shop.after[lot]):
            yield lot


def _kept_waiting(begun: Begun) -> Iterator[int]:
    for (lot, stage), (first, *later) in begun.entries.items():
        if (wait := longest_wait(begun.shop, stage)) is not None and not later:
            for unit, (_, start, _) in zip(
                itertools.accumulate((each[0] for each in first.sublots), initial=1), first.sublots
            ):
                if (arrival := begun.arrival((lot, stage), unit)) is not None and start > arrival + wait:
                    yield lot


def warn_of_the_past(begun: Begun, moved: list[int]) -> None:
    shop = begun.shop
    early = (lot for (lot, _), own in begun.entries.items() if 0 < shop.release[lot] > own[0].start)
    _warn_of(shop, moved, "work on {} cannot have gone as planned in the changed shop, so its times have changed")
    _warn_of(shop, early, "work on {} has begun, so its later release is not used")
    _warn_of(shop, _out_of_turn(begun), "work on {} has begun, so it cannot come after the lots that it should")
    _warn_of(shop, _kept_waiting(begun), "work on {} has begun, and cannot keep the max wait at a stage that it is at")


def warn_of_gone(renaming: Renaming, entries: list[Operation], gone: list[Operation]) -> None:
    """From week to week, it is usual that finished lots go and new ones come."""
    old, now = renaming.old, renaming.now
    stopped = (each.lot for each in gone if each.end > now)
    _warn_of(old, stopped, "work on {} is under way but gone from the shop, so it is taken to stop")
    if renaming.lots.keys() - set(old.lot_names):
        unfinished = {each.lot for each in entries if each.end > now or not renaming.offset}
        missed = (each.lot for each in gone if each.lot in unfinished and old.lot_names[each.lot] not in renaming.lots)
        _warn_of(
            old, missed, "the shop no longer has {}, which had begun; a lot with a new name is made from the start"
        )


def warn_of_old_reports(renaming: Renaming, entries: list[Operation]) -> None:
    """A row that was left from the last replanning says that nothing has happened since."""
    old, new, offset = renaming.old, renaming.new, renaming.offset
    if old.past is None or (then := old.past.now - offset) >= renaming.now:
        return

    def named(shop: Shop, each: Report) -> tuple[Any, ...]:
        return shop.lot_names[each.lot], shop.stage_names[each.stage], *each[2:]

    known = {named(old, each.retimed(lambda time: time - offset)) for each in old.progress}
    updated = {each.lot for each in new.progress if named(new, each) not in known}
    due = {old.lot_names[each.lot] for each in entries if each.start < renaming.now and each.end > then}
    lots = (each.lot for each in new.progress if each.lot not in updated and new.lot_names[each.lot] in due)
    doubt = f"progress: the rows of {{}} are the same as at {time_text(new, then)}, so no later work counts as done"
    _warn_of(new, lots, f"{doubt}; bring them up to date, or delete them if all went as planned")


def warn_of_old_downtime(renaming: Renaming) -> None:
    old, hours = renaming.old, hours_of(renaming.new)
    for stage, calendars in enumerate(renaming.old_calendars if old.past and old.past.finished else ()):
        for machine, calendar in enumerate(calendars):
            closed = hours[place[0]][place[1]].closed if (place := renaming.place(stage, machine)) else ()
            if news := without(within(closed, last=-renaming.offset), calendar.spans.tolist()):
                cause = f"the new closed span from {time_text(renaming.new, news[0][0])} cannot delay them"
                warn(f"finished lots have dropped out of this plan, so {cause}; {TO_REOPEN}")
                return


def warn_of_undone(shop: Shop, now: int, plan: Mapping[Key, Operation]) -> None:
    furthest = {each.lot: each for each in sorted(shop.progress, key=lambda each: each.stage)}
    undone = (
        lot
        for (lot, stage), each in plan.items()
        if each.start < now and lot in furthest and furthest[lot].is_done and furthest[lot].stage < stage
    )
    doubt = "progress: the last row of {} is not its furthest stage in the old plan, so the later ones are planned anew"
    _warn_of(shop, undone, f"{doubt}; report those too if they have begun")
