"""A result's schedule as people read it: setups and sublots in time, with the critical path marked."""

import bisect
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..calendars import Calendar
from ..plans.saved import operations_of
from ..shop import Shop, calendars_of, machine_name


@dataclass(eq=False)
class Bar:
    """A setup, with sublot number 0, or a sublot. Times are in ticks."""

    lot: int
    stage: int
    machine: int
    sublot: int
    units: int
    start: int
    end: int
    critical: bool = False
    causes: list["Bar"] = field(default_factory=list, repr=False)  # What it could not have started before.


def _holds_up(calendar: Calendar, end: int, start: int) -> bool:
    """Tell whether something starts as soon as it can after something else."""
    return end == start or (end < start and len(calendar.spans) > 0 and calendar.worked(end) == calendar.worked(start))


def bars_of(shop: Shop, solution: Mapping[str, Any]) -> list[Bar]:
    """Return bars by stage, machine and time. A setup is drawn just before its lot's first sublot."""
    operations = operations_of(shop, solution)
    calendars = calendars_of(shop, max(each.sublots[-1][2] for each in operations))
    bars: list[Bar] = []
    upstream: dict[int, tuple[list[int], list[Bar]]] = {}
    for lot, stage, machine, setup_span, sublots in operations:
        own = [Bar(lot, stage, machine, number, *each) for number, each in enumerate(sublots, 1)]
        setup, calendar = Bar(lot, stage, machine, 0, 0, *setup_span), calendars[stage][machine]
        for bar in (setup, *own):
            is_same_machine = bars and (bars[-1].stage, bars[-1].machine) == (stage, machine)
            if is_same_machine and _holds_up(calendar, bars[-1].end, bar.start):
                bar.causes.append(bars[-1])
            bars.append(bar)
        cuts, (their_cuts, theirs) = list(itertools.accumulate(bar.units for bar in own)), upstream.get(lot, ([], []))
        for bar, cut in zip([setup if shop.attached else own[0], *own[1:]], cuts if theirs else ()):
            feeder = theirs[bisect.bisect_left(their_cuts, cut)]
            if _holds_up(calendar, feeder.end + shop.transport[feeder.stage, lot], bar.start):
                bar.causes.append(feeder)
        upstream[lot] = cuts, own
        is_first = _holds_up(calendar, shop.busy_until[stage][machine], setup.start)
        if not (shop.attached or setup.causes or is_first) and setup in own[0].causes:
            own[0].causes.remove(setup)  # It could have run earlier, so it holds nothing up.
    latest: Bar | None = max(reversed(bars), key=lambda bar: bar.end)
    while latest:
        latest.critical = True
        latest = latest.causes[0] if latest.causes else None
    return [bar for bar in bars if bar.sublot or bar.end > bar.start]


def machine_rows(shop: Shop, bars: list[Bar]) -> list[tuple[int, int]]:
    """Return the (stage, machine) of each row of a chart. Of a large stage, only the machines in use are shown."""
    used = {(bar.stage, bar.machine) for bar in bars}
    every = ((stage, machine) for stage, count in enumerate(shop.machines.tolist()) for machine in range(count))
    return [row for row in every if row in used or shop.machines[row[0]] <= 5]


def row_name(shop: Shop, stage: int, machine: int) -> tuple[str, str]:
    return shop.stage_names[stage], str(machine_name(shop, stage, machine))
