"""Replanning: what an old plan has begun by a time is kept, and the rest of it is where a new search starts."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from aad import Array, InputError

from ..formats.raw import Cell, warn
from ..formats.values import MAX_HORIZON, MILLION, Times
from ..instances.data import data_of
from ..output.lateness import time_text
from ..shop import BARRED, Operation, Past, Shop, unit_time_on
from ..solution.layout import encoding_of, make_pin, row_of, set_pin
from ..solution.splits import most_sublots, read_splits, write_splits
from ..solution.validity import is_well_formed
from .kept_work import Renaming, past_of
from .saved import operations_of, shop_of, with_ticks


def time_in(shop: Shop, text: str, place: str, ends_day: bool = False) -> tuple[int, int]:
    """Read a time or a date that was typed. Return it in ticks, and how many ticks to a unit that takes."""
    times = Times(".", shop.time_unit)
    times.start, times.doubts_numbers = shop.start_date, shop.start_date is not None
    millionths = times.moment(Cell(text, place), ends_day) or 0
    if times.units_met - {None} and shop.time_unit is None:
        raise InputError(f"{place}: the shop has no time unit, so give a bare number")
    ticks = max(shop.ticks, MILLION // times.tick)
    return millionths // (MILLION // ticks), ticks


def _starts(shop: Shop, plan: list[Operation]) -> Iterator[Array]:
    """Yield the old plan with what is new at its end, and its order of lots with the new ones first."""
    data, solution = data_of(shop, "makespan"), encoding_of(shop).blank
    old = {(each.lot, each.stage): each for each in plan}
    for lot in range(shop.lots):
        draft = read_splits(data, solution, lot)
        for each in filter(None, (old.get((lot, stage)) for stage in range(shop.stages))):
            cuts = list(itertools.accumulate(units for units, _, _ in each.sublots))
            if cuts[-1] == shop.units[lot] and len(cuts) <= most_sublots(data, lot):
                draft[row_of(data, each.stage), : len(cuts) + 1] = len(cuts), *cuts
        write_splits(data, solution, lot, draft)
    unpinned, turns = solution.copy(), np.full((shop.stages, shop.lots), MAX_HORIZON)
    for turn, each in enumerate(sorted(plan, key=lambda each: (each.sublots[0][1], each.sublots[-1][2]))):
        turns[each.stage, each.lot] = turn
    for stage, own in enumerate(turns):
        for position, lot in enumerate(own.argsort(kind="stable").tolist()):
            able = (m for m in range(data.machines[stage]) if unit_time_on(shop, lot, stage, m) != BARRED)
            machine = old[lot, stage].machine if (lot, stage) in old else next(able, 0)
            set_pin(data, solution, stage, position, make_pin(lot, machine))
    solution[: shop.lots] = turns[0].argsort(kind="stable")
    unpinned[: shop.lots] = np.where(turns.min(axis=0) < MAX_HORIZON, turns.min(axis=0), -1).argsort(kind="stable")
    yield from (solution, unpinned)


def _old_shop(shop: Shop, result: Mapping[str, Any], solution: Mapping[str, Any]) -> Shop:
    if "instance" not in result:
        cause = "it does not hold its shop, as an earlier aad wrote it"
        raise InputError(f"{cause}; add that by: aad pick THIS_FILE --instance OLD_SHOP --out NEW_FILE")
    old = shop_of(result, None, [solution])
    if old.start_date != shop.start_date or old.time_unit not in (None, shop.time_unit or old.time_unit):
        was = f"{old.start_date or 'no start date'}, and {old.time_unit or 'no time unit'}"
        raise InputError(f"the changed shop must keep this plan's start and unit ({was}); --now gives the present")
    if not set(old.lot_names) & set(shop.lot_names) or not set(old.stage_names) & set(shop.stage_names):
        raise InputError(f"this plan has none of the lots or of the stages of {shop.name}, which are matched by name")
    if [name for name in old.stage_names if name in shop.stage_names] != [
        n for n in shop.stage_names if n in old.stage_names
    ]:
        raise InputError("the changed shop has its stages in another order than this plan")
    return old


def replanned(shop: Shop, result: Mapping[str, Any], now_text: str) -> tuple[Shop, list[Array]]:
    if (picked := result.get("picked", 0)) is None:
        raise InputError("no point of it is picked; choose one by aad pick, with --out")
    solution = result["solutions"][picked]
    old = _old_shop(shop, result, solution)
    now, ticks = time_in(with_ticks(shop, old.ticks), now_text, "--now")
    old, shop = with_ticks(replace(old, past=None), ticks), with_ticks(shop, ticks)
    if not 0 <= now <= MAX_HORIZON // shop.lots - shop.horizon:
        raise InputError(f"--now: {now_text} is {'before the start of the plan' if now < 0 else 'too far ahead'}")
    plan, renaming = operations_of(old, solution), Renaming(old, shop)
    if now >= (end := max(each.sublots[-1][2] for each in plan)):
        warn(f"--now: the old plan has ended by {time_text(old, end)}, so all of it is kept")
    shop = replace(shop, past=past_of(old, shop, plan, now))
    if shop.due is not None:
        shop = replace(shop, due=np.where(np.isin(range(shop.lots), shop.undated), shop.horizon, shop.due))
    if shop.past and not _keeps_the_rules(shop, shop.past):
        raise InputError("sublots that have begun break the changed max sublots, sublot mode or containers; keep those")
    return shop, list(_starts(shop, [each for each in (renaming.operation(each, False) for each in plan) if each]))


def _keeps_the_rules(shop: Shop, past: Past) -> bool:
    splits = {(each.lot, tuple(units for units, _, _ in each.sublots)) for each in past.operations}
    is_consistent = shop.sublot_mode == "variable" or len(splits) == len({lot for lot, _ in splits})
    fits = all(len(sizes) <= shop.most_sublots[lot] for lot, sizes in splits)
    return is_consistent and fits and is_well_formed(shop, encoding_of(shop).blank)
