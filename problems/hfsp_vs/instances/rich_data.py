"""The tables from which compiled code reads what a shop has beyond the paper's. `Data` describes each."""

from typing import Any

import numpy as np

from aad import Array

from ..shop import UNLISTED, Shop, calendars_of, changeovers_at, machine_times

RUNS, SKIPS, KEPT = range(3)  # The values of `Data.role`.
ABSENT = -1
NEVER = 1 << 45  # After any horizon, and small enough to be packed into a key.


class _Pool:
    """Tables of any size, side by side in one array."""

    def __init__(self) -> None:
        self.parts: list[Any] = [np.zeros(0, np.int64)]
        self.size = 0

    def add(self, table: Any) -> int:
        """Return where the table starts."""
        if table is None:
            return ABSENT
        self.parts.append(np.ravel(table))
        self.size += len(self.parts[-1])
        return self.size - len(self.parts[-1])

    def whole(self) -> Array:
        return np.concatenate(self.parts)


def _kept(shop: Shop, rows_per_lot: int) -> dict[str, Any]:
    role, pool = np.where(shop.visits, RUNS, SKIPS), _Pool()
    kept_at, fixed_row = np.full(role.shape, ABSENT), np.full((shop.lots, rows_per_lot), ABSENT)
    for (lot, stage), row in shop.past.cuts_and_ends().items() if shop.past else ():
        kept_at[stage, lot] = fixed_row[lot, min(stage, rows_per_lot - 1)] = pool.add([len(row), *np.ravel(row, "F")])
    for each in shop.past.operations if shop.past else ():
        role[each.stage, each.lot] = KEPT
    first_stage = np.vstack([role == RUNS, np.ones(shop.lots, bool)]).argmax(axis=0)
    return {"role": role, "first_stage": first_stage, "kept": pool.whole(), "kept_at": kept_at, "fixed_row": fixed_row}


def _changeovers(shop: Shop, width: int) -> dict[str, Any]:
    by_stage, pool = {stage: changeovers_at(shop, stage) for stage in range(shop.stages)}, _Pool()
    other = max((tables.shape[1] for tables in by_stage.values() if tables is not None), default=0)
    changeovers_from, first_family = np.full((shop.stages, width), ABSENT), np.full((shop.stages, width), other)
    for stage, tables in by_stage.items():
        if tables is not None:
            padded = (np.pad(table, (0, other + 1 - len(table)), constant_values=UNLISTED) for table in tables)
            changeovers_from[stage] = np.resize([pool.add(table) for table in padded], width)
    listed = {name: index for index, name in enumerate(shop.family_names[:other])}
    for place, name in shop.past.families.items() if shop.past else ():
        first_family[place] = listed.get(name, other)
    return {
        "family": np.zeros(shop.lots) if shop.family is None else shop.family.clip(max=other),
        "changeovers": pool.whole(),
        "changeovers_at": changeovers_from.ravel(),
        "first_family": first_family,
        "families": other + 1,
    }


def _spans(shop: Shop, width: int) -> dict[str, Any]:
    pool, places, spans_at = _Pool(), {}, np.zeros((shop.stages, width))
    pool.add(last := [[4 * NEVER, 4 * NEVER]])
    for stage, calendars in enumerate(calendars_of(shop) if shop.closed or shop.shifts else ()):
        for machine, calendar in enumerate(calendars):
            if calendar not in places:
                places[calendar] = pool.add(np.vstack([calendar.spans, last]))
            spans_at[stage, machine] = places[calendar]
    return {"spans": pool.whole(), "spans_at": spans_at}


def rich_tables(shop: Shop, rows_per_lot: int, width: int) -> dict[str, Any]:
    """Return fields of `Data` by name. `width` is the most machines of a stage."""
    paces, weight = _Pool(), np.ones(shop.lots) if shop.weight is None else np.array(shop.weight)
    weight[list(shop.undated * shop.holds_back)] = 0  # Such a lot is never early either.
    tables = {
        "paces_at": [paces.add(machine_times(shop, stage)) for stage in range(shop.stages)],
        "paces": paces.whole(),
        "container": np.ones(shop.lots) if shop.container is None else shop.container,
        "weight": weight,
        "skipped": np.argwhere(~shop.visits),
        "family_on": np.zeros(width),
        "span": np.zeros(width),
        **_kept(shop, rows_per_lot),
        **_changeovers(shop, width),
        **_spans(shop, width),
    }
    return {
        name: each if isinstance(each, int) else np.array(each, np.int64, order="C") for name, each in tables.items()
    }
