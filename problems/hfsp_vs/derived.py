"""A shop that is derived from another: with some of its lots, with finer ticks, or with its earlier hours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aad import InputError

from .calendars import merged
from .shop import MAX_HORIZON, Shop


def of_lots(shop: Shop, lots: Sequence[int]) -> Shop:
    """Return the shop with these of its lots, without its past. What concerns the others is dropped."""
    chosen, numbers = list(lots), {lot: number for number, lot in enumerate(lots)}
    changes: dict[str, Any] = {
        name: None if (values := getattr(shop, name)) is None else values[..., chosen]
        for name in (
            "units",
            "unit_time",
            "setup",
            "transport",
            "release",
            "due",
            "skips",
            "family",
            "container",
            "weight",
        )
    }
    after = tuple(tuple(numbers[each] for each in shop.after[lot] if each in numbers) for lot in lots if shop.after)
    return replace(
        shop,
        lot_names=tuple(shop.lot_names[lot] for lot in lots),
        machine_time=tuple(None if times is None else times[chosen] for times in shop.machine_time),
        undated=tuple(np.flatnonzero(np.isin(chosen, shop.undated)).tolist()),
        own_columns=tuple((heading, tuple(values[lot] for lot in lots)) for heading, values in shop.own_columns),
        after=after if any(after) else (),
        progress=tuple(each._replace(lot=numbers[each.lot]) for each in shop.progress if each.lot in numbers),
        past=None,
        **changes,
    )


def with_ticks(shop: Shop, ticks: int) -> Shop:
    """Return the shop with at least so many ticks to a unit of time."""
    if (factor := ticks // shop.ticks) <= 1:
        return shop
    if shop.horizon * factor > MAX_HORIZON:
        raise InputError(f"its times have more decimals than {shop.name} has room for; round them")

    def tables(given: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(table if table is None else np.where(table < 0, table, table * factor) for table in given)

    def spans(given: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(tuple(tuple((a * factor, b * factor) for a, b in own) for own in stage) for stage in given)

    changes: dict[str, Any] = {
        name: getattr(shop, name) * factor for name in ("unit_time", "setup", "transport", "release")
    }
    return replace(
        shop,
        ticks=ticks,
        due=None if shop.due is None else shop.due.clip(max=MAX_HORIZON) * factor,
        busy_until=tuple(tuple(time * factor for time in stage) for stage in shop.busy_until),
        machine_time=tables(shop.machine_time),
        changeovers=tables(shop.changeovers),
        closed=spans(shop.closed),
        closed_earlier=spans(shop.closed_earlier),
        overtime=spans(shop.overtime),
        max_wait=tuple(wait and wait * factor for wait in shop.max_wait),
        progress=tuple(each.retimed(lambda time: time * factor) for each in shop.progress),
        past=shop.past and shop.past._replace(now=shop.past.now * factor),  # Of a result's past, no other time is used.
        **changes,
    )


def with_earlier_spans(shop: Shop) -> Shop:
    """Return the shop with what was closed before its start among its closed spans."""
    if not shop.closed_earlier:
        return shop
    stages = zip(shop.closed_earlier, shop.closed or shop.closed_earlier)
    closed = tuple(tuple(merged([*earlier, *later]) for earlier, later in zip(*own)) for own in stages)
    return replace(shop, closed=closed, closed_earlier=())
