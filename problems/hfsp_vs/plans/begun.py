"""The work that has begun by a replanning, as it is settled piece by piece."""

import bisect
import itertools
from collections import defaultdict

from ..calendars import Calendar
from ..past import Key, Operation
from ..shop import Shop, calendars_of, upstream_stages
from .past_hours import with_repairs


class Begun:
    """`entries` has each operation's parts so far. All but the last of them were interrupted.

    `origin` is when the old plan began, which is before 0 if it rolls on.
    """

    def __init__(self, shop: Shop, now: int, origin: int, horizon: int) -> None:
        self.shop, self.now, self.origin, self.upstream = shop, now, origin, upstream_stages(shop)
        self._calendars = calendars_of(with_repairs(shop, now), horizon)
        self.entries: dict[Key, list[Operation]] = {}
        self.paces: dict[Key, int] = {}  # At which the sublot in hand runs.
        self.on_machine: dict[tuple[int, int], list[Operation]] = defaultdict(list)

    def calendar(self, each: Operation) -> Calendar:
        return self._calendars[each.stage][each.machine]

    def add(self, each: Operation, pace: int) -> None:
        self.entries.setdefault(each.key, []).append(each)
        self.on_machine[each.stage, each.machine].append(each)
        self.paces[each.key] = pace

    def units_of(self, key: Key) -> int:
        return sum(each.units for each in self.entries.get(key, ()))

    def arrival(self, key: Key, units: int) -> int | None:
        """Return when so many of a lot's units have reached a stage, if that is settled."""
        lot, above = key[0], int(self.upstream[key[1], key[0]])
        sublots = [sublot for each in self.entries.get((lot, above), ()) for sublot in each.sublots]
        feeder = bisect.bisect_left(list(itertools.accumulate(size for size, _, _ in sublots)), units)
        return sublots[feeder][2] + int(self.shop.transport[above, lot]) if feeder < len(sublots) else None
