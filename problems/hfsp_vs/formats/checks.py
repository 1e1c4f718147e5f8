"""The one check that every format's values pass on their way to a `Shop`, with the limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any
from zoneinfo import available_timezones

import numpy as np

from aad import Categorical, InputError
from aad.errors import brief, unknown

from ..clocks import SECONDS_IN
from ..shop import MAX_HORIZON, SETUP_MODES, SUBLOT_MODES, Shop, hours_of
from .dates import date_style, read_date, unit_named
from .doubts import doubts_about
from .features import MAX_ENTRIES
from .features.families import Families
from .features.flow import Flow
from .features.machines import machine_table, unit_times, weights_of
from .features.progress import Progress
from .features.shifts import shifts_of
from .features.spans import DatedHours
from .raw import EMPTY, Cell, OnMachines, RawShop, check_size, field_name, name_in, warn
from .values import MAX_DECIMALS, MILLION, Times, blaming, count_in, own_unit

MAX_MACHINES = 1000
MAX_UNITS = 10**9
MAX_POSSIBLE_SUBLOTS = 2_000_000
MAX_NAME_LENGTH = 200
MAX_SUM = 10**15  # Sums over lots must stay exact as floats.
_MODE_WORDS = {"分离": "detached", "附着": "attached", "可变": "variable", "一致": "consistent", "等量": "equal"}


class _OverflowError(InputError):
    pass


def _names(cells: list[Cell], kind: str, prefix: str) -> tuple[str, ...]:
    names: dict[str, str] = {}
    for number, cell in enumerate(cells, 1):
        if isinstance(cell.value, list | dict):
            raise InputError(f"{cell.place}: a {kind}'s name must be text")
        name = f"{prefix}{number}" if cell.value is None else name_in(cell.value)
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            raise InputError(f"{cell.place}: a {kind}'s name must have 1 to {MAX_NAME_LENGTH} characters")
        if name in names:
            raise InputError(f"{cell.place}: the {kind} name {brief(name)} is a duplicate; it is also at {names[name]}")
        names[name] = cell.place
    return tuple(names)


def _mode(cell: Cell, modes: tuple[str, ...]) -> str:
    with blaming(cell):
        value = _MODE_WORDS.get(str(cell.value), cell.value)
        return modes[0] if value is None else str(Categorical(modes).parse(value))


def _moments(raw: RawShop) -> Iterator[Cell]:
    yield from (cell for lot in raw.lots for cell in (lot.release, lot.due))
    yield from (cell for stage in raw.busy_until for cell in stage)
    for period in (*raw.closed, *raw.overtime, *raw.dated_shifts):
        yield from (period.start, period.end) if period.days is EMPTY else [period.days]
    yield from (cell for each in raw.progress for cell in (each.started_at, each.finished_at))


def time_cells(raw: RawShop) -> Iterator[Cell]:
    for lot in raw.lots:
        for given in lot.unit_time:
            yield from filter(None, (given.usual, *given.own.values()) if isinstance(given, OnMachines) else [given])
        yield from (*lot.setup, *lot.transport)
    yield from (each.time for each in raw.changeovers)
    yield from (*raw.max_wait, *_moments(raw))


def _time_unit(raw: RawShop) -> str | None:
    """Unless it is set, it is the one unit that the file names, or else minutes; None if nothing needs one."""
    if raw.time_unit.value is not None:
        if (unit := unit_named(raw.time_unit.value)) is None:
            raise InputError(f"{raw.time_unit.place}: {unknown('time unit', raw.time_unit.value, SECONDS_IN)}")
        return unit
    cells = [cell for cell in time_cells(raw) if cell.value is not None]
    named = {"minutes" if cell.is_rate else cell.unit for cell in cells} - {None}
    named |= {"minutes" for cell in cells if own_unit(cell) is not cell}
    return named.pop() if len(named) == 1 else "minutes" if named or raw.start_date.value is not None else None


def _time_zone(cell: Cell) -> str | None:
    """A city alone will do. An abbreviation such as EST may stand for a zone whose clocks are never changed."""
    if cell.value is None:
        return None
    zones = sorted(
        (each for each in available_timezones() if "/" in each or each in ("UTC", "CET", "EET", "WET")),
        key=len,
        reverse=True,
    )
    spellings = {
        field_name(name): zone for zone in zones for name in (zone, zone.rpartition("/")[2]) if "Etc/" not in zone
    }
    if (zone := spellings.get(field_name(cell.value))) is None:
        raise InputError(
            f"{cell.place}: {brief(str(cell.value))} is no time zone like Europe/Berlin or America/Chicago"
        )
    return zone


def _times_for(raw: RawShop, decimals: int) -> Times:
    times = Times(raw.decimal_mark, _time_unit(raw), decimals)
    times.doubts_numbers, times.zone = raw.is_sheet, _time_zone(raw.time_zone)
    times.style = date_style(cell.value for cell in (raw.start_date, *_moments(raw)))
    if raw.start_date.value is not None:
        with blaming(raw.start_date):
            if (start := read_date(raw.start_date.value, times.style)) is None or start.tzinfo:
                raise InputError(
                    f"{brief(str(raw.start_date.value))} is no date like 2027-01-31 08:00"
                    + ", without a time zone" * bool(start)
                )
        times.start = start.replace(microsecond=0)
        times.of_date(times.start, raw.start_date)
        times.of_seconds(1800 * bool(times.zone))  # Ticks must be fine enough for a change of the clocks.
    elif times.zone:
        warn(f"{raw.time_zone.place}: the time zone is not used, since the plan has no start date")
    return times


def _busy_times(raw: RawShop, machines: list[int], times: Times) -> list[list[int]]:
    stages = []
    for count, cells in zip(machines, raw.busy_until or [[] for _ in machines]):
        if len(cells) > count:
            raise InputError(f"{cells[count].place}: the stage has only {count} machines")
        stages.append([_not_before_start(cell, times) for cell in cells] + [0] * (count - len(cells)))
    return stages


def _not_before_start(cell: Cell, times: Times) -> int:
    """What was there or free before the plan starts is so from its start."""
    return max(times.moment(cell) or 0, 0)


def _require_room(total: int, lots: int, weight: Any, ticks: int, advice: str) -> None:
    if total > (limit := min(MAX_HORIZON, MAX_SUM // max(lots, 0 if weight is None else int(weight.sum())))):
        raise _OverflowError(
            f"the times add up to more than the limit of {limit / ticks:.3g} and would overflow; "
            f"use a larger time unit or fewer decimals ({advice})"
        )


def check_horizon(shop: Shop) -> None:
    horizon = shop.horizon
    advice = "due dates count too, as lots are held back" if shop.holds_back else "closed hours count too"
    _require_room(horizon, shop.lots, shop.weight, shop.ticks, advice)
    if sum(each.count_spans(horizon) for each in set().union(*hours_of(shop))) > MAX_ENTRIES:
        raise InputError(f"the work could take more than the limit of {MAX_ENTRIES:,} shifts")
    if shop.start_date and shop.time_unit:
        latest = max(horizon, 0 if shop.due is None else int(np.abs(shop.due).max()))
        if latest / shop.ticks * SECONDS_IN[shop.time_unit] > (shop.start_date - datetime(100, 1, 1)).total_seconds():
            raise InputError(f"in {shop.time_unit}, the times span more than 1,900 years; is that the right time unit?")


def _whole(values: Any, tick: int) -> Any:
    return (np.array(values, object) // tick).astype(np.int64)


def _lot_fields(raw: RawShop, units: Sequence[int]) -> dict[str, Any]:
    given = (lot.container for lot in raw.lots)
    containers = [1 if cell.value is None else count_in(cell, MAX_UNITS, raw.decimal_mark) for cell in given]
    (weights, scale), headings = weights_of(raw), dict.fromkeys(h for lot in raw.lots for h in lot.own_columns)
    return {
        "units": np.array(units, np.int64),
        "container": np.array(containers, np.int64) if max(containers) > 1 else None,
        "weight": np.array(weights, np.int64) if set(weights) != {scale} else None,
        "weight_ticks": scale,
        "own_columns": tuple((each, tuple(lot.own_columns.get(each) for lot in raw.lots)) for each in headings),
    }


def _build(raw: RawShop, default_name: str, times: Times) -> Shop:
    stages, mark = len(raw.machines), raw.decimal_mark
    machines = [count_in(cell, MAX_MACHINES, mark) for cell in raw.machines]
    max_sublots = count_in(raw.max_sublots, MAX_UNITS, mark)
    lot_names = _names([lot.name for lot in raw.lots], "lot", "L")
    units = [count_in(lot.units, MAX_UNITS, mark) for lot in raw.lots]
    paces = [unit_times(raw, stage, count, times) for stage, count in enumerate(machines)]
    setups, transports = (
        [[*map(times.duration, cells), *[0] * (stages - len(cells))] for cells in lists]
        for lists in ([lot.setup for lot in raw.lots], [lot.transport for lot in raw.lots])
    )
    releases = [_not_before_start(lot.release, times) for lot in raw.lots]
    dues = [times.moment(lot.due, ends_day=True) for lot in raw.lots]
    busy, families = _busy_times(raw, machines, times), Families(raw, lot_names, machines, times)
    hours = DatedHours(raw, machines, shifts := shifts_of(raw, times), times)
    flow, progress = Flow(raw, lot_names, times), Progress(raw, lot_names, units, times)
    if (possible := stages * sum(min(max_sublots, count) for count in units)) > MAX_POSSIBLE_SUBLOTS:
        cause = f"this allows {possible:,} sublots in all, and the limit is {MAX_POSSIBLE_SUBLOTS:,}; lower it"
        raise InputError(f"{raw.max_sublots.place}: {cause}")
    if (skips := np.array([[not row for row in rows] for rows in paces])).all(axis=0).any():
        raise InputError(
            f"{raw.lots[skips.all(axis=0).argmax()].name.place.removesuffix('.name')}: the lot skips every stage"
        )
    # This is about `Shop.horizon`, in Python's integers, which cannot overflow.
    slowest, tick = ([sum(max(rows[lot], default=0) for rows in paces) for lot in range(len(units))], times.tick)
    spans = [count * pace + sum(own) + sum(lags) for count, pace, own, lags in zip(units, slowest, setups, transports)]
    others = [max(releases), max(map(max, busy)), max(families.times.values(), default=0) * skips.size]
    others += [-min(0, *(due or 0 for due in dues)), hours.end, flow.longest, progress.farthest]
    lot_fields = _lot_fields(raw, units)
    advice = f"the longest lot is at {raw.lots[spans.index(max(spans))].units.place}"
    _require_room((sum(spans) + sum(others)) // tick, len(units), lot_fields["weight"], MILLION // tick, advice)
    tables = tuple(machine_table(rows, count, tick) for rows, count in zip(paces, machines))
    shop = Shop(
        name=default_name if raw.name is None else str(raw.name).encode(errors="replace").decode()[:MAX_NAME_LENGTH],
        lot_names=lot_names,
        stage_names=_names(raw.stage_names or [EMPTY] * stages, "stage", "Stage "),
        machines=np.array(machines),
        max_sublots=max_sublots,
        unit_time=_whole([[max(row, default=0) for row in rows] for rows in paces], tick),
        setup=_whole(setups, tick).T.copy(),
        transport=_whole(transports, tick).T.copy(),
        release=_whole(releases, tick),
        due=None,
        busy_until=tuple(tuple(time // tick for time in stage) for stage in busy),
        setup_mode=_mode(raw.setup_mode, SETUP_MODES),
        sublot_mode=_mode(raw.sublot_mode, SUBLOT_MODES),
        ticks=MILLION // tick,
        skips=skips if skips.any() else None,
        machine_time=tables if any(table is not None for table in tables) else (),
        shifts=shifts,
        start_date=times.start,
        time_unit=times.unit,
        machine_names=tuple(_names(cells, "machine", "") for cells in raw.machine_names),
        time_zone=times.zone,
        remarks=tuple(raw.remarks),
        **lot_fields,
        **hours.fields(tick),
        **flow.fields(tick),
        **progress.fields(tick),
        **families.fields(tick),
    )
    if any(due is not None for due in dues):
        never = shop.horizon  # A lot without a due date is never late.
        due = np.array([never if due is None else min(due // tick, MAX_SUM) for due in dues], np.int64)
        shop = replace(shop, due=due, undated=tuple(lot for lot, due in enumerate(dues) if due is None))
    check_horizon(shop)
    families.warn()
    return shop


def build_shop(raw: RawShop, default_name: str) -> Shop:
    check_size(len(raw.lots), len(raw.machines))
    for decimals in (MAX_DECIMALS, 4, 3):  # What has to be rounded anyway may lose more, if the sums need the room.
        times = _times_for(raw, decimals)
        try:
            shop = _build(raw, default_name, times)
            break
        except _OverflowError:
            if decimals == 3 or times.tick > times.step:
                raise
    times.warn_of_rounding()
    for doubt in doubts_about(raw, times):
        warn(doubt)
    is_guess = times.start or times.units_met - {None, times.unit} or any(cell.is_rate for cell in time_cells(raw))
    if raw.time_unit.value is None and None in times.units_met and is_guess:
        warn(f"times without a unit are taken as {times.unit}; say so by the setting 'time unit'")
    return shop
