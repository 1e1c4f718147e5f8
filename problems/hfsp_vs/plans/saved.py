"""A result file's schedules as operations in ticks, and the shop that the file remembers."""

import itertools
import math
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aad import InputError

from ..derived import with_earlier_spans, with_ticks
from ..formats.checks import build_shop
from ..formats.json_reader import from_json
from ..formats.json_writer import document_of
from ..formats.values import MILLION
from ..output.lateness import objectives_by
from ..past import Operation, Past
from ..shop import MAX_HORIZON, Shop, calendars_of, unit_time_on


def record_of(shop: Shop) -> dict[str, Any]:
    record = {"instance": document_of(shop), "ticks": shop.ticks}
    if shop.past:
        families = [[*place, name] for place, name in shop.past.families.items()]
        record |= {"now": shop.in_user_units(shop.past.now), "families": families, "finished": list(shop.past.finished)}
    return record | ({"remarks": list(map(list, shop.remarks))} if shop.remarks else {})


def _operation(shop: Shop, given: Mapping[str, Any]) -> Operation:
    lot, stage, ticks = given["lot"], given["stage"], shop.ticks
    sublots = tuple(
        (each["units"], round(each["start"] * ticks), round(each["end"] * ticks)) for each in given["sublots"]
    )
    if "setup" in given:
        setup = round(given["setup"]["start"] * ticks), round(given["setup"]["end"] * ticks)
    else:
        setup = sublots[0][1] - int(shop.setup[stage, lot]), sublots[0][1]
    held = round(given["leaves"] * ticks) if "leaves" in given else None
    return Operation(lot, stage, given["machine"], setup, sublots, held, bool(given.get("cut_short")))


def entries_of(shop: Shop, solution: Mapping[str, Any]) -> list[Operation]:
    """Return a solution's operations, and the parts of those that are interrupted, as it lists them."""
    return [_operation(shop, each) for each in solution["schedule"]]


def operations_of(shop: Shop, solution: Mapping[str, Any]) -> list[Operation]:
    """Return the same by stage, machine and time."""
    return sorted(entries_of(shop, solution), key=lambda each: (each.stage, each.machine, each.start, each.end))


def _fits(shop: Shop, each: Operation, is_kept: bool) -> bool:
    """What is kept may lie before the start of a plan that has rolled on."""
    counts = [each.lot, each.stage, each.machine, *(units - 1 for units, _, _ in each.sublots)]
    times = [*each.setup, *(time for _, *span in each.sublots for time in span), each.leaves]
    return (
        all(type(count) is int and count >= 0 for count in counts)
        and all(-MAX_HORIZON <= time <= MAX_HORIZON for time in times)
        and (is_kept or each.start >= 0)
        and times == sorted(times)
        and each.machine < shop.machines[each.stage]
    )


def _misfit(shop: Shop, solution: Mapping[str, Any]) -> str | None:
    try:
        entries, flags, units = entries_of(shop, solution), solution["schedule"], Counter[tuple[int, int]]()
        for each in entries:
            units[each.key] += each.units
        for each, given in zip(entries, flags):
            if not _fits(shop, each, bool(given.get("kept"))) or units[each.key] != shop.units[each.lot]:
                return f"the lot {shop.lot_names[each.lot]!r} has other units or machines"
    except (KeyError, IndexError, TypeError, ValueError, OverflowError):
        return "it has other lots or stages, or is damaged"
    places = sorted([each.stage, each.lot] for each, given in zip(entries, flags) if not given.get("interrupted"))
    if places != np.argwhere(shop.visits).tolist():
        return "it has other lots or stages"
    return _wrong_times(shop, {each for each, given in zip(entries, flags) if given.get("kept")}, solution)


def _wrong_times(shop: Shop, kept: set[Operation], solution: Mapping[str, Any]) -> str | None:
    """What a replanning kept may have run at the pace of the shop as it was, or as the floor reported."""
    operations = operations_of(shop, solution)
    calendars = calendars_of(shop, max(each.end for each in operations) if shop.shifts else 0)
    for (stage, machine), group in itertools.groupby(operations, lambda each: (each.stage, each.machine)):
        own, worked = list(group), calendars[stage][machine].worked
        paces = [(each, unit_time_on(shop, each.lot, stage, machine)) for each in own if each not in kept]
        rows = [(each.lot, pace * units, *span) for each, pace in paces for units, *span in each.sublots]
        lots, work, starts, ends = np.array(rows, np.int64).reshape(-1, 4).T
        wrong = lots[worked(ends) - worked(starts) != work].tolist()
        wrong += [
            after.lot for before, after in itertools.pairwise(own) if after.start < before.end and after not in kept
        ]
        if wrong:
            return f"the lot {shop.lot_names[wrong[0]]!r} takes other times"
    true = objectives_by(shop, solution["schedule"])
    wrong_names = (
        name for name, value in solution["objectives"].items() if not math.isclose(true.get(name, value), value)
    )
    return next((f"its {name} is {true[name]}" for name in wrong_names), None)


def _rows(result: Mapping[str, Any], name: str, kinds: tuple[type, ...]) -> list[Any]:
    rows = result.get(name, [])
    if not isinstance(rows, list) or not all(isinstance(row, list) and tuple(map(type, row)) == kinds for row in rows):
        raise InputError(f"{name}: this field is damaged")
    return rows


def shop_of(result: Mapping[str, Any], given: Shop | None, solutions: Sequence[Mapping[str, Any]]) -> Shop:
    """Return the given shop, or else the one that a result remembers, if these of its solutions fit it."""
    if given is None and "instance" not in result:
        raise InputError("it does not hold its shop, as an earlier aad wrote it; give that with --instance FILE")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They were given when it was solved.
        shop = given or build_shop(from_json(result["instance"]), "shop")
    ticks, now = result.get("ticks"), result.get("now")
    shop = shop if now is None else with_earlier_spans(shop)
    shop = with_ticks(shop, ticks if type(ticks) is int and ticks > 0 and MILLION % ticks == 0 else 1)
    for number, solution in enumerate(solutions):
        if cause := _misfit(shop, solution):
            raise InputError(f"solutions[{number}] is no schedule of {shop.name}: {cause}")
    if given is None:
        shop = replace(shop, remarks=tuple(map(tuple, _rows(result, "remarks", (str, str)))))
    if not isinstance(now, int | float) or not (0 <= now <= MAX_HORIZON and math.isfinite(now)):
        return shop
    kept = [(_operation(shop, each), "interrupted" in each) for each in solutions[0]["schedule"] if each.get("kept")]
    whole, parts = (tuple(each for each, is_part in kept if is_part == wanted) for wanted in (False, True))
    rows = _rows(result, "families", (int, int, str))
    families = {
        (stage, at): name for stage, at, name in rows if 0 <= stage < shop.stages and 0 <= at < shop.machines[stage]
    }
    finished = tuple(map(str, result["finished"])) if isinstance(result.get("finished"), list) else ()
    return replace(shop, past=Past(round(now * shop.ticks), whole, families, parts, finished=finished))
