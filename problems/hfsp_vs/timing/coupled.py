"""The timing of a coupled shop, in which a lot goes through all its stages at once.

A sublot starts as early as the rules of `forward` allow, and these:

4. Its first unit has not waited longer than the stage's limit. Where it would, the upstream sublot is *pushed*: it gets
   a floor, before which it may not end.
5. The lot's last sublot stays on the upstream machine until the lot starts or has a place in the buffer. With b places,
   a lot takes the one of the b-th lot before it in the stage's plan.
6. The lots that it comes after have finished.

A sublot starts while its machine is open, so closed hours count as waiting. `place_lot` finds one lot's earliest times,
given those of the lots before it on its machines. `plan_timing` repeats that until a whole plan is at rest.
"""

from aad import Array, kernel, large_kernel, raw

from ..instances import coupled_data as at
from ..instances.data import CLOSED_HOURS, Data
from ..instances.rich_data import KEPT, NEVER, RUNS, SKIPS
from ..solution.layout import cut_range
from ..solution.splits import most_sublots
from .forward import work_from
from .state import pace_on, setup_after

AS_PLANNED = -1.0  # As a thrift: the lot has its machines already.
_PUSHES, _UNSETTLES = 1, 2
_ROUNDS_FOR_HOURS = 500  # Each may take a lot past one more closed span.


@kernel
def open_between(data: Data, span: int, start: int, end: int) -> int:
    spans, closed = raw(data.spans), 0
    while spans[span] < end:
        closed, span = closed + max(min(spans[span + 1], end) - max(spans[span], start), 0), span + 2
    return end - start - closed


@large_kernel
def _run_around_closed(data: Data, span: int, start: int, work: int, floor: int) -> tuple[int, int, int]:
    end, ahead = work_from(data, span, start, work)
    if end < floor:
        start, span = work_from(data, span, start, open_between(data, ahead, end, floor - 1) + 1)
        end, ahead = work_from(data, span, start, work)
    return work_from(data, span, start, 1)[0] - 1, end, ahead


@kernel
def _run(data: Data, span: int, start: int, work: int, floor: int) -> tuple[int, int, int]:
    """Return the earliest start and end of work that ends no sooner than `floor`, and the closed span after it."""
    end = max(start + work, floor)
    if end <= raw(data.spans)[span] or work == 0:
        return end - work, end, span
    return _run_around_closed(data, span, start, work, floor)


@kernel
def _time_operation(data: Data, solution: Array, lot: int, stage: int) -> int:
    """Tell whether it pushes the stage before, and whether it ends later than it was asked to."""
    own, cuts = raw(data.operations[lot, stage]), raw(solution)
    above = max(own[at.UPSTREAM], 0)
    upstream, (first, stop) = raw(data.operations[lot, above]), cut_range(data, solution, lot, stage)
    ends, floors = raw(data.sublot_times[at.ENDS, stage]), raw(data.sublot_times[at.FLOORS, stage])
    fed, (fed_first, fed_stop) = raw(data.sublot_times[at.ENDS, above]), cut_range(data, solution, lot, above)
    clock, span, setup, oldest, done, news = own[at.FREE], own[at.SPAN], own[at.SETUP], 0, 0, 0
    if not data.attached:
        (clock, span), setup = work_from(data, span, clock, setup), 0
    is_running, lag = own[at.GOES_ON] and own[at.IS_RUNNING], own[at.LAG]
    not_before = own[at.SINCE] if is_running else raw(data.busy_until[stage])[own[at.MACHINE]]
    if own[at.UPSTREAM] < 0 and (is_running or lag == 0):  # In a plan that has rolled on, it may have begun before 0.
        lag = -NEVER
    own[at.IS_PUSHED], own[at.START], own[at.OVERSTAY], own[at.LACKS_PLACE] = 0, -NEVER, 0, 0
    for number in range(stop - first):
        cut, arrival = cuts[first + number], lag
        if cut <= own[at.MADE]:
            done = cut
            continue
        if own[at.UPSTREAM] >= 0:
            while cuts[fed_first + oldest] <= done:
                oldest += 1
            feeder = oldest
            while cuts[fed_first + feeder] < cut:
                feeder += 1
            arrival += fed[feeder]
            if fed_first + feeder == fed_stop - 1:
                arrival = max(arrival, own[at.EARLIEST])
                if setup and own[at.ADMITTED] < NEVER:  # It needs a place during its attached setup.
                    arrival = max(arrival, own[at.ADMITTED])
                own[at.LACKS_PLACE] |= setup > 0 and own[at.ADMITTED] == NEVER
        start, span = work_from(data, span, max(clock, arrival), setup)
        work = (cut - max(done, own[at.MADE])) * own[at.PACE]
        start, clock, span = _run(data, span, max(start, not_before), work, floors[number])
        news |= _UNSETTLES * (clock > floors[number] or stop - first > 1)
        ends[number] = clock
        own[at.START] = start if own[at.START] == -NEVER else own[at.START]
        needed = start - own[at.LAG] - own[at.LIMIT]
        if needed > fed[oldest] and own[at.LIMIT] < NEVER and number >= own[at.BEGUN]:
            if raw(data.role[above])[lot] == KEPT or oldest < upstream[at.BEGUN] or setup > own[at.LIMIT]:
                own[at.OVERSTAY] = max(own[at.OVERSTAY], needed - fed[oldest])
            else:
                raw(data.sublot_times[at.FLOORS, above])[oldest], upstream[at.IS_PUSHED] = needed, 1
                news |= _PUSHES
        setup, done = 0, cut
    own[at.END], own[at.SPAN_AFTER] = clock, span
    return news


@kernel
def goes_on(data: Data, lot: int, stage: int, machine: int) -> bool:
    """Tell whether an operation that has begun would resume where it was, if it came next on a machine."""
    own = raw(data.operations[lot, stage])
    return bool(own[at.RESUMES_ON] == machine and raw(data.last_on[stage])[machine] < 0)


@kernel
def setup_on(data: Data, lot: int, stage: int, machine: int) -> int:
    """Return the setup that a lot would need if it came next on a machine."""
    before = raw(data.last_on[stage])[machine]
    if goes_on(data, lot, stage, machine) and data.operations[lot, stage, at.IS_RUNNING]:
        return 0
    family = raw(data.family)[before] if before >= 0 else data.first_family[stage, machine]
    return setup_after(data, family, lot, stage, machine)


@kernel
def assign(data: Data, lot: int, stage: int, machine: int) -> None:
    """Let a lot come next on a machine, and in the stage's buffer. `enlist` then settles that."""
    own, queue = raw(data.operations[lot, stage]), raw(data.queues[stage])
    own[at.MACHINE], own[at.BEFORE] = machine, raw(data.last_on[stage])[machine]
    own[at.PACE], own[at.SETUP] = pace_on(data, lot, stage, machine), setup_on(data, lot, stage, machine)
    own[at.GOES_ON] = goes_on(data, lot, stage, machine)
    own[at.AHEAD] = queue[1 + queue[0] - own[at.PLACES]] if 0 < own[at.PLACES] <= queue[0] else -1


@kernel
def enlist(data: Data, lot: int, stage: int) -> None:
    own, queue = raw(data.operations[lot, stage]), raw(data.queues[stage])
    raw(data.last_on[stage])[own[at.MACHINE]] = lot
    if own[at.PLACES] > 0:
        queue[0] += 1
        queue[queue[0]] = lot


@kernel
def free_after(data: Data, before: int, stage: int, machine: int) -> tuple[int, int]:
    """Return when a machine is free after a lot, or after none, and a closed span that is not beyond that."""
    free, span = raw(data.busy_until[stage])[machine], raw(data.spans_at[stage])[machine]
    if before < 0:
        return free, span
    other = raw(data.operations[before, stage])
    return max(free, other[at.LEAVES]), max(span, other[at.SPAN_AFTER])


@kernel
def _choose_machine(data: Data, lot: int, stage: int, thrift: float, fit: float) -> int:
    """Choose as `thrifty` does, among the machines on which the lot's setup can keep the rules."""
    own, chosen, least = raw(data.operations[lot, stage]), 0, 1e300
    arrival = own[at.LAG] + (raw(data.sublot_times[at.ENDS, own[at.UPSTREAM]])[0] if own[at.UPSTREAM] >= 0 else 0)
    longest_setup = 0 if own[at.PLACES] == 0 and most_sublots(data, lot) == 1 else own[at.LIMIT]
    for machine in range(raw(data.machines)[stage]):
        pace, before = pace_on(data, lot, stage, machine), raw(data.last_on[stage])[machine]
        if pace < 0:
            continue
        (free, span), setup = free_after(data, before, stage, machine), setup_on(data, lot, stage, machine)
        free = own[at.SINCE] if goes_on(data, lot, stage, machine) else free
        idle = max(arrival - (0 if data.attached else setup) - free, 0)
        work = setup + pace * (raw(data.units)[lot] - own[at.MADE])
        value = work_from(data, span, free + idle, work)[0] + thrift * work + fit * idle + idle / (1.0 + 2 * idle)
        is_held = before >= 0 and data.lot_facts[before, at.INPUTS] < 0
        value += 64.0 * NEVER * (2 * is_held + (data.attached and setup > longest_setup))
        chosen, least = machine if value < least else chosen, min(value, least)
    return chosen


@kernel
def _read_inputs(data: Data, lot: int, stage: int) -> int:
    own = raw(data.operations[lot, stage])
    own[at.FREE], own[at.SPAN] = free_after(data, own[at.BEFORE], stage, own[at.MACHINE])
    own[at.FREE] = own[at.SINCE] if own[at.GOES_ON] else own[at.FREE]
    own[at.ADMITTED] = data.operations[own[at.AHEAD], stage, at.VACATES] if own[at.AHEAD] >= 0 else -NEVER
    total = max(own[at.FREE], 0) + max(own[at.ADMITTED], 0)
    own[at.ADMITTED] = NEVER if own[at.PLACES] == 0 else own[at.ADMITTED]
    return int(total)


@kernel
def _release_of(data: Data, lot: int) -> int:
    facts, release = raw(data.lot_facts[lot]), raw(data.release)[lot]
    for index in range(facts[at.AFTER_FROM], facts[at.AFTER_TO]):
        release = max(release, data.lot_facts[data.after[index], at.FINISH])
    return int(release)


@kernel
def is_stale(data: Data, lot: int) -> bool:
    """Tell whether any time has changed from which a lot's own were worked out."""
    facts = raw(data.lot_facts[lot])
    total = _release_of(data, lot) + facts[at.TARGET]
    for stage in range(data.stages):
        total += _read_inputs(data, lot, stage) if raw(data.role[stage])[lot] == RUNS else 0
    return bool(total != facts[at.INPUTS])


@kernel
def _begin_operation(data: Data, solution: Array, lot: int, stage: int, release: int) -> None:
    own, (first, stop) = raw(data.operations[lot, stage]), cut_range(data, solution, lot, stage)
    ends, floors = raw(data.sublot_times[at.ENDS, stage]), raw(data.sublot_times[at.FLOORS, stage])
    kept, facts = raw(data.kept_at[stage])[lot], raw(data.lot_facts[lot])
    own[at.LAG] = release if own[at.UPSTREAM] < 0 else own[at.LAG]
    for number in range(stop - first):
        floors[number] = 0
        ends[number] = data.kept[kept + data.kept[kept] + min(1 + number, data.kept[kept])] if kept >= 0 else 0
    floors[stop - first - 1] = facts[at.TARGET] if stage == facts[at.LAST_STAGE] else 0
    own[at.END], own[at.IS_PUSHED] = ends[stop - first - 1], 0


@kernel
def _leave(data: Data, lot: int) -> None:
    """Note when the lot frees its machines and its places, and whether it breaks a rule."""
    facts, is_broken = raw(data.lot_facts[lot]), False
    for stage in range(data.stages):
        own, role = raw(data.operations[lot, stage]), raw(data.role[stage])[lot]
        own[at.LEAVES] = own[at.END]
        if role == RUNS and own[at.PLACES] >= 0:
            upstream = raw(data.operations[lot, own[at.UPSTREAM]])
            leaves = min(own[at.START], own[at.ADMITTED]) - own[at.LAG]
            left = max(upstream[at.END], own[at.EARLIEST] - own[at.LAG])
            own[at.LACKS_PLACE] |= upstream[at.IS_GONE] and leaves > left
            upstream[at.LEAVES], own[at.VACATES] = max(left, leaves), max(own[at.START], own[at.ADMITTED])
        is_broken |= role == RUNS and (own[at.OVERSTAY] > 0 or own[at.LACKS_PLACE] > 0)
    facts[at.FINISH], facts[at.IS_BROKEN] = data.operations[lot, facts[at.LAST_STAGE], at.END], is_broken


@large_kernel
def place_lot(data: Data, solution: Array, lot: int, thrift: float, fit: float) -> None:
    """Time a lot at all its stages, forwards and then back along the pushes, until none is left."""
    facts, release, news = raw(data.lot_facts[lot]), _release_of(data, lot), 0
    inputs = release + facts[at.TARGET]
    rounds = 2 + data.stages * data.max_sublots + _ROUNDS_FOR_HOURS * (data.features & CLOSED_HOURS != 0)
    for turn in range(rounds):
        news = 0
        for stage in range(data.stages):
            role = raw(data.role[stage])[lot]
            if turn == 0 and role != SKIPS:
                _begin_operation(data, solution, lot, stage, release)
            if turn == 0 and role == RUNS:
                if thrift != AS_PLANNED:
                    assign(data, lot, stage, _choose_machine(data, lot, stage, thrift, fit))
                inputs += _read_inputs(data, lot, stage)
            news |= _time_operation(data, solution, lot, stage) & _PUSHES if role == RUNS else 0
        if not news or turn == rounds - 1 or data.operations[lot, facts[at.LAST_STAGE], at.END] > data.horizon:
            break
        news = _UNSETTLES * data.attached
        for stage in range(data.stages - 2, -1, -1):
            if data.operations[lot, stage, at.IS_PUSHED]:
                news |= _time_operation(data, solution, lot, stage) & _UNSETTLES
        if not news:
            break
    for stage in range(data.stages if news else 0):  # The pushes did not come to an end.
        own = raw(data.operations[lot, stage])
        if own[at.UPSTREAM] >= 0 and data.operations[lot, own[at.UPSTREAM], at.IS_PUSHED]:
            own[at.OVERSTAY] = data.horizon
    facts[at.INPUTS] = inputs
    _leave(data, lot)
