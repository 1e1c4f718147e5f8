"""Replanning: what has begun by a time is kept, and the rest of the old plan is where a new search starts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aad import Array, InputError

from ..derived import of_lots, with_earlier_spans, with_ticks
from ..formats.dates import date_text
from ..formats.raw import Cell, listed, warn
from ..formats.values import MILLION, Times
from ..output.words import time_text
from ..past import Past
from ..shop import MAX_HORIZON, Shop
from ..solution.layout import encoding_of
from ..solution.validity import is_well_formed
from .doubts import TO_REOPEN
from .kept_work import past_of
from .past_hours import with_hours_since_begun, with_past_hours, with_repairs
from .renaming import Renaming
from .saved import entries_of, shop_of
from .starts import starts_from, with_excuses


def time_in(shop: Shop, text: str, place: str, ends_day: bool = False) -> tuple[int, int]:
    """Read a time or a date that was typed. Return it in ticks, and how many ticks to a unit that takes."""
    times = Times(".", shop.time_unit)
    times.start, times.zone, times.doubts_numbers = shop.start_date, shop.time_zone, shop.start_date is not None
    millionths = times.moment(Cell(text, place), ends_day) or 0
    if times.units_met - {None} and shop.time_unit is None:
        raise InputError(f"{place}: the shop has no time unit, so give a bare number")
    ticks = max(shop.ticks, MILLION // times.tick)
    return millionths // (MILLION // ticks), ticks


def _old_shop(shop: Shop, result: Mapping[str, Any], solution: Mapping[str, Any]) -> Shop:
    if "instance" not in result:
        cause = "it does not hold its shop, as an earlier aad wrote it"
        raise InputError(f"{cause}; add that by: aad pick THIS_FILE --instance OLD_SHOP --out NEW_FILE")
    old = shop_of(result, None, [solution])
    rolls_on = bool(old.start_date and shop.start_date and old.start_date < shop.start_date)
    keeps_unit = old.time_unit is None or shop.time_unit in (None, old.time_unit)
    if not (keeps_unit and (rolls_on or old.start_date == shop.start_date)):
        was = f"{old.start_date or 'no start date'}, and {old.time_unit or 'no time unit'}"
        raise InputError(
            f"the changed shop must keep this plan's start and unit ({was}), or start later; --now gives the present"
        )
    if old.time_zone != shop.time_zone:
        raise InputError(f"the changed shop must keep this plan's time zone ({old.time_zone or 'none'})")
    if not (rolls_on or set(old.lot_names) & set(shop.lot_names)) or not set(old.stage_names) & set(shop.stage_names):
        raise InputError(f"this plan has none of the lots or of the stages of {shop.name}, which are matched by name")
    places = [shop.stage_names.index(name) for name in old.stage_names if name in shop.stage_names]
    if places != sorted(places):
        raise InputError("the changed shop has its stages in another order than this plan")
    return old


def _on_one_clock(old: Shop, shop: Shop, now_text: str) -> tuple[Shop, Shop, int, int]:
    """Return both shops with the same ticks, the present in the changed one, and how much later that starts."""
    start = date_text(shop.start_date) if shop.start_date else "0"
    ticks = max(time_in(with_ticks(shop, old.ticks), now_text, "--now")[1], time_in(old, start, "the start date")[1])
    old, shop = with_ticks(old, ticks), with_ticks(shop, ticks)
    now, offset = time_in(shop, now_text, "--now")[0], time_in(old, start, "the start date")[0]
    if now < 0 < time_in(shop, now_text, "--now", ends_day=True)[0] and ":" not in now_text:
        now = 0  # It is the day of the start alone.
    if not 0 <= now <= MAX_HORIZON // shop.lots - shop.horizon:
        early = "before the start date of the shop; to plan next week ahead, give its start date as --now"
        raise InputError(f"--now: {now_text} is {early if now < 0 else 'too far ahead'}")
    if old.past and now + offset < old.past.now:
        when = time_text(old, old.past.now)
        if old.past.parts:
            raise InputError(f"--now: this plan interrupted work at {when}, and cannot go back before that")
        warn(f"--now: {now_text} is before the last replanning, at {when}, so work that had begun may be planned anew")
    return old, shop, now, offset


def _unfinished(shop: Shop, past: Past) -> list[int]:
    done = np.zeros_like(shop.visits)
    for each in past.operations:
        done[each.stage, each.lot] = each.leaves <= past.now
    return list(map(int, np.flatnonzero((shop.visits & ~done).any(axis=0))))


def _only(shop: Shop, lots: list[int]) -> Shop:
    if not lots:
        raise InputError("all lots are finished by --now, so there is nothing to plan; add the new ones to the shop")
    return shop if len(lots) == shop.lots else of_lots(shop, lots)


def _keeps_the_rules(shop: Shop, past: Past) -> bool:
    splits = {(lot, tuple(cut for cut, _ in row)) for (lot, _), row in past.cuts_and_ends().items()}
    is_consistent = shop.sublot_mode == "variable" or len(splits) == len({lot for lot, _ in splits})
    fits = all(len(cuts) <= shop.most_sublots[lot] for lot, cuts in splits)
    return is_consistent and fits and is_well_formed(shop, encoding_of(shop).blank)


def replanned(shop: Shop, result: Mapping[str, Any], now_text: str) -> tuple[Shop, list[Array]]:
    if (picked := result.get("picked", 0)) is None:
        raise InputError("no point of it is picked; choose one by aad pick, with --out")
    solution = result["solutions"][picked]
    old = _old_shop(shop, result, solution)
    listed_names, dropped = shop.lot_names, set(old.past.finished if old.past else ())
    if open_lots := sorted(dropped & {listed_names[each.lot] for each in shop.progress if not each.is_done}):
        raise InputError(f"progress reports work left on lots that have dropped out, {listed(open_lots)}; {TO_REOPEN}")
    shop = _only(shop, [lot for lot, name in enumerate(listed_names) if name not in dropped])
    old, shop, now, offset = _on_one_clock(old, shop, now_text)
    entries = [each.retimed(lambda time: time - offset) for each in entries_of(old, solution)]
    if now >= (end := max(each.end for each in entries)) and not (offset or shop.progress):
        warn(f"--now: the old plan has ended by {time_text(shop, end)}, so all of it is kept")
    renaming = Renaming(old, with_earlier_spans(shop), now, offset, end)
    past = past_of(renaming, shop := with_past_hours(renaming), entries)
    turns = {renamed.key: turn for turn, each in enumerate(entries) if (renamed := renaming.operation(each, False))}
    left = _unfinished(shop, past) if offset else list(range(shop.lots))
    shop, past = _only(shop, left), past.of_lots(left)
    shop, planned = with_hours_since_begun(shop, past, renaming.new), set(shop.lot_names)
    if finished := [name for name in listed_names if name not in planned]:
        warn(f"these lots are finished, and drop out; to make one again, give it a new name: {listed(finished, 50)}")
        past = past._replace(finished=tuple(finished))
    shop = replace(with_repairs(shop, now, {each[1:3] for each in past.resumptions}), past=past)
    if shop.due is not None:
        shop = replace(shop, due=np.where(np.isin(range(shop.lots), shop.undated), shop.horizon, shop.due))
    if not _keeps_the_rules(shop, past):
        raise InputError("sublots that have begun break the changed max sublots, sublot mode or containers; keep those")
    plan = sorted((*past.operations, *past.former), key=lambda each: turns.get((left[each.lot], each.stage), -1))
    starts = starts_from(shop, past, plan)
    return with_excuses(shop, past, starts), starts
