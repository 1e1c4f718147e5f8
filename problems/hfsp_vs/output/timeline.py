"""A result's schedule as people read it: setups and sublots in time, with the critical path marked."""

import bisect
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..shop import Shop


@dataclass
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


def bars_of(shop: Shop, solution: Mapping[str, Any]) -> list[Bar]:
    """Return bars by stage, machine and time. A setup is drawn just before its lot's first sublot."""
    operations = sorted(
        solution["schedule"],
        key=lambda op: (op["stage"], op["machine"], op["sublots"][0]["start"], op["sublots"][-1]["end"]),
    )
    bars: list[Bar] = []
    upstream: dict[tuple[int, int], tuple[list[int], list[Bar]]] = {}
    for operation in operations:
        lot, stage, machine = operation["lot"], operation["stage"], operation["machine"]
        own = [
            Bar(
                lot,
                stage,
                machine,
                number,
                each["units"],
                round(each["start"] * shop.ticks),
                round(each["end"] * shop.ticks),
            )
            for number, each in enumerate(operation["sublots"], 1)
        ]
        cuts = list(itertools.accumulate(bar.units for bar in own))
        upstream[lot, stage] = cuts, own
        setup = Bar(lot, stage, machine, 0, 0, own[0].start - int(shop.setup[stage, lot]), own[0].start)
        for bar in (setup, *own):
            if bars and (bars[-1].stage, bars[-1].machine, bars[-1].end) == (stage, machine, bar.start):
                bar.causes.append(bars[-1])
            bars.append(bar)
        for bar, cut in zip([setup if shop.attached else own[0], *own[1:]], cuts if stage else ()):
            their_cuts, theirs = upstream[lot, stage - 1]
            feeder = theirs[bisect.bisect_left(their_cuts, cut)]
            if feeder.end + shop.transport[stage - 1, lot] == bar.start:
                bar.causes.append(feeder)
        if not shop.attached and not setup.causes and setup.start > shop.busy_until[stage][machine]:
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
