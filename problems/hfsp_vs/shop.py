"""An instance: the shop and its lots, with all times as whole numbers of ticks."""

import functools
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from aad import Array

from .calendars import DAY, SECONDS_IN, WEEK, Calendar, Hours, Shift, Spans, merged, weekly_pauses

SUBLOT_MODES = ("variable", "consistent", "equal")
SETUP_MODES = ("detached", "attached")
OBJECTIVES = ("makespan", "flow_time", "tardiness")
BARRED = UNLISTED = -1
_FIRST_FIELDS = 15  # Those of release 0.1.0.


class Operation(NamedTuple):
    """A lot at a stage in a schedule: its setup's start and end, and each sublot's units, start and end."""

    lot: int
    stage: int
    machine: int
    setup: tuple[int, int]
    sublots: tuple[tuple[int, int, int], ...]


class Past(NamedTuple):
    """What a replanning leaves alone. `families` has the last family of each stage and machine that had a lot."""

    now: int
    operations: tuple[Operation, ...]
    families: dict[tuple[int, int], str]


@dataclass(frozen=True, eq=False)
class Shop:
    """An instance of hfsp_vs. `read`, `generate` and `template` of the problem return one.

    All times are whole numbers of ticks, in int64 arrays. Matrices are indexed [stage, lot]. The fields after `ticks`
    are None or empty in a shop that lacks what they describe.

    Attributes
    ----------
    machines
        How many each stage has.
    max_sublots
        The most sublots of one lot at one stage.
    units, release, due
        For each lot. `due` is None if no lot has a due date.
    unit_time, setup, transport
        Matrices. A transport leads to the lot's next stage, so its last row is zero. All three are zero where a lot
        skips a stage, and where machines differ, `unit_time` is the least of their times.
    busy_until
        For each stage, the time from which each of its machines is free.
    ticks
        How many ticks make one unit of the user's time. It is a power of ten, so that decimals are exact.
    skips
        A matrix that is true where a lot skips a stage.
    machine_time
        For each stage None, or its unit times by [lot, machine], with -1 where a machine cannot run a lot.
    family_names, family, changeovers
        The families, and each lot's index among them. For each stage None, or a square matrix [from, to] of setup
        times between the first few families, with -1 for a pair that is not listed.
    closed, shifts
        For each stage and machine, the spans (from, to) in which it does nothing; and the weekly working hours.
    container, weight, weight_ticks
        For each lot, what its sublots are multiples of, and its weight times `weight_ticks`, a power of ten.
    undated
        The lots that have no due date, although others do.
    start_date, time_unit
        The date and clock time of time 0; and seconds, minutes, hours, days or weeks.
    machine_names, own_columns
        The names at each stage; and the planner's own columns, each a heading with a value for every lot.
    past
        After a replanning, the work that had begun.
    """

    name: str
    lot_names: tuple[str, ...]
    stage_names: tuple[str, ...]
    machines: Array
    max_sublots: int
    units: Array
    unit_time: Array
    setup: Array
    transport: Array
    release: Array
    due: Array | None
    busy_until: tuple[tuple[int, ...], ...]
    setup_mode: str = "detached"
    sublot_mode: str = "variable"
    ticks: int = 1
    skips: Array | None = None
    machine_time: tuple[Array | None, ...] = ()
    family_names: tuple[str, ...] = ()
    family: Array | None = None
    changeovers: tuple[Array | None, ...] = ()
    closed: tuple[tuple[Spans, ...], ...] = ()
    shifts: tuple[Shift, ...] = ()
    container: Array | None = None
    weight: Array | None = None
    weight_ticks: int = 1
    undated: tuple[int, ...] = ()
    start_date: datetime | None = None
    time_unit: str | None = None
    machine_names: tuple[tuple[str, ...], ...] = ()
    own_columns: tuple[tuple[str, tuple[Any, ...]], ...] = ()
    past: Past | None = None

    def __post_init__(self) -> None:
        if self.skips is None and not self.machine_time:
            return
        visits, least = self.visits, np.array(self.unit_time)
        for stage, times in enumerate(self.machine_time):
            if times is not None:
                least[stage] = np.where(times == BARRED, times.max(), times).min(axis=1)
        goes_on = np.cumsum(visits[::-1], axis=0)[::-1] > 1
        vars(self).update(unit_time=least * visits, setup=self.setup * visits)
        vars(self).update(transport=self.transport * (visits & goes_on))

    def __getstate__(self) -> dict[str, Any]:
        """A stored tuning knows a shop by its pickled form, which absent features must therefore not change."""
        absent = {each.name for each in fields(Shop)[_FIRST_FIELDS:] if getattr(self, each.name) is each.default}
        return {name: value for name, value in vars(self).items() if name not in absent}

    @property
    def lots(self) -> int:
        """How many lots there are."""
        return len(self.units)

    @property
    def stages(self) -> int:
        """How many stages there are."""
        return len(self.machines)

    @property
    def attached(self) -> bool:
        """Whether a setup must wait for its lot."""
        return self.setup_mode == "attached"

    @property
    def is_rich(self) -> bool:
        """Whether it has skipped stages, unlike machines, changeovers, closed hours or work that has begun."""
        return self.skips is not None or any((self.machine_time, self.changeovers, self.closed, self.shifts, self.past))

    @property
    def visits(self) -> Array:
        """A matrix that is true where a lot has an operation."""
        return np.ones((self.stages, self.lots), bool) if self.skips is None else ~self.skips

    @property
    def work(self) -> Array:
        """How long each lot holds its fastest machine at each stage, with its own setup and without a pause."""
        return np.asarray(self.setup + self.unit_time * self.units)

    @property
    def lag(self) -> Array:
        """What delays a lot on its way into each stage: its release, then the transports."""
        return np.vstack([self.release, self.transport[:-1]])

    @property
    def hold(self) -> Array:
        """How long a lot's first sublot must wait after its arrival: for the setup, if that is attached."""
        return np.asarray(self.setup * self.attached)

    @property
    def most_sublots(self) -> Array:
        """How many sublots each lot may have at one stage."""
        pieces = self.units if self.container is None else -(-self.units // self.container)
        return np.asarray(np.minimum(pieces, self.max_sublots))

    @property
    def horizon(self) -> int:
        """A time by which every schedule without needless waiting has ended."""
        total = int(self.transport.sum() + self.release.max() + max(map(max, self.busy_until)))
        if self.past:
            total += max([self.past.now, *(each.sublots[-1][2] for each in self.past.operations)])
        for work, hours in zip(most_work(self).sum(axis=1).tolist(), hours_of(self)):
            total += work + max(each.longest_wait(work) for each in set(hours))
        return total

    def in_user_units(self, time: float) -> int | float:
        """Convert a time in ticks to the unit of the instance's file."""
        whole, rest = divmod(int(time), self.ticks)
        return int(time) / self.ticks if rest else whole


def machine_times(shop: Shop, stage: int) -> Array | None:
    return shop.machine_time[stage] if shop.machine_time else None


def changeovers_at(shop: Shop, stage: int) -> Array | None:
    return shop.changeovers[stage] if shop.changeovers else None


def unit_time_on(shop: Shop, lot: int, stage: int, machine: int) -> int:
    times = machine_times(shop, stage)
    return int(shop.unit_time[stage, lot] if times is None else times[lot, machine])


def family_name(shop: Shop, lot: int) -> str:
    return shop.lot_names[lot] if shop.family is None else shop.family_names[shop.family[lot]]


def machine_name(shop: Shop, stage: int, machine: int) -> str | int:
    """A machine without a name has a number, which counts from 1."""
    return shop.machine_names[stage][machine] if shop.machine_names else machine + 1


def due_date(shop: Shop, lot: int) -> int | None:
    return None if shop.due is None or lot in shop.undated else int(shop.due[lot])


def shown_objective(shop: Shop, objective: str, value: float) -> int | float:
    """Convert a time objective to the units of the instance's file."""
    ticks = shop.ticks * (1 if objective == "makespan" else shop.weight_ticks)
    return int(value) / ticks if int(value) % ticks else int(value) // ticks


def date_at(shop: Shop, time: float) -> datetime | None:
    """Return a time in ticks as a date, to the second; None if the shop has no start date."""
    if shop.start_date is None or shop.time_unit is None:
        return None
    return shop.start_date + timedelta(seconds=round(int(time) * SECONDS_IN[shop.time_unit] / shop.ticks))


def most_work(shop: Shop) -> Array:
    """Return how long each operation may hold a machine: on the slowest, after the longest changeover."""
    slowest, setup = np.array(shop.unit_time), np.array(shop.setup)
    for stage in range(shop.stages):
        if (times := machine_times(shop, stage)) is not None:
            slowest[stage] = times.max(axis=1)
        if (table := changeovers_at(shop, stage)) is not None and shop.family is not None:
            setup[stage] = np.maximum(setup[stage], np.append(table.max(axis=0), 0)[shop.family.clip(max=len(table))])
    return np.asarray((setup + slowest * shop.units) * shop.visits)


def hours_of(shop: Shop) -> list[list[Hours]]:
    """Return the hours of each machine. Its own shifts replace its stage's, and those the shop's."""
    owned: dict[tuple[int | None, int | None], list[Shift]] = {}
    for shift in shop.shifts:
        owned.setdefault((shift.stage, shift.machine), []).append(shift)

    @functools.cache
    def weekly(owner: tuple[int | None, int | None] | None) -> tuple[Spans, int]:
        if owner is None or (start := shop.start_date) is None or shop.time_unit is None:
            return (), 0
        first = start.weekday() * DAY + start.hour * 3600 + start.minute * 60 + start.second
        ticks = shop.ticks / SECONDS_IN[shop.time_unit]
        pauses = merged((round(a * ticks), round(b * ticks)) for a, b in weekly_pauses(owned[owner], first))
        return pauses, round(WEEK * ticks)

    def hours(stage: int, machine: int) -> Hours:
        owner = next((each for each in ((stage, machine), (stage, None), (None, None)) if each in owned), None)
        return Hours(shop.closed[stage][machine] if shop.closed else (), *weekly(owner))

    if not (shop.closed or shop.shifts):
        return [[Hours()] * count for count in shop.machines.tolist()]
    return [[hours(stage, machine) for machine in range(count)] for stage, count in enumerate(shop.machines.tolist())]


def calendars_of(shop: Shop, until: int | None = None) -> list[list[Calendar]]:
    """Return each machine's calendar, up to the horizon unless told. Machines with the same hours share one."""
    hours, until = hours_of(shop), shop.horizon if until is None else until
    made = {each: each.calendar(until) for each in set().union(*hours)}
    return [[made[each] for each in stage] for stage in hours]
