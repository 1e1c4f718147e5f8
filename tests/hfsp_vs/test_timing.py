"""The timing kernel against a reference that follows every unit, and its fast forms against the kernel."""

import doctest
import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from shop_rules import FEATURES, open_time, rich_shops, run_lot, shop_from, shops, unit_time, units_ready
from shop_runs import explained, sizes_of, started

import aad
from aad.problems.hfsp_vs import HybridFlowShop, read_splits
from aad.problems.hfsp_vs.instances.bounds import lower_bound
from aad.problems.hfsp_vs.instances.data import BUSY_MACHINES, RELEASES, SKIPPED_STAGES, usable_machines
from aad.problems.hfsp_vs.instances.generator import random_shop
from aad.problems.hfsp_vs.output.timeline import bars_of
from aad.problems.hfsp_vs.plans.schedule import objectives_of, schedule_of
from aad.problems.hfsp_vs.search import sequences, splices
from aad.problems.hfsp_vs.solution import layout
from aad.problems.hfsp_vs.timing import forward, mirrored
from aad.problems.hfsp_vs.timing.soft import (
    END,
    FREE,
    NEVER,
    SERVES,
    adopt_plan,
    fill_arrivals,
    fill_tails,
    join_machine,
    through_lot,
)
from aad.problems.hfsp_vs.timing.state import pace_on

SEEDS = st.integers(0, 1000)
SPLITS = st.sampled_from(["RI_RI", "UI_RI", "unsplit_RI"])
SHARP = 1000.0  # A rate at which soft times are within a twentieth of a tick of the true ones.


def able(data, lot, stage):
    return [machine for machine in range(data.machines[stage]) if pace_on(data, lot, stage, machine) >= 0]


def any_plan(document, initializer, seed):
    """Return a shop's data and a solution that pins random lots to random machines."""
    (run, solution), rng = (
        started(shop_from(document), "makespan", seed, initializer=initializer),
        np.random.default_rng(seed),
    )
    data = run.data
    for stage in range(data.stages):
        for position, lot in enumerate(rng.permutation(data.lots)):
            data.plan[stage, position] = pin = layout.make_pin(lot, rng.choice(able(data, lot, stage)))
            layout.set_pin(data, solution, stage, position, pin)
    return data, solution


def operations(data, stage):
    return [(layout.lot_of(pin), layout.machine_of(pin)) for pin in data.plan[stage].tolist()]


def test_the_worked_example_of_the_layout_holds():
    outcome = doctest.testmod(layout)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("features", [0, SKIPPED_STAGES], ids=["in its plain form", "in its general form"])
@given(shops(), SPLITS, SEEDS)
def test_the_kernel_times_any_plan_as_following_every_unit_does(features, document, initializer, seed):
    data, solution = any_plan(document, initializer, seed)
    data = data._replace(features=data.features | features)
    sizes, ready = sizes_of(data, solution), [[lot.get("release", 0)] * lot["units"] for lot in document["lots"]]
    for stage, usable in enumerate(usable_machines(shop_from(document))):
        free = [document["busy_until"][stage][machine] if "busy_until" in document else 0 for machine in usable]
        last = [-1] * len(free)
        forward.open_stage(data, stage)
        for lot, machine in operations(data, stage):
            given, own = document["lots"][lot], sizes[lot][stage]
            if stage:
                useful = ready[lot][own[0] - 1] - (0 if data.attached else given["setup"][stage])
                assert forward.earliest_setup(data, solution, lot, stage) == useful
            tried = forward.try_operation(data, solution, lot, stage, machine)
            done, on_time, late = (
                run_lot(document, lot, stage, own, time, ready[lot])
                for time in (free[machine], tried.needed_from, tried.needed_from + 1)
            )
            assert tried.end == forward.run_operation(data, solution, lot, stage, machine) == done[-1]
            assert on_time[-1] == done[-1] < late[-1]
            assert data.blocker[stage, lot] == (last[machine] if tried.needed_from == free[machine] else -1)
            for index in range(*layout.cut_range(data, solution, lot, stage)):
                end = done[solution[index] - 1]
                assert forward.end_of(data, index) == end
            ready[lot] = [time + [*given["transport"], 0][stage] for time in done]
            free[machine], last[machine] = done[-1], lot


@settings(max_examples=150)
@given(rich_shops(), SPLITS, SEEDS)
def test_the_kernel_times_any_plan_of_a_rich_shop_as_a_clock_that_goes_tick_by_tick_does(document, initializer, seed):
    (data, solution), done = any_plan(document, initializer, seed), {}
    sizes = sizes_of(data, solution)
    for stage, usable in enumerate(usable_machines(shop_from(document))):
        free, last = data.busy_until[stage].tolist(), {}
        forward.open_stage(data, stage)
        for lot, machine in operations(data, stage):
            ends = [forward.try_operation(data, solution, lot, stage, each).end for each in range(len(usable))]
            assert forward.run_operation(data, solution, lot, stage, machine) == ends[machine]
            if document["lots"][lot]["unit_time"][stage] is None:
                continue
            assert [end >= 1 << 45 for end in ends] == [
                unit_time(document, lot, stage, each) is None for each in usable
            ]
            ready, own = units_ready(document, lot, stage, done.get(lot)), sizes[lot][stage]
            done[lot] = run_lot(document, lot, stage, own, free[machine], ready, usable[machine], last.get(machine))
            free[machine], last[machine] = done[lot][-1], lot
            for index in range(*layout.cut_range(data, solution, lot, stage)):
                assert forward.end_of(data, index) == done[lot][solution[index] - 1]
    assert objectives_of(data, solution)[0] == max(own[-1] for own in done.values())


@given(shops() | rich_shops(), SPLITS, SEEDS)
def test_no_plan_ends_after_the_horizon_or_before_the_lower_bound(document, initializer, seed):
    shop, makespan = shop_from(document), objectives_of(*any_plan(document, initializer, seed))[0]
    assert lower_bound(shop, "makespan") <= makespan <= shop.horizon


@given(shops(), SPLITS, SEEDS)
def test_the_critical_path_of_a_chart_runs_without_a_gap_from_a_given_time_to_the_makespan(document, initializer, seed):
    shop, (data, solution) = shop_from(document), any_plan(document, initializer, seed)
    path = [bar for bar in bars_of(shop, {"schedule": schedule_of(shop, data, solution)}) if bar.critical]
    first = path[0]
    assert first.start in (shop.release[first.lot], shop.busy_until[first.stage][first.machine])
    for before, bar in itertools.pairwise(path):
        assert bar.start == before.end + (shop.transport[before.stage, bar.lot] if bar.stage > before.stage else 0)
    assert path[-1].end == objectives_of(data, solution)[0]


@given(rich_shops(), SPLITS, SEEDS)
def test_the_critical_path_of_a_rich_shop_pauses_only_for_transports_and_closed_hours(document, initializer, seed):
    shop, (data, solution) = shop_from(document), any_plan(document, initializer, seed)
    path = [bar for bar in bars_of(shop, {"schedule": schedule_of(shop, data, solution)}) if bar.critical]
    first, given = path[0], (shop.release[path[0].lot], shop.busy_until[path[0].stage][path[0].machine])
    assert 0 in [open_time(document, first.stage, first.machine, time, first.start) for time in given]
    for before, bar in itertools.pairwise(path):
        ready = before.end + (shop.transport[before.stage, bar.lot] if bar.stage > before.stage else 0)
        assert open_time(document, bar.stage, bar.machine, ready, bar.start) == 0
    assert path[-1].end == objectives_of(data, solution)[0]


@given(shops(), SPLITS, SEEDS)
def test_the_mirror_gives_the_kernels_makespan_on_every_shop_that_it_serves(document, initializer, seed):
    (data, solution), longest = any_plan(document, initializer, seed), 0
    assume(mirrored.mirror_serves(data))
    for stage in reversed(range(data.stages)):
        mirrored.open_stage_backwards(data, stage)
        for lot, machine in reversed(operations(data, stage)):
            mirrored.run_backwards(data, solution, lot, stage, machine)
            longest = max(longest, data.free[machine])
    assert longest == objectives_of(data, solution)[0]


@given(shops(), SPLITS, SEEDS)
def test_every_soft_form_gives_the_kernels_times_as_its_softness_goes(document, initializer, seed):
    data, solution = any_plan(document, initializer, seed)
    assume(data.features & ~SERVES == 0)
    around, ends = np.full((data.lots, 3, data.stages), NEVER), np.zeros((data.lots, data.stages))
    for stage in range(data.stages):
        forward.open_stage(data, stage)
        fill_arrivals(data, solution, stage, SHARP, np.zeros(data.lots))
        for lot, machine in operations(data, stage):
            around[lot, FREE, stage] = free = data.free[machine] * SHARP
            ends[lot, stage] = forward.run_operation(data, solution, lot, stage, machine)
            soft_end = join_machine(data, solution, stage, lot, SHARP, free)
            assert soft_end / SHARP == pytest.approx(ends[lot, stage], abs=0.05)
    for lot in range(data.lots):
        through_lot(data, lot, read_splits(data, solution, lot), SHARP, around[lot])
    assert around[:, END] / SHARP == pytest.approx(ends, abs=0.05)
    assert soft_total(data, solution, SHARP) / SHARP == pytest.approx(ends.max(), abs=0.05)


NEVER_CLOSED = rich_shops(tuple(each for each in FEATURES if each != "closed"))


def sequences_of_each_stage(data, solution, rate):
    """Yield a stage's sequences as `soft_splices` opens them, with all their paths, and the soft makespan."""
    soft, links = np.zeros((5, data.stages, data.lots)), np.zeros((2, data.stages, data.lots), np.int32)
    tails, room = np.zeros((data.stages // data.rows_per_lot, len(solution))), sequences.new_sequences(data)
    for stage in range(data.stages):
        adopt_plan(data, solution, stage)
    total = fill_tails(data, solution, rate, tails, soft[0], soft[1], links[1])
    for stage in range(data.stages):
        base, bypass = splices._open(data, solution, stage, rate, tails, room)
        yield stage, room, base + math.log(bypass + room.shares[: data.machines[stage]].sum()), total
        splices._close(data, solution, stage, rate, room, soft, links)


@given(NEVER_CLOSED, SPLITS, SEEDS)
def test_the_paths_over_the_machines_of_any_stage_give_the_kernels_makespan(document, initializer, seed):
    document.pop("busy_until", None)
    document["setup_mode"] = "attached"  # Else a path may begin at a later stage, and cross no machine of this one.
    data, solution = any_plan(document, initializer, seed)
    makespan = objectives_of(data, solution)[0]
    for _, _, paths, total in sequences_of_each_stage(data, solution, SHARP):
        assert total / SHARP == pytest.approx(makespan, abs=0.05)
        assert paths / SHARP == pytest.approx(makespan, abs=0.05)


@given(NEVER_CLOSED, SPLITS, SEEDS)
def test_a_splice_is_judged_as_adding_up_the_whole_machine_again_would(document, initializer, seed):
    (data, solution), rng = any_plan(document, initializer, seed), np.random.default_rng(seed)
    for stage, room, _, _ in sequences_of_each_stage(data, solution, 0.3):
        machine, changed = rng.integers(data.machines[stage]), sequences.Sequences(*map(np.copy, room))
        start, stop = sorted(rng.integers(room.sizes[machine] + 1, size=2))
        rest = {*room.lots[machine, :start], *room.lots[machine, stop : room.sizes[machine]]}
        piece = [lot for lot in rng.permutation(data.lots) if lot not in rest and machine in able(data, lot, stage)][:2]
        judged = sequences.spliced(data, stage, 0.3, room, machine, start, stop, np.array(piece, int), len(piece))
        sequences.splice(changed, machine, start, stop, np.array(piece, int), len(piece))
        paths = sequences.add_up(data, stage, 0.3, changed, machine, 0)
        growth = changed.loads[machine, changed.sizes[machine]] - room.loads[machine, room.sizes[machine]]
        assert judged == pytest.approx((paths, growth), abs=0.01)


def test_a_shop_with_a_feature_that_no_fast_form_knows_is_left_to_the_kernel(monkeypatch):
    """Here the releases and the busy machines of a shop pass for such a feature."""
    known = HybridFlowShop.data

    def with_unknown_feature(problem, instance):
        data = known(problem, instance)
        assert data.features == RELEASES | BUSY_MACHINES
        return data._replace(features=1 << 20)

    shop = HybridFlowShop().template()
    monkeypatch.setattr(HybridFlowShop, "data", with_unknown_feature)
    run, solution = started(shop, "makespan", 0, framework="iterated", improver="soft_paths", decoder="mirrored")
    assert run.decode(solution)[0] == objectives_of(run.data, solution)[0]
    before = solution.copy()
    run.guarded(aad.improve, solution, np.zeros(3))
    assert solution.tolist() == before.tolist()


def soft_makespan(shop, schedule, rate):
    """Sum over all paths of the schedule's graph, node by node."""
    heads, free = {}, {}
    for op in schedule:
        lot, stage = op["lot"], op["stage"]
        setup, cuts = shop.setup[stage, lot], np.cumsum([sublot["units"] for sublot in op["sublots"]])
        head = free.get((stage, op["machine"]), shop.busy_until[stage][op["machine"]] * rate) + setup * rate
        own = []
        for index, cut in enumerate(cuts):
            hold = setup * (shop.attached and index == 0)
            if stage:
                fed = next(end for upstream, end in heads[lot, stage - 1] if upstream >= cut)
                head = np.logaddexp(head, fed + (shop.transport[stage - 1, lot] + hold) * rate)
            elif index == 0:
                head = np.logaddexp(head, (shop.release[lot] + hold) * rate)
            head += op["sublots"][index]["units"] * shop.unit_time[stage, lot] * rate
            own.append((cut, head))
        heads[lot, stage], free[stage, op["machine"]] = own, head
    return np.logaddexp.reduce([heads[lot, shop.stages - 1][-1][1] for lot in range(shop.lots)])


def soft_total(data, solution, rate):
    planes = np.zeros((2, data.stages, data.lots))
    return fill_tails(data, solution, rate, data.soft_times, *planes, np.zeros(planes[0].shape, np.int32))


@given(shops(machines=2), SEEDS)
def test_the_soft_makespan_is_the_sum_over_all_paths(document, seed):
    shop = shop_from(document)
    run, solution = started(shop, "makespan", seed, framework="iterated", improver="soft_paths")
    assume(run.data.features & ~SERVES == 0)
    run.guarded(aad.improve, solution, np.zeros(3))
    schedule = explained(run, shop, "makespan", solution)["schedule"]
    assert math.isclose(soft_total(run.data, solution, 0.2), soft_makespan(shop, schedule, 0.2), abs_tol=0.01)


def test_changes_judged_from_heads_and_tails_lower_the_true_soft_makespan():
    shop = random_shop(np.random.default_rng(0), 25, 4, 3)
    shop = type(shop)(**{**vars(shop), "max_sublots": 1})
    choices = {"framework": "iterated", "improver": "soft_paths", "soft_paths.heat": 0.02}
    run, solution = started(shop, "makespan", 0, **choices)
    run.search.temperature, totals = 100.0, []
    for _ in range(25):
        run.guarded(aad.improve, solution, np.zeros(3))
        totals.append(soft_makespan(shop, explained(run, shop, "makespan", solution)["schedule"], 0.01))
    assert totals[-1] < totals[0] - 2
    assert np.diff(totals).max() < 0.3
