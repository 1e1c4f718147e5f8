"""The shop as compiled components see it, under the name `instance`."""

from typing import NamedTuple

import numpy as np

from aad import Array

from ..decoders.ranks import room_to_rank
from ..shop import OBJECTIVES, Shop, changeovers_at, machine_times, most_work
from ..solution.layout import dimensions_of, solution_size
from .bounds import free_from, least_tails, lower_bound, stage_bounds
from .coupled_data import coupled_tables
from .line_data import line_tables
from .rich_data import rich_tables
from .table_room import table_fields

MAKESPAN, FLOW_TIME, TARDINESS, LATE_LOTS, EARLINESS_TARDINESS = range(5)
# The bits of `Data.features`.
RELEASES, BUSY_MACHINES, ATTACHED_SETUPS = 1, 2, 4
SKIPPED_STAGES, UNLIKE_MACHINES, CHANGEOVERS, CLOSED_HOURS, KEPT_WORK = 8, 16, 32, 64, 128
COUPLED = 256
LAST_LOT, DIRECTION = range(2)  # The fields of `Data.path_end`.
KEY_PADDING = 4
FEW_MACHINES = 3
RULE_ROWS = 10  # The most numbers that a rule can ask for, and its value.


class Terms(NamedTuple):
    """The durations of one operation, on its fastest machine and with its own setup. `Shop` has a matrix of each."""

    unit_time: int
    setup: int
    lag: int  # From the end upstream to the arrival here; at the first stage, the release.
    hold: int  # From the arrival of the first sublot to its earliest start: the setup, if that is attached.
    work: int  # The setup and all units: the least time for which the lot takes up a machine.


class Data(NamedTuple):
    """Times are in ticks, and matrices are indexed [stage, lot] unless their comments say otherwise."""

    # The layout of a solution.
    lots: int
    stages: int
    rows_per_lot: int
    offsets_at: int

    # The shop.
    max_sublots: int
    equal: bool  # Whether a lot's sublots must be of equal size.
    attached: bool  # Whether a setup must wait for its lot.
    features: int  # What it has beyond the paper's shop, so that a fast form of the timing can tell if it serves it.
    objective: int
    machines: Array  # [stage]
    units: Array  # [lot]
    unit_time: Array
    setup: Array
    lag: Array  # The transport into a stage; at the first, the release.
    release: Array  # [lot]
    due: Array  # [lot]; one without a due date has the shop's horizon, and is never late.
    busy_until: Array  # [stage, machine]

    # What follows from it.
    starts_empty: bool  # No releases and no busy machines. Users' components may read it; ours use `features`.
    late_bottleneck: bool  # Whether the most loaded stage is in the second half.
    bound: int  # No schedule has a lower objective.
    most_work: int  # Of one operation.
    terms: Array  # The `Terms` of all operations side by side, which the timing reads faster than five matrices.
    least_tail: Array  # [stage]: the least time from the end of a stage to the end of the schedule.

    # What the latest decode left. From here on, the arrays belong to one run.
    plan: Array  # [stage, position]: pins, written by every decoder.
    blocker: Array  # The lot before on the machine, or -1 where the lot waited for its own units.
    path_end: Array  # The lot that ends the critical path, and whether the decode went forwards (1) or back (-1).

    # Room for the timing kernel.
    times: Array  # The end of each sublot, at the index that its cut has in the solution.
    free: Array  # [machine]: from when it is free, at the stage in hand.
    last_lot: Array  # [machine]: the lot that it was given last, or -1.

    # Room for the components.
    keys: Array  # By which a decoder sorts the lots for the next stage.
    draft: Array  # [copy, row, count and cuts]
    soft_times: Array  # [stage & 1, index]: as `times`, for the soft timing.
    soft_free: Array  # [machine]: as `free`, for the soft timing.
    soft_lots: Array  # What a sweep of one stage knows of each lot.
    waiting: Array  # [machine]: its first lot that the sweep has not passed, or -1.
    queue: Array  # The lots that the sweep is exchanging.

    # For the decoder `tabled`; see `timing.tables`.
    paths: Array
    horizon: int
    longest_step: int  # No work and no lead is longer.
    row_size: int
    table_size: int
    tabled: Array  # The solution for whose cuts the tables hold.
    spare_cuts: Array  # The lot of the spare table, and the cuts for which that holds.
    idle_machines: Array  # [stage, rank]: sorted, before their first lot.

    # For dispatch rules.
    remaining_work: Array  # The processing at all later stages, without setups.
    mean_work: float  # The processing of an average operation, and at least 1.
    rule_table: Array  # [number, candidate]
    positions: Array  # [lot]: its place in the solution's order.
    ranking: Array  # Room for `rank`.

    # For rich shops. A table that ends in `_at` says where something starts in the flat array before it, or has -1.
    stage_features: Array  # [stage]: those of the bits from SKIPPED_STAGES on that concern it.
    role: Array  # Whether an operation RUNS, or its lot SKIPS the stage, or it is KEPT from an earlier plan.
    first_stage: Array  # [lot]: the first at which it RUNS.
    skipped: Array  # The stage and the lot of all that SKIPS.
    paces: Array  # Unit times by [lot, machine]; -1 where the machine is barred.
    paces_at: Array  # [stage]
    families: int  # Those in the tables of changeovers, and one more that stands for all others.
    family: Array  # [lot]
    changeovers: Array  # Setups by [from family, to family]; -1 where the lot's own counts.
    changeovers_at: Array  # [stage, machine], but flat, which is quicker to index.
    first_family: Array  # [stage, machine]: what it is set up for at first.
    spans: Array  # The start and end of each closed span. Every machine's last one is never reached.
    spans_at: Array  # [stage, machine]
    kept: Array  # Of each kept operation: the number of sublots, their cuts, and their ends.
    kept_at: Array
    fixed_row: Array  # [lot, row]: as `kept_at`, for the rows of a solution.
    container: Array  # [lot]
    weight: Array  # [lot]
    constrained: bool  # Whether containers, skipped stages, kept work or limits on waiting restrict the cuts.
    family_on: Array  # [machine]: the family of its last lot. This and `span` are the timing kernel's.
    span: Array  # [machine]: where in `spans` its next closed span is, or an earlier one.
    soft_terms: Array  # As `terms`, for the soft timing: on the machines and after the lots of the pinned plan.

    # For coupled shops; `coupled_data` names the fields of the first two.
    operations: Array  # [lot, stage, field]
    lot_facts: Array  # [lot, field]
    after: Array  # The lots that others come after.
    holder: Array  # [stage, machine]: the lot of an earlier plan that is still on it, or -1.
    last_on: Array  # [stage, machine]: the lot that it was given last, or -1.
    queues: Array  # [stage]: how many lots have passed its buffer, and which.
    sublot_times: Array  # [table, stage, sublot], for the lot in hand.
    lists: Array  # Room for a few lists of lots.
    max_moved: int  # Or -1.
    cut_sublots: int  # Those that an earlier replanning has cut in two, and which so count twice.
    line_terms: Array  # [lot]: in a flow line, what `line_data` names for each stage.
    line_paths: Array  # [heads or tails, lots before, stage]
    line_lots: Array  # [heads or tails]: one more than each lot for which those hold, and then 0.


def usable_machines(shop: Shop) -> list[list[int]]:
    """With more machines than lots, and all alike, only those that are free first can matter."""
    if shop.is_rich:
        return [list(range(count)) for count in shop.machines.tolist()]
    return [sorted(sorted(range(len(times)), key=times.__getitem__)[: shop.lots]) for times in shop.busy_until]


def stage_features(shop: Shop) -> list[int]:
    kept = {each.stage for each in shop.past.operations} if shop.past else set()
    return [
        SKIPPED_STAGES * (not visits.all())
        | UNLIKE_MACHINES * (machine_times(shop, stage) is not None)
        | CHANGEOVERS * (changeovers_at(shop, stage) is not None)
        | CLOSED_HOURS * bool(shop.shifts or (shop.closed and any(shop.closed[stage])))
        | KEPT_WORK * (stage in kept)
        | COUPLED * shop.is_coupled
        for stage, visits in enumerate(shop.visits)
    ]


def data_of(shop: Shop, objective: str) -> Data:
    lots, stages, layout, usable = shop.lots, shop.stages, dimensions_of(shop), usable_machines(shop)
    busy, free = np.zeros((stages, max(map(len, usable))), np.int64), free_from(shop)
    for stage, machines in enumerate(usable):
        busy[stage, : len(machines)] = [free[stage][machine] for machine in machines]
    processing = shop.work - shop.setup

    def whole(values: Array | list[int]) -> Array:
        return np.array(values, np.int64, order="C")

    by_stage = stage_features(shop)
    terms = whole(np.stack([getattr(shop, term) for term in Terms._fields], axis=2)).ravel()
    return Data(
        **layout._asdict(),
        **rich_tables(shop, layout.rows_per_lot, busy.shape[1]),
        **coupled_tables(shop, busy.shape[1]),
        **line_tables(shop),
        stage_features=whole(by_stage),
        constrained=any(each is not None for each in (shop.container, shop.skips, shop.past)) or shop.is_coupled,
        soft_terms=terms.copy() if shop.is_rich else terms,
        max_sublots=int(shop.most_sublots.max()),
        equal=shop.sublot_mode == "equal",
        attached=shop.attached,
        features=RELEASES * bool(shop.release.any())
        | BUSY_MACHINES * bool(busy.any())
        | ATTACHED_SETUPS * shop.attached
        | int(np.bitwise_or.reduce(by_stage)),
        starts_empty=not (busy.any() or shop.release.any()),
        late_bottleneck=bool(2 * np.argmax(stage_bounds(shop)) > stages - 1),
        objective=OBJECTIVES.index(objective),
        bound=lower_bound(shop, objective),
        most_work=int(most_work(shop).max()),
        machines=whole([len(machines) for machines in usable]),
        units=whole(shop.units),
        unit_time=whole(shop.unit_time),
        setup=whole(shop.setup),
        lag=whole(shop.lag),
        release=whole(shop.release),
        due=whole([shop.horizon] * lots if shop.due is None else shop.due),
        busy_until=busy,
        terms=terms,
        least_tail=whole(least_tails(shop).min(axis=1)),
        plan=np.tile(np.arange(lots, dtype=np.int32), (stages, 1)),
        blocker=np.full((stages, lots), -1, np.int32),
        path_end=np.array([0, 1], np.int64),
        times=np.zeros(solution_size(shop), np.int64),
        keys=np.full(lots + KEY_PADDING, np.iinfo(np.int64).min),
        free=np.zeros(max(busy.shape[1], FEW_MACHINES), np.int64),
        last_lot=np.zeros(busy.shape[1], np.int64),
        draft=np.zeros((2, layout.rows_per_lot, int(shop.most_sublots.max()) + 2), np.int32),
        soft_times=np.zeros((2, solution_size(shop))),
        soft_free=np.zeros(busy.shape[1]),
        soft_lots=np.zeros(5 * lots),
        waiting=np.zeros(busy.shape[1], np.int64),
        queue=np.zeros(6, np.int64),
        **table_fields(shop, busy, list(map(len, usable)), max(busy.shape[1], FEW_MACHINES)),
        remaining_work=whole(processing.sum(axis=0) - processing.cumsum(axis=0)),
        mean_work=max(float(processing.mean()), 1.0),
        rule_table=np.zeros((RULE_ROWS, max(lots, busy.shape[1]))),
        positions=np.zeros(lots, np.int64),
        ranking=room_to_rank(lots),
    )
