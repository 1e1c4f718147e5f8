"""When each lot is done and how late, in numbers and in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..calendars import DAY, SECONDS_IN
from ..shop import Shop, date_at, due_date, shown_objective

MOST_NAMED = 10
NOISY_TICKS = 10**5


class Finish(NamedTuple):
    """Times are in ticks. `lateness` is 0 for a lot that is on time, or has no due date."""

    lot: int
    end: int
    due: int | None
    lateness: int


def finishes(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> list[Finish]:
    ends = [0] * shop.lots
    for each in schedule:
        ends[each["lot"]] = max(ends[each["lot"]], round(each["sublots"][-1]["end"] * shop.ticks))
    dues = (due_date(shop, lot) for lot in range(shop.lots))
    return [
        Finish(lot, end, due, 0 if due is None else max(end - due, 0)) for lot, (end, due) in enumerate(zip(ends, dues))
    ]


def late_lots(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> list[Finish]:
    """The latest comes first."""
    return sorted((each for each in finishes(shop, schedule) if each.lateness), key=lambda each: -each.lateness)


def tardiness(shop: Shop, late: Sequence[Finish]) -> int | float:
    total = sum(each.lateness * (1 if shop.weight is None else int(shop.weight[each.lot])) for each in late)
    return shown_objective(shop, "tardiness", total)


def late_fields(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return what a solution of a result file says of its due dates."""
    if shop.due is None:
        return {}
    late = [
        {"lot": each.lot, "name": shop.lot_names[each.lot]}
        | {name: shop.in_user_units(getattr(each, name)) for name in ("end", "due", "lateness")}
        for each in late_lots(shop, schedule)
    ]
    return {"late": late}


def rounded(shop: Shop, time: float) -> float:
    """Hide the noise that converted times leave in the last decimals. The page's script does the same."""
    if shop.ticks < NOISY_TICKS or shop.time_unit is None:
        return time
    scale = 100 if shop.time_unit in ("seconds", "minutes") else 10_000
    near = math.floor(time * scale + 0.5) / scale
    return int(near) if near.is_integer() else near


def time_text(shop: Shop, time: int) -> str:
    date = date_at(shop, time)
    return f"{date:%a %Y-%m-%d %H:%M}" if date else str(shop.in_user_units(time))


def length_text(shop: Shop, length: int) -> str:
    if shop.start_date is None or shop.time_unit is None:
        return f"{rounded(shop, shop.in_user_units(length))} {shop.time_unit or ''}".strip()
    days, rest = divmod(max(math.floor(length * SECONDS_IN[shop.time_unit] / shop.ticks / 60 + 0.5), 1), DAY // 60)
    parts = [f"{count} {unit}" for count, unit in zip((days, *divmod(rest, 60)), ("d", "h", "min")) if count]
    return " ".join(parts[:2])


def lateness_lines(shop: Shop, solution: Mapping[str, Any], most: int = MOST_NAMED) -> list[str]:
    """Say which lots are late, and what would help."""
    if shop.due is None:
        return []
    late, dated = late_lots(shop, solution["schedule"]), shop.lots - len(shop.undated)
    if not late:
        return ["No lot is late."]
    names = ", ".join(f"{shop.lot_names[each.lot]} by {length_text(shop, each.lateness)}" for each in late[:most])
    more = f", and {len(late) - most} more" if len(late) > most else ""
    lines = [f"{len(late)} of {dated} lots {'is' if len(late) == 1 else 'are'} late: {names}{more}."]
    if "tardiness" not in solution["objectives"]:
        lines.append("This search did not heed due dates. To minimise lateness, solve with --objective tardiness.")
    return lines


def notes_on(shop: Shop, solution: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    columns, lines = dict[str, Any](), lateness_lines(shop, solution)
    if shop.due is not None:
        late = late_lots(shop, solution["schedule"])
        columns["late lots"] = len(late)
        columns |= (
            {}
            if "tardiness" in solution["objectives"]
            else {"tardiness": f"{rounded(shop, tardiness(shop, late)):.10g}"}
        )
    if shop.start_date:
        columns["all done"] = time_text(shop, max(each.end for each in finishes(shop, solution["schedule"])))
    if shop.past:
        lines.insert(
            0, f"Kept {len(shop.past.operations)} operations that had begun by {time_text(shop, shop.past.now)}."
        )
    return columns, [f"Times are in {shop.time_unit}."] * bool(shop.time_unit) + lines
