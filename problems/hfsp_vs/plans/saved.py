"""A result file's schedules as operations in ticks, and the shop that the file remembers."""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aad import InputError

from ..formats.checks import build_shop
from ..formats.json_reader import from_json
from ..formats.json_writer import document_of
from ..formats.values import MAX_HORIZON, MILLION
from ..output.lateness import finishes, tardiness
from ..shop import Operation, Past, Shop, calendars_of, shown_objective, unit_time_on


def record_of(shop: Shop) -> dict[str, Any]:
    now = {"now": shop.in_user_units(shop.past.now)} if shop.past else {}
    return {"instance": document_of(shop), "ticks": shop.ticks, **now}


def with_ticks(shop: Shop, ticks: int) -> Shop:
    """Return the shop with at least so many ticks to a unit of time."""
    if (factor := ticks // shop.ticks) <= 1:
        return shop
    if shop.horizon * factor > MAX_HORIZON:
        raise InputError(f"its times have more decimals than {shop.name} has room for; round them")

    def tables(given: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(table if table is None else np.where(table < 0, table, table * factor) for table in given)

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
        closed=tuple(tuple(tuple((a * factor, b * factor) for a, b in own) for own in stage) for stage in shop.closed),
        **changes,
    )


def _operation(shop: Shop, given: Mapping[str, Any]) -> Operation:
    lot, stage, ticks = given["lot"], given["stage"], shop.ticks
    sublots = tuple(
        (each["units"], round(each["start"] * ticks), round(each["end"] * ticks)) for each in given["sublots"]
    )
    if "setup" in given:
        setup = round(given["setup"]["start"] * ticks), round(given["setup"]["end"] * ticks)
    else:
        setup = sublots[0][1] - int(shop.setup[stage, lot]), sublots[0][1]
    return Operation(lot, stage, given["machine"], setup, sublots)


def operations_of(shop: Shop, solution: Mapping[str, Any]) -> list[Operation]:
    """Return a solution's operations by stage, machine and time."""
    operations = [_operation(shop, each) for each in solution["schedule"]]
    return sorted(operations, key=lambda each: (each.stage, each.machine, each.sublots[0][1], each.sublots[-1][2]))


def _fits(shop: Shop, each: Operation) -> bool:
    counts = [each.lot, each.stage, each.machine, *(units - 1 for units, _, _ in each.sublots)]
    times = [*each.setup, *(time for _, *span in each.sublots for time in span)]
    return (
        all(type(count) is int and count >= 0 for count in counts)
        and all(0 <= time <= MAX_HORIZON for time in times)
        and times == sorted(times)
        and each.machine < shop.machines[each.stage]
        and sum(units for units, _, _ in each.sublots) == shop.units[each.lot]
    )


def _misfit(shop: Shop, solution: Mapping[str, Any]) -> str | None:
    try:
        operations = operations_of(shop, solution)
        if stranger := next((each for each in operations if not _fits(shop, each)), None):
            return f"the lot {shop.lot_names[stranger.lot]!r} has other units or machines"
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        return "it has other lots or stages, or is damaged"
    if sorted([each.stage, each.lot] for each in operations) != np.argwhere(shop.visits).tolist():
        return "it has other lots or stages"
    return _wrong_times(shop, operations, solution)


def _wrong_times(shop: Shop, operations: list[Operation], solution: Mapping[str, Any]) -> str | None:
    """What a replanning kept may have run at the pace of the shop as it was."""
    calendars = calendars_of(shop, max(each.sublots[-1][2] for each in operations) if shop.shifts else 0)
    kept = {(each["lot"], each["stage"]) for each in solution["schedule"] if each.get("kept")}
    for (stage, machine), group in itertools.groupby(operations, lambda each: (each.stage, each.machine)):
        own, worked = list(group), calendars[stage][machine].worked
        paces = [(each, unit_time_on(shop, each.lot, stage, machine)) for each in own if (each.lot, stage) not in kept]
        rows = [(each.lot, pace * units, *span) for each, pace in paces for units, *span in each.sublots]
        lots, work, starts, ends = np.array(rows, np.int64).reshape(-1, 4).T
        wrong = lots[worked(ends) - worked(starts) != work].tolist()
        wrong += [after.lot for before, after in itertools.pairwise(own) if after.sublots[0][1] < before.sublots[-1][2]]
        if wrong:
            return f"the lot {shop.lot_names[wrong[0]]!r} takes other times"
    done = finishes(shop, solution["schedule"])
    flow = sum(
        int(end - shop.release[lot]) * (1 if shop.weight is None else int(shop.weight[lot])) for lot, end, *_ in done
    )
    true = {
        "makespan": shop.in_user_units(max(each.end for each in done)),
        "flow_time": shown_objective(shop, "flow_time", flow),
        "tardiness": tardiness(shop, done),
        "sublots": sum(len(each.sublots) for each in operations),
    }
    wrong_names = (
        name for name, value in solution["objectives"].items() if not math.isclose(true.get(name, value), value)
    )
    return next((f"its {name} is {true[name]}" for name in wrong_names), None)


def shop_of(result: Mapping[str, Any], given: Shop | None, solutions: Sequence[Mapping[str, Any]]) -> Shop:
    """Return the given shop, or else the one that a result remembers, if these of its solutions fit it."""
    if given is None and "instance" not in result:
        raise InputError("it does not hold its shop, as an earlier aad wrote it; give that with --instance FILE")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They were given when it was solved.
        shop = given or build_shop(from_json(result["instance"]), "shop")
    ticks, now = result.get("ticks"), result.get("now")
    shop = with_ticks(shop, ticks if type(ticks) is int and ticks > 0 and MILLION % ticks == 0 else 1)
    for number, solution in enumerate(solutions):
        if cause := _misfit(shop, solution):
            raise InputError(f"solutions[{number}] is no schedule of {shop.name}: {cause}")
    if not isinstance(now, int | float) or not (0 <= now <= MAX_HORIZON and math.isfinite(now)):
        return shop
    kept = tuple(_operation(shop, each) for each in solutions[0]["schedule"] if each.get("kept"))
    return replace(shop, past=Past(round(now * shop.ticks), kept, {}))
