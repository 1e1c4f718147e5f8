"""What an old plan has begun by a time, as it stands in a changed shop."""

import bisect
import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aad import InputError

from ..calendars import Calendar, merged
from ..formats.raw import listed, warn
from ..shop import BARRED, Operation, Past, Shop, calendars_of, family_name, hours_of, machine_name, unit_time_on


class Renaming:
    """Finds the old plan's lots, stages and machines in the changed shop, by their names."""

    def __init__(self, old: Shop, new: Shop) -> None:
        self.old, self.new = old, new
        self.lots = {name: lot for lot, name in enumerate(new.lot_names)}
        self.stages = {name: stage for stage, name in enumerate(new.stage_names)}

    def place(self, each: Operation) -> tuple[int, int] | None:
        if (stage := self.stages.get(self.old.stage_names[each.stage])) is None:
            return None
        names = [machine_name(self.new, stage, machine) for machine in range(self.new.machines[stage])]
        if not (self.old.machine_names and self.new.machine_names):
            return (stage, each.machine) if each.machine < len(names) else None
        name = machine_name(self.old, each.stage, each.machine)
        return (stage, names.index(name)) if name in names else None

    def operation(self, each: Operation, has_begun: bool) -> Operation | None:
        """Return None if the changed shop has no such operation, or cannot run it there any more."""
        old, new, name = self.old, self.new, self.old.lot_names[each.lot]
        lot, stage = self.lots.get(name), self.stages.get(old.stage_names[each.stage])
        if lot is None or stage is None or not new.visits[stage, lot]:
            return None
        said, place = f"the lot {name!r} has begun at {old.stage_names[each.stage]!r}", self.place(each)
        if place is None or unit_time_on(new, lot, *place) == BARRED:
            if has_begun:
                raise InputError(f"{said}, on a machine that is now gone or barred; keep the machine, and close it")
            return None
        if has_begun and new.units[lot] != old.units[each.lot]:
            raise InputError(f"{said}, so it must keep its {old.units[each.lot]} units; add more as a lot of their own")
        return each._replace(lot=lot, stage=stage, machine=place[1])


class _Keeper:
    """Times what has begun under the changed shop's hours. Nothing moves unless those make it, and then only later."""

    def __init__(self, shop: Shop, now: int, horizon: int) -> None:
        self.shop, self.now, self.horizon, self.hours = shop, now, horizon, hours_of(shop)
        self.kept: dict[tuple[int, int], Operation] = {}
        self.undone: set[tuple[int, int]] = set()  # What was planned to begin, but cannot have.
        self.free: dict[tuple[int, int], int] = {}
        self.moved: list[str] = []
        self._calendars: dict[tuple[int, int], Calendar] = {}

    def _calendar(self, stage: int, machine: int) -> Calendar:
        """A machine that is now said to be busy beyond the present does no work of the plan until then."""
        if (stage, machine) not in self._calendars:
            hours = self.hours[stage][machine]
            closed = merged([*hours.closed, (self.now, self.shop.busy_until[stage][machine])])
            self._calendars[stage, machine] = hours._replace(closed=closed).calendar(self.horizon)
        return self._calendars[stage, machine]

    def _retimed(self, each: Operation, upstream: Operation | None, worked: Callable[[int], int]) -> Operation:
        """What has begun takes as much open time as it did in the old plan, whatever the unit times are now."""
        shop, calendar, sublots = self.shop, self._calendar(each.stage, each.machine), []
        pace, setup = (
            unit_time_on(shop, each.lot, each.stage, each.machine),
            worked(each.setup[1]) - worked(each.setup[0]),
        )
        cuts = list(itertools.accumulate(units for units, _, _ in upstream.sublots)) if upstream else []

        def arrival(units: int) -> int:
            if upstream is None:
                return 0
            return upstream.sublots[bisect.bisect_left(cuts, units)][2] + int(shop.transport[upstream.stage, each.lot])

        begin = max(self.free.get((each.stage, each.machine), 0), arrival(each.sublots[0][0]) * shop.attached)
        clock, done = int(calendar.finish(begin, setup)), 0
        for units, start, end in each.sublots:
            done, work = done + units, worked(end) - worked(start) if start < self.now else units * pace
            clock = int(calendar.finish(max(clock, start, arrival(done)), work))
            sublots.append((units, int(calendar.begin(clock, work)), clock))
        setup_start = int(calendar.begin(sublots[0][1], setup))
        return each._replace(setup=(setup_start, int(calendar.finish(setup_start, setup))), sublots=tuple(sublots))

    def offer(self, each: Operation, worked: Callable[[int], int]) -> bool:
        """Tell whether an operation is kept. Where only its setup has begun, it must still start as planned."""
        earlier = [(each.lot, stage) for stage in np.flatnonzero(self.shop.visits[: each.stage, each.lot]).tolist()]
        upstream, name = self.kept.get(earlier[-1]) if earlier else None, self.shop.lot_names[each.lot]
        start, retimed = each.sublots[0][1], self._retimed(each, upstream, worked)
        if earlier and upstream is None and start < self.now and earlier[-1] not in self.undone:
            stage = self.shop.stage_names[earlier[-1][1]]
            raise InputError(f"the lot {name!r} is past {stage!r} already, so it cannot get work there now")
        if (earlier and upstream is None) or retimed.sublots[0][1] > max(start, self.now - 1):
            self.undone.add((each.lot, each.stage))
            self.moved += [name] * (start < self.now)
            return False
        self.kept[each.lot, each.stage], self.free[each.stage, each.machine] = retimed, retimed.sublots[-1][2]
        self.moved += [name] * any(a != b and a[2] < self.now for a, b in zip(each.sublots, retimed.sublots))
        return True


def _warn_of(names: list[str], doubt: str) -> None:
    if names:
        warn(doubt.replace("{}", listed(list(dict.fromkeys(names)))))


def past_of(old: Shop, shop: Shop, plan: list[Operation], now: int) -> Past:
    renaming, families, gone, last = Renaming(old, shop), {}, [], max(each.sublots[-1][2] for each in plan)
    keeper = _Keeper(shop, now, replace(shop, release=shop.release + max(last, now)).horizon)
    calendars = calendars_of(old, last)
    for each in (each for each in plan if each.setup[0] < now):
        has_begun, place = each.sublots[0][1] < now, renaming.place(each)
        renamed = renaming.operation(each, has_begun)
        if renamed and keeper.offer(renamed, calendars[each.stage][each.machine].worked):
            families[renamed.stage, renamed.machine] = family_name(shop, renamed.lot)
        elif has_begun and not renamed:
            gone.append(each)
            families |= {place: family_name(old, each.lot)} if place else {}
    names, has_new = [old.lot_names[each.lot] for each in gone], bool(set(shop.lot_names) - set(old.lot_names))
    stopped = [name for name, each in zip(names, gone) if each.sublots[-1][2] > now]
    early = [each.lot for each in keeper.kept.values() if each.sublots[0][1] < shop.release[each.lot]]
    _warn_of(stopped, "work on {} is under way but gone from the shop, so it is taken to stop")
    _warn_of(
        [name for name in names if has_new and name not in renaming.lots],
        "the shop no longer has {}, which had begun; a lot with a new name is made from the start",
    )
    _warn_of(keeper.moved, "work on {} cannot have gone as planned in the changed shop, so it has moved")
    _warn_of([shop.lot_names[lot] for lot in early], "work on {} has begun, so its later release is not used")
    return Past(now, tuple(keeper.kept.values()), families)
