"""Finding an old plan's lots, stages and machines in the changed shop, by their names."""

from aad import InputError

from ..calendars import Calendar
from ..past import Operation, Sublot
from ..shop import BARRED, Shop, calendars_of, machine_name, unit_time_on


class Renaming:
    """The changed shop may start `offset` ticks later. Times here are on its clock, so the earliest may be negative."""

    def __init__(self, old: Shop, new: Shop, now: int, offset: int, until: int) -> None:
        self.old, self.new, self.now, self.offset = old, new, now, offset
        self.lots = {name: lot for lot, name in enumerate(new.lot_names)}
        self.stages = {name: stage for stage, name in enumerate(new.stage_names)}
        calendars = calendars_of(old, max(until, now) + offset)
        moved = {each: Calendar(each.spans - offset) for each in set().union(*calendars)}
        self.old_calendars = [[moved[each] for each in stage] for stage in calendars]

    def place(self, old_stage: int, old_machine: int) -> tuple[int, int] | None:
        if (stage := self.stages.get(self.old.stage_names[old_stage])) is None:
            return None
        if not (self.old.machine_names and self.new.machine_names):
            return (stage, old_machine) if old_machine < self.new.machines[stage] else None
        names, name = self.new.machine_names[stage], machine_name(self.old, old_stage, old_machine)
        return (stage, names.index(name)) if name in names else None

    def old_pace(self, each: Operation) -> int:
        return unit_time_on(self.old, each.lot, each.stage, each.machine)

    def _trimmed(self, each: Operation, surplus: int) -> tuple[Sublot, ...]:
        """A lot that has shrunk loses its last units. What they have taken until now is spent."""
        sublots = list(each.sublots)
        while sublots and surplus > 0:
            units, start, end = sublots.pop()
            if units > surplus:
                sooner = self.old_calendars[each.stage][each.machine].begin(end, surplus * self.old_pace(each))
                sublots.append((units - surplus, start, max(int(sooner), min(end, self.now), start)))
            surplus -= units
        return tuple(sublots)

    def operation(self, each: Operation, is_last_part: bool = True) -> Operation | None:
        """Return None if the changed shop has no such operation, or cannot run it as it was planned."""
        old, new, name, has_begun = self.old, self.new, self.old.lot_names[each.lot], each.start < self.now
        lot, stage = self.lots.get(name), self.stages.get(old.stage_names[each.stage])
        if lot is None or stage is None or not new.visits[stage, lot]:
            return None
        said, place = (
            f"the lot {name!r} has begun at {old.stage_names[each.stage]!r}",
            self.place(each.stage, each.machine),
        )
        if place is None or unit_time_on(new, lot, *place) == BARRED:
            if has_begun:
                raise InputError(f"{said}, on a machine that is now gone or barred; keep the machine, and close it")
            return None
        surplus = int(old.units[each.lot] - new.units[lot])
        sublots = self._trimmed(each, surplus * is_last_part)
        if has_begun and surplus < 0:
            raise InputError(f"{said}, so it must keep its {old.units[each.lot]} units; add more as a lot of their own")
        if not sublots:
            raise InputError(f"{said} and was interrupted, so it cannot have fewer units than it had made by then")
        return None if surplus < 0 else each._replace(lot=lot, stage=stage, machine=place[1], sublots=sublots)
