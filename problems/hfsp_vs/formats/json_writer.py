"""Writing an instance as JSON, with only the fields that say something."""

import json
from typing import Any

from ..shop import BARRED, UNLISTED, Shop, changeovers_at, due_date, family_name, machine_times
from .dates import clock_text, date_text, days_text


def _times(shop: Shop, values: Any) -> list[float]:
    return [shop.in_user_units(value) for value in values]


def _unit_time(shop: Shop, lot: int, stage: int) -> Any:
    if shop.skips is not None and shop.skips[stage, lot]:
        return None
    if (times := machine_times(shop, stage)) is None or len(set(times[lot].tolist())) == 1:
        return shop.in_user_units(shop.unit_time[stage, lot])
    return [None if time == BARRED else shop.in_user_units(time) for time in times[lot].tolist()]


def _lot(shop: Shop, index: int, has_releases: bool) -> dict[str, Any]:
    due = due_date(shop, index)
    lot = {
        "name": shop.lot_names[index],
        "units": int(shop.units[index]),
        "unit_time": [_unit_time(shop, index, stage) for stage in range(shop.stages)],
        "setup": _times(shop, shop.setup[:, index]),
        "transport": _times(shop, shop.transport[:-1, index]),
        "release": shop.in_user_units(shop.release[index]) if has_releases else None,
        "due": None if due is None else shop.in_user_units(due),
        "family": None if shop.family is None else family_name(shop, index),
        "container": None if shop.container is None else int(shop.container[index]),
        "weight": None if shop.weight is None else int(shop.weight[index]) / shop.weight_ticks,
        "columns": {heading: values[index] for heading, values in shop.own_columns} or None,
    }
    return {name: value for name, value in lot.items() if value is not None}


def _changeovers(shop: Shop, stage: int) -> dict[str, dict[str, float]] | None:
    if (table := changeovers_at(shop, stage)) is None:
        return None
    return {
        before: {after: shop.in_user_units(time) for after, time in zip(shop.family_names, row) if time != UNLISTED}
        for before, row in zip(shop.family_names, table.tolist())
        if max(row) != UNLISTED
    }


def document_of(shop: Shop) -> dict[str, Any]:
    head: dict[str, Any] = {"name": shop.name, "machines": shop.machines.tolist(), "stages": list(shop.stage_names)}
    head |= {"max_sublots": shop.max_sublots, "setup_mode": shop.setup_mode, "sublot_mode": shop.sublot_mode}
    optional = {
        "start_date": shop.start_date and date_text(shop.start_date),
        "time_unit": shop.time_unit,
        "machine_names": list(map(list, shop.machine_names)),
        "busy_until": any(map(any, shop.busy_until)) and [_times(shop, times) for times in shop.busy_until],
        "changeovers": shop.changeovers and [_changeovers(shop, stage) for stage in range(shop.stages)],
        "closed": [[[_times(shop, span) for span in spans] for spans in stage] for stage in shop.closed],
        "shifts": [
            {"days": days_text(days), "from": clock_text(start), "to": clock_text(end), "stage": at, "machine": machine}
            for days, start, end, at, machine in shop.shifts
        ],
    }
    has_releases = bool(shop.release.any())
    lots = [_lot(shop, index, has_releases) for index in range(shop.lots)]
    return head | {name: value for name, value in optional.items() if value} | {"lots": lots}


def to_json(shop: Shop) -> str:
    """Write a lot on each line."""
    document = document_of(shop)
    lines = [" " + json.dumps(lot, ensure_ascii=False) for lot in document.pop("lots")]
    return json.dumps(document, ensure_ascii=False)[:-1] + ', "lots": [\n' + ",\n".join(lines) + "\n]}\n"
