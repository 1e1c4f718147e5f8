"""Operations as the floor reports them. What it leaves out comes from the old plan, as far as that fits."""

import bisect
import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from aad import InputError

from ..formats.raw import warn
from ..output.words import length_text, time_text
from ..past import Key, Operation, Report, Sublot
from ..shop import BARRED, Shop, machine_name, unit_time_on
from .begun import Begun


def has_begun(report: Report) -> bool:
    return report.is_done or report.units_done != 0 or report.started_at is not None


def reports_of(shop: Shop) -> dict[Key, Report]:
    """Fill in a lot's other stages: those before one that has begun are done, and later ones have not begun."""
    reports = {(each.lot, each.stage): each for each in shop.progress}
    for lot in {each.lot for each in shop.progress}:
        stages = [stage for stage in range(shop.stages) if shop.visits[stage, lot]]
        own = [reports[lot, stage] for stage in stages if (lot, stage) in reports]
        furthest = max((each.stage for each in own if has_begun(each)), default=-1)
        for stage in (stage for stage in stages if furthest >= 0 or stage > own[0].stage):
            report = reports.setdefault(
                (lot, stage), Report(lot, stage, stage < furthest, units_done=None if stage < furthest else 0)
            )
            if stage < furthest and not has_begun(report):
                raise InputError(f"{_said(shop, report)} has not started, but it has at {shop.stage_names[furthest]!r}")
        for before, after in itertools.pairwise(each for each in own if each.units_done is not None or each.is_done):
            if not before.is_done and (after.is_done or (after.units_done or 0) > (before.units_done or 0)):
                raise InputError(f"{_said(shop, after)} has done more units than at {shop.stage_names[before.stage]!r}")
    return reports


def _said(shop: Shop, report: Report) -> str:
    return (
        f"in the changed shop's progress, the lot {shop.lot_names[report.lot]!r} at {shop.stage_names[report.stage]!r}"
    )


class _Reported:
    def __init__(self, begun: Begun, report: Report, planned: Operation | None, ready: int | None) -> None:
        """`ready` is when the lot is reported to have finished the stage before."""
        shop, (lot, stage) = begun.shop, report[:2]
        self.begun, self.report, self.said = begun, report, _said(shop, report)
        for time in (time for time in (report.started_at, report.finished_at) if time is not None and time > begun.now):
            raise InputError(f"{self.said} is reported for {time_text(shop, time)}, which is after --now")
        able = [each for each in range(shop.machines[stage]) if unit_time_on(shop, lot, stage, each) != BARRED]
        if report.machine is None and planned is None and len(able) > 1 and not report.is_done:
            raise InputError(f"{self.said} needs its machine, as the old plan has none for it")
        machine = report.machine if report.machine is not None else planned.machine if planned else able[0]
        if machine not in able:
            raise InputError(
                f"{self.said} is on the machine {machine_name(shop, stage, machine)!r}, which cannot run it"
            )
        self.earlier = begun.units_of((lot, stage))
        whole = ((int(shop.units[lot]) - self.earlier, begun.now, begun.now),)
        self.planned = planned if planned and planned.machine == machine else None
        self.blank = Operation(lot, stage, machine, (0, 0), planned.sublots if planned else whole)
        self.pace, self.calendar = unit_time_on(shop, lot, stage, machine), begun.calendar(self.blank)
        self.ready = ready

    def _likely_start(self, end: int, work: int, free: int | None = None) -> int:
        """It is the planned one, as far as the reports allow. No estimate lies before the plan."""
        if self.planned and self.planned.start < end:
            start = self.planned.start
        else:
            start = max(int(self.calendar.begin(end, work)), min(end, self.begun.origin))
        return min(max(each for each in (start, self.ready, free) if each is not None), end)

    def _is_behind(self, start: int, end: int, made: float) -> bool:
        """Tell whether it began as planned, and the plan had made as much by `end`."""
        if not self.planned or self.planned.start != start:
            return False
        sublots = self.planned.sublots
        firsts = itertools.accumulate((units for units, _, _ in sublots), initial=0)
        return all(
            self.calendar.finish(begin, int(min(made - first, units) * self.pace)) <= end
            for first, (units, begin, _) in zip(firsts, sublots)
            if first < made
        )

    def _timed(self, start: int, end: int, made: float) -> Operation:
        """Spread the units that are made from `start` to `end`. The others follow from then, at the usual pace.

        In work that is behind its plan, no sublot is taken to have been ahead of it.
        """
        calendar, sublots, clock, done = self.calendar, list[Sublot](), start, 0
        spent, is_behind = int(calendar.worked(end) - calendar.worked(start)), self._is_behind(start, end, made)
        for units, planned_start, planned_end in self.blank.sublots:
            begin, done = max(clock, min(planned_start, end)) if is_behind else clock, done + units
            arrival = self.begun.arrival(self.blank.key, self.earlier + done) or 0
            if done <= made:
                clock = end if done == made else int(calendar.finish(start, int(spent * done / made)))
                clock = max(clock, min(planned_end, end)) if is_behind else clock
            elif done - units < made or not sublots:
                clock = int(calendar.finish(end, round((done - made) * self.pace)))
                clock = max(clock, int(calendar.finish(arrival, self.pace))) if arrival > end else clock
            else:
                clock = int(calendar.finish(max(clock, arrival), units * self.pace))
                begin = int(calendar.begin(clock, units * self.pace))
            sublots.append((units, begin, clock))
        setup = self.planned.setup if self.planned and self.planned.start == start else (start, start)
        return self.blank._replace(setup=setup, sublots=tuple(sublots))

    def running(self, free: int | None) -> Operation:
        """`free` is when another lot is reported to have finished on its machine."""
        report, now, calendar, start = self.report, self.begun.now, self.calendar, self.report.started_at
        if report.units_done is None:  # It has kept its pace since its start, but is not done.
            start = self._likely_start(now, 0, free) if start is None else start
            made = min(int(calendar.worked(now) - calendar.worked(start)) / max(self.pace, 1), self.blank.units - 1)
        else:
            made = max(report.units_done - self.earlier, 0)
            start = self._likely_start(now, made * self.pace, free) if start is None else start
        return self._timed(min(start, now - bool(made)), now, made)

    def done_by(self, latest: int) -> Operation:
        report, planned, work = self.report, self.planned, self.blank.units * self.pace
        start, end = report.started_at, report.finished_at
        agrees = planned and start in (None, planned.start) and end in (None, planned.end)
        if planned and agrees and planned.end <= latest and (self.ready is None or self.ready <= planned.start):
            return planned
        if end is None:
            end = latest if start is None else max(min(int(self.calendar.finish(start, work)), latest), start)
        return self._timed(self._likely_start(end, work) if start is None else start, end, self.blank.units)

    def warn_if_too_fast(self, done: Operation) -> None:
        spent, work = int(self.calendar.worked(done.end) - self.calendar.worked(done.start)), done.units * self.pace
        if self.report.finished_at is not None and 2 * spent < work:
            lengths = (length_text(self.begun.shop, each) for each in (work, spent))
            warn("{} would have done {} of work in {}; check its times, and give both".format(self.said, *lengths))


def _overruns(begun: Begun, each: Operation) -> Iterator[int]:
    """Yield by how much an operation ends too late for what is settled on its machine, and at its lot's next stage."""
    for other in begun.on_machine[each.stage, each.machine]:
        if each.start < other.end:
            yield each.end - other.start
    cuts = list(itertools.accumulate(units for units, _, _ in each.sublots))
    for stage in np.flatnonzero(begun.upstream[:, each.lot] == each.stage).tolist():
        for other in begun.entries.get((each.lot, stage), ())[:1]:
            for cut, (_, start, _) in zip(itertools.accumulate(units for units, _, _ in other.sublots), other.sublots):
                end = each.sublots[min(bisect.bisect_left(cuts, cut), len(cuts) - 1)][2]
                yield end + int(begun.shop.transport[each.stage, each.lot]) - start


def add_reported(begun: Begun, reports: Mapping[Key, Report], plan: Mapping[Key, Operation]) -> None:
    """What is done, but not said when, is put as near to its planned time as what followed it allows."""
    shop, finishes = begun.shop, {key: each.finished_at for key, each in reports.items()}
    given = [
        _Reported(begun, each, plan.get((lot, stage)), finishes.get((lot, int(begun.upstream[stage, lot]))))
        for (lot, stage), each in reports.items()
        if has_begun(each)
    ]
    for each in sorted((each for each in given if not each.report.is_done), key=lambda each: each.report.stage):
        before = (other.report.finished_at for other in given if other.blank[1:3] == each.blank[1:3])
        running = each.running(max((time for time in before if time is not None), default=None))
        for other in (other for other in begun.on_machine[running.stage, running.machine] if other.end > begun.now):
            raise InputError(
                f"{each.said} is running on the same machine as {shop.lot_names[other.lot]!r}; mark one as done"
            )
        begun.add(running, each.pace)
    done = sorted(
        (each for each in given if each.report.is_done), key=lambda each: (-each.blank.stage, -each.blank.end)
    )
    for each in sorted(done, key=lambda each: each.report.started_at is None and each.report.finished_at is None):
        fitted = operation = each.done_by(begun.now)
        while each.report.finished_at is None and (overrun := max(_overruns(begun, fitted), default=0)) > 0:
            if (
                sooner := each.done_by(max(fitted.end - overrun, min(operation.start, begun.origin)))
            ).end >= fitted.end:
                break
            fitted = sooner
        each.warn_if_too_fast(fitted)
        begun.add(fitted, each.pace)
