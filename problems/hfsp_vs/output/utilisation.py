"""How much of its open time each machine works."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..shop import Shop, calendars_of


class Load(NamedTuple):
    """A machine's ticks, from when it is free until the plan ends."""

    opened: int
    setups: int
    work: int

    @property
    def share(self) -> float:
        return (self.setups + self.work) / max(self.opened, 1)


def loads_of(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> list[list[Load]]:
    spans: dict[tuple[int, int], list[tuple[float, float, bool]]] = {}
    for each in schedule:
        own, start = spans.setdefault((each["stage"], each["machine"]), []), each["sublots"][0]["start"]
        setup = each.get("setup") or {
            "start": start - shop.setup[each["stage"], each["lot"]] / shop.ticks,
            "end": start,
        }
        own += [(setup["start"], setup["end"], True), *((s["start"], s["end"], False) for s in each["sublots"])]
    last = max(0, *(round(each["sublots"][-1]["end"] * shop.ticks) for each in schedule))
    totals: list[list[Load]] = [[] for _ in range(shop.stages)]
    for stage, calendars in enumerate(calendars_of(shop, last)):
        for machine, calendar in enumerate(calendars):
            starts, ends, are_setups = np.array(spans.get((stage, machine), []), float).reshape(-1, 3).T
            starts, ends = (np.rint(each * shop.ticks).astype(np.int64).clip(min=0) for each in (starts, ends))
            lengths, first = (
                calendar.worked(ends) - calendar.worked(starts),
                min(shop.busy_until[stage][machine], starts.min(initial=last)),
            )
            setups = int(lengths[are_setups > 0].sum())
            totals[stage].append(
                Load(int(calendar.worked(last) - calendar.worked(first)), setups, int(lengths.sum()) - setups)
            )
    return totals


def utilisation(shop: Shop, schedule: Sequence[Mapping[str, Any]]) -> list[list[float]]:
    """Return the share of each machine's open time that goes on setups and work, by stage."""
    return [[round(load.share, 4) for load in stage] for stage in loads_of(shop, schedule)]
