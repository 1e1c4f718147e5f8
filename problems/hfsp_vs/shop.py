"""An instance: the shop and its lots, with all times as whole numbers of ticks."""

import functools
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

import numpy as np

from aad import Array

from .calendars import Calendar, Hours, Shift, Spans, merged, shifts_for, weekly_pauses
from .clocks import SECONDS_IN, WEEK, Clock, second_of_week
from .past import Operation, Past, Report  # noqa: F401  # Stored runs know `Operation` by this module.

SUBLOT_MODES = ("variable", "consistent", "equal")
SETUP_MODES = ("detached", "attached")
OBJECTIVES = ("makespan", "flow_time", "tardiness", "late_lots", "earliness_tardiness")
DUE_OBJECTIVES = OBJECTIVES[2:]
MAX_HORIZON = 10**13  # In ticks. The decoder packs a time and an index into 64 bits.
BARRED = UNLISTED = -1
_FIRST_FIELDS = 15  # Those of release 0.1.0.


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
        times between the first few families, with -1 for a pair that is not listed. Where the machines of a stage
        differ in that, it is indexed [machine, from, to].
    closed, shifts, overtime
        For each stage and machine, the spans (from, to) in which it does nothing; the weekly working hours; and for
        each stage and machine, the spans in which it works beyond those, unless it is closed.
    max_wait, buffers
        For each stage None, or the longest that a unit may wait in front of it; and None, or how many lots may.
    after
        For each lot, those that must have finished before it is released.
    container, weight, weight_ticks
        For each lot, what its sublots are multiples of, and its weight times `weight_ticks`, a power of ten.
    undated
        The lots that have no due date, although others do.
    start_date, time_unit, time_zone
        The date and clock time of time 0; seconds, minutes, hours, days or weeks; and a name such as Europe/Berlin.
    machine_names, own_columns
        The names at each stage; and the planner's own columns, each a heading with a value for every lot.
    remarks
        The place and the text of all else in its spreadsheet that is carried along, and not planned with.
    progress, interruptions, max_moved
        For a replanning: what the floor reports, whether work that has begun may be interrupted, and how many
        operations may move.
    past
        After a replanning, the work that had begun.
    holds_back
        Whether lots are held back towards their due dates. The objective decides that.
    closed_earlier
        As `closed`, before time 0. A replanning that rolls on moves these into `closed`; nothing else uses them.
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
    max_wait: tuple[int | None, ...] = ()
    buffers: tuple[int | None, ...] = ()
    after: tuple[tuple[int, ...], ...] = ()
    overtime: tuple[tuple[Spans, ...], ...] = ()
    time_zone: str | None = None
    remarks: tuple[tuple[str, str], ...] = ()
    progress: tuple[Report, ...] = ()
    interruptions: bool = False
    max_moved: int | None = None
    holds_back: bool = False
    closed_earlier: tuple[tuple[Spans, ...], ...] = ()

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
        """A stored tuning knows a shop by its pickled form, which what it does not plan with must not change."""
        absent = {each.name for each in fields(Shop)[_FIRST_FIELDS:] if getattr(self, each.name) is each.default}
        return {name: value for name, value in vars(self).items() if name not in (*absent, "remarks", "closed_earlier")}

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
    def is_coupled(self) -> bool:
        """Whether a lot's times at one stage may depend on later stages, so that no stage can be timed alone."""
        is_replanned_so = self.past and (self.past.resumptions or self.past.parts or self.max_moved is not None)
        return any((self.max_wait, self.buffers, self.after, self.holds_back, is_replanned_so))

    @property
    def is_rich(self) -> bool:
        """Whether it is coupled, or has skipped stages, unlike machines, changeovers, closed hours or begun work."""
        features = self.machine_time, self.changeovers, self.closed, self.shifts, self.past, self.is_coupled
        return self.skips is not None or any(features)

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
            total += max([self.past.now, *(each.leaves for each in self.past.operations)])
        if self.holds_back:
            total += max(0, *(due_date(self, lot) or 0 for lot in range(self.lots)))
        by_stage = [set(hours) for hours in hours_of(self)]
        for work, hours in zip(most_work(self).sum(axis=1).tolist(), by_stage):
            total += work + max(each.longest_wait(work) for each in hours)
        if self.max_wait:  # Each lot may have to wait for hours in which it can go from stage to stage.
            hours = set().union(*by_stage)
            total += max([0, *(each.closed[-1][1] for each in hours if each.closed)])
            total += self.lots * max(each.week for each in hours)
        return total

    def in_user_units(self, time: float) -> int | float:
        """Convert a time in ticks to the unit of the instance's file."""
        whole, rest = divmod(int(time), self.ticks)
        return int(time) / self.ticks if rest else whole


def machine_times(shop: Shop, stage: int) -> Array | None:
    return shop.machine_time[stage] if shop.machine_time else None


def changeovers_at(shop: Shop, stage: int) -> Array | None:
    """Return a stage's tables by [machine, from, to]. There is only one if its machines are alike in that."""
    tables = shop.changeovers[stage] if shop.changeovers else None
    return tables if tables is None or tables.ndim == 3 else tables[None]


def changeovers_on(shop: Shop, stage: int, machine: int) -> Array | None:
    return None if (tables := changeovers_at(shop, stage)) is None else tables[machine % len(tables)]


def longest_wait(shop: Shop, stage: int) -> int | None:
    return shop.max_wait[stage] if shop.max_wait else None


def places_before(shop: Shop, stage: int) -> int | None:
    return shop.buffers[stage] if shop.buffers else None


def upstream_stages(shop: Shop) -> Array:
    """Return a matrix of the stages from which lots come, with -1 at a lot's first stage."""
    latest = np.maximum.accumulate(np.where(shop.visits, np.arange(shop.stages)[:, None], -1))
    return np.vstack([np.full(shop.lots, -1), latest[:-1]])


def weight_of(shop: Shop, lot: int) -> int:
    return 1 if shop.weight is None else int(shop.weight[lot])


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
    """Convert the first objective to the units of the instance's file."""
    ticks = {"makespan": shop.ticks, "late_lots": 1}.get(objective, shop.ticks * shop.weight_ticks)
    return int(value) / ticks if int(value) % ticks else int(value) // ticks


def clock_of(shop: Shop) -> Clock | None:
    if shop.start_date is None or shop.time_unit is None:
        return None
    return Clock(shop.start_date, shop.time_zone, shop.ticks / SECONDS_IN[shop.time_unit])


def date_at(shop: Shop, time: float) -> datetime | None:
    """Return a time in ticks as a date, to the second; None if the shop has no start date."""
    return clock.date_at(int(time)) if (clock := clock_of(shop)) else None


def longest_setups(shop: Shop) -> Array:
    """Return a matrix of each operation's setup or, if that is longer, its longest changeover."""
    setup = np.array(shop.setup)
    for stage in range(shop.stages):
        if (tables := changeovers_at(shop, stage)) is not None and shop.family is not None:
            longest = np.append(tables.max(axis=(0, 1)), 0)
            setup[stage] = np.maximum(setup[stage], longest[shop.family.clip(max=len(longest) - 1)])
    return np.asarray(setup * shop.visits)


def slowest_paces(shop: Shop) -> Array:
    times = (machine_times(shop, stage) for stage in range(shop.stages))
    slowest = [usual if own is None else own.max(axis=1) for usual, own in zip(shop.unit_time, times)]
    return np.asarray(np.array(slowest) * shop.visits)


def most_work(shop: Shop) -> Array:
    """Return how long each operation may hold a machine: on the slowest, after the longest changeover."""
    return np.asarray(longest_setups(shop) + slowest_paces(shop) * shop.units)


def hours_of(shop: Shop) -> list[list[Hours]]:
    """Return the hours of each machine."""
    if not (shop.closed or shop.shifts):
        return [[Hours()] * count for count in shop.machines.tolist()]
    clock, owners = clock_of(shop), {each[3:] for each in shop.shifts}

    @functools.cache
    def weekly(stage: int, machine: int | None) -> Hours:
        if clock is None or not (shifts := shifts_for(shop.shifts, stage, machine)):
            return Hours()
        first, ticks = second_of_week(clock.start), clock.ticks_per_second
        pauses = merged((round(a * ticks), round(b * ticks)) for a, b in weekly_pauses(shifts, first))
        return Hours((), pauses, round(WEEK * ticks), (), clock if clock.zone else None)

    def hours(stage: int, machine: int) -> Hours:
        closed, overtime = (spans[stage][machine] if spans else () for spans in (shop.closed, shop.overtime))
        return weekly(stage, machine if (stage, machine) in owners else None)._replace(closed=closed, overtime=overtime)

    return [[hours(stage, machine) for machine in range(count)] for stage, count in enumerate(shop.machines.tolist())]


def calendars_of(shop: Shop, until: int | None = None) -> list[list[Calendar]]:
    """Return each machine's calendar, up to the horizon unless told. Machines with the same hours share one."""
    hours, until = hours_of(shop), shop.horizon if until is None else until
    made = {each: each.calendar(until) for each in set().union(*hours)}
    return [[made[each] for each in stage] for stage in hours]
