"""Replanning under limits on waiting, with interruptions, from the floor's reports, and from week to week."""

import itertools
import re
import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from shop_rules import check_solution, coupled_shops, rich_shops, shop_from, shops
from shop_runs import CATALOGS, begun, disturbed, planned, replanned

import aad

pytestmark = pytest.mark.filterwarnings("ignore:--now. the old plan has ended")
SHARES, REPAIRS = st.floats(0, 1), st.integers(0, 30)
WEEKDAYS = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]
DATED = {"start_date": "2027-01-04 08:00", "time_unit": "hours", "shifts": WEEKDAYS, "max_sublots": 1}


def one_stage(machines, **units):
    lots = [
        {"name": name, "units": count, "unit_time": [1], "setup": [2], "transport": []} for name, count in units.items()
    ]
    return {"machines": [machines], "max_sublots": 1, "lots": lots}


def within(result, share):
    return int(share * max(entry["sublots"][-1]["end"] for entry in result["solutions"][0]["schedule"]))


def work_of(result, name):
    lot = [each["name"] for each in result["instance"]["lots"]].index(name)
    entries = (each for each in result["solutions"][0]["schedule"] if each["lot"] == lot)
    return [(each["machine"], *sublot.values()) for each in entries for sublot in each["sublots"]]


def notes_of(result):
    problem = CATALOGS["makespan"].problem
    return " ".join(problem.notes_on(problem.restore_instance(result, None), result["solutions"][0])[1])


def excused(document, old, now, **more):
    """Return the new plan, and the shop without the limits of which it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        new = replanned(document, old, now, evaluations=500, **more)
    said = " ".join(str(each.message) for each in caught)
    lifted = [
        field for field, rule in (("max_wait", "max wait"), ("buffers", "buffer")) if f"cannot keep the {rule}" in said
    ]
    return new, {field: value for field, value in document.items() if field not in lifted}


@pytest.mark.slow
@given(coupled_shops(), SHARES)
def test_under_limits_on_waiting_the_old_plan_is_never_lost(document, share):
    old = planned(document)
    new, kept_rules = excused(document, old, within(old, share))
    assert kept_rules == document and not re.search("Waiting longer|overfull", notes_of(new))
    check_solution(document, new["solutions"][0])
    assert new["solutions"][0]["objectives"]["makespan"] <= old["solutions"][0]["objectives"]["makespan"]


@pytest.mark.slow
@settings(max_examples=50)
@given(shops() | rich_shops() | coupled_shops(), st.booleans(), SHARES, SHARES, REPAIRS)
def test_twice_disturbed_a_plan_keeps_its_past_and_every_rule_that_it_can(
    document, interruptions, first, second, repair
):
    document, result, now = document | {"interruptions": interruptions}, planned(document), 0
    lifted = set()
    for share, rush in ((first, "Rush"), (second, "Second rush")):
        now += int(share * max(within(result, 1) - now, 0))
        old, document = result, disturbed(document, now, repair, rush)
        result, kept_rules = excused(document, old, now)
        lifted |= document.keys() - kept_rules.keys()
        for solution in result["solutions"]:
            check_solution({field: value for field, value in document.items() if field not in lifted}, solution)
        for lot in old["instance"]["lots"]:
            done = [each for each in work_of(old, lot["name"]) if each[-1] < now]
            assert all(each in work_of(result, lot["name"]) for each in done)
        assert CATALOGS["makespan"].problem.restore_instance(result, None).past.now == now


@pytest.mark.parametrize(
    ("change", "work"),
    [
        ({}, [(0, 10, 2, 112)]),
        ({"interruptions": True}, [(0, 4, 2, 6), (1, 6, 8, 14)]),
        ({"interruptions": True, "max_moved": 0}, [(0, 10, 2, 112)]),
    ],
)
def test_a_begun_lot_leaves_a_broken_machine_only_if_it_may(change, work):
    shop = one_stage(2, A=10)
    new = replanned(shop | {"closed": [[[[6, 106]], []]]} | change, planned(shop), 6)
    assert work_of(new, "A") == work and new["solutions"][0]["changes"]["other_machine"] == len(work) - 1


def test_a_rush_lot_cuts_in():
    shop, rush = one_stage(1, A=50), one_stage(1, A=50, Rush=3) | {"interruptions": True}
    shop["lots"][0]["due"], rush["lots"][0]["due"], rush["lots"][1]["due"] = 99, 99, 15
    new = replanned(rush, planned(shop, "tardiness"), 10, "tardiness")
    assert (work_of(new, "A"), work_of(new, "Rush")) == ([(0, 8, 2, 10), (0, 42, 17, 59)], [(0, 3, 12, 15)])


def test_where_lots_are_not_split_the_pick_spares_no_interruption():
    front = np.array([[2845, 24], [2855, 23], [3850, 22], [24370, 21]])
    assert CATALOGS["tardiness"].problem.choose_point(shop_from(one_stage(1, A=1)), front, 2) == 0


def moved(old, new, now):
    """Count by trying every set of operations that might have stayed."""

    def sequences(result):
        names, schedule = [lot["name"] for lot in result["instance"]["lots"]], result["solutions"][0]["schedule"]
        own = [(op["stage"], op["machine"], names[op["lot"]]) for op in schedule if not op.get("kept")]
        return [each for each in own if each[2] != "Rush" and (each[2], each[0]) not in begun(old, now)]

    was, now_is, total = sequences(old), sequences(new), 0
    for place in {each[:2] for each in now_is}:
        here, before = ([each for each in own if each[:2] == place] for own in (now_is, was))
        parts = (part for size in range(len(here) + 1) for part in itertools.combinations(here, size))
        total += len(here) - max(len(part) for part in parts if [each for each in before if each in part] == list(part))
    return total


@settings(max_examples=30)
@given(shops(constraints=False), SHARES, st.integers(0, 3))
def test_no_more_operations_move_than_the_planner_allows(document, share, most):
    old = planned(document)
    changed = disturbed(document, now := within(old, share), 30) | {"max_moved": most}
    new = replanned(changed, old, now)
    check_solution(changed, new["solutions"][0])
    assert moved(old, new, now) == new["solutions"][0]["changes"]["moved"] <= most


TWO_STAGES = {
    "machines": [1, 2],
    "max_sublots": 1,
    "lots": [
        {"name": name, "units": 10, "unit_time": [1, 3], "release": at} for name, at in (("A", 0), ("B", 9), ("C", 19))
    ],
}


@pytest.mark.parametrize(
    ("reports", "name", "spans"),
    [
        ([{"lot": "A", "stage": 1, "units_done": 2}], "A", [(0, 10), (10, 49)]),
        ([{"lot": "A", "stage": 1, "started_at": 20}], "A", [(0, 10), (20, 50)]),
        ([{"lot": "A", "stage": 1, "started_at": 11, "units_done": 1}], "A", [(0, 10), (11, 52)]),
        ([{"lot": "A", "stage": 1, "done": True, "started_at": 10}], "A", [(0, 10), (10, 25)]),
        ([{"lot": "B", "stage": 0, "done": True, "finished_at": 24}], "B", [(10, 24), (25, 55)]),
        ([{"lot": "B", "stage": 0, "units_done": 5, "started_at": 10}], "C", [(30, 40), (40, 70)]),
        ([{"lot": "C", "stage": 0, "units_done": 0}], "C", [(25, 35), (40, 70)]),
    ],
)
@pytest.mark.filterwarnings("ignore:work on", "ignore:progress. the last row")
def test_what_the_floor_reports_replaces_what_was_planned(reports, name, spans):
    new = replanned(TWO_STAGES | {"progress": reports}, planned(TWO_STAGES, "flow_time"), 25, "flow_time")
    assert [each[2:] for each in work_of(new, name)] == spans


@pytest.mark.parametrize(
    ("reports", "message"),
    [
        ([{"lot": "A", "stage": 1, "started_at": 26}], "after --now"),
        ([{"lot": name, "stage": 0, "units_done": 2} for name in "BC"], "running on the same machine"),
        (
            [{"lot": "B", "stage": 0, "units_done": 0}, {"lot": "B", "stage": 1, "units_done": 1}],
            "has not started, but",
        ),
        ([{"lot": "B", "stage": 0, "units_done": 2}, {"lot": "B", "stage": 1, "units_done": 5}], "more units than"),
        ([{"lot": "B", "stage": 0, "units_done": 11}], "only 10 units"),
        ([{"lot": "B", "stage": 0, "units_done": 9, "done": True}], "done with 9 of 10 units"),
    ],
)
def test_a_report_that_cannot_be_true_is_refused(reports, message):
    with pytest.raises(aad.InputError, match=message):
        replanned(TWO_STAGES | {"progress": reports}, planned(TWO_STAGES, "flow_time"), 25, "flow_time")


@settings(max_examples=40)
@given(shops() | rich_shops() | coupled_shops(), SHARES, st.booleans(), st.data())
@pytest.mark.filterwarnings("ignore")
def test_after_any_report_the_new_work_follows_the_present_and_overlaps_nothing(document, share, interruptions, data):
    old = planned(document)
    now, entry = within(old, share), data.draw(st.sampled_from(old["solutions"][0]["schedule"]))
    lot = old["instance"]["lots"][entry["lot"]]
    report = {"lot": lot["name"], "stage": entry["stage"], "units_done": data.draw(st.integers(0, lot["units"]))}
    new = replanned(document | {"progress": [report], "interruptions": interruptions}, old, now, evaluations=200)
    assume(new["solutions"])
    schedule = CATALOGS["makespan"].problem.restore_instance(new, None) and new["solutions"][0]["schedule"]
    assert all(each.get("kept") or each["sublots"][0]["start"] >= now for each in schedule)
    for one, other in itertools.combinations(schedule, 2):
        if (one["stage"], one["machine"]) == (other["stage"], other["machine"]):
            assert min(one["sublots"][-1]["end"], other["sublots"][-1]["end"]) <= max(
                now, one["sublots"][0]["start"], other["sublots"][0]["start"]
            )


def test_progress_without_a_replanning_is_warned_of_in_python_too():
    shop = shop_from(one_stage(1, A=3) | {"progress": [{"lot": "A", "stage": 0, "done": True}]})
    with pytest.warns(UserWarning, match="The progress is not used"):
        aad.solve("hfsp_vs", shop, "paper", evaluations=10)


def test_changed_shifts_hold_from_now_in_every_later_replanning():
    shop = DATED | {"machines": [1], "lots": [{"name": "A", "units": 20, "unit_time": [1]}]}
    longer = shop | {"shifts": [{"days": "Mon-Fri", "from": "10:00", "to": "20:00"}]}
    new = replanned(longer, planned(shop), "2027-01-06 09:00")
    assert work_of(new, "A") == work_of(replanned(longer, new, "2027-01-06 11:00"), "A") == [(0, 20, 0, 53)]


def test_a_lot_that_shrinks_loses_its_last_units():
    assert work_of(replanned(one_stage(1, A=8), planned(one_stage(1, A=10)), 5), "A") == [(0, 8, 2, 10)]


def test_next_week_finished_lots_drop_out_and_machines_keep_their_family():
    def week(monday, *lots):
        own = [
            {"name": name, "units": units, "unit_time": times, "family": family} for name, units, times, family in lots
        ]
        return DATED | {
            "start_date": monday,
            "machines": [1, 1],
            "changeovers": [None, {"dark": {"white": 3}}],
            "lots": own,
        }

    done, long, new = ("Done", 2, [None, 1], "dark"), ("Long", 44, [1, None], "dark"), ("New", 1, [None, 1], "white")
    with pytest.warns(UserWarning, match="finished, and drop out.*'Done'"):
        second = replanned(
            week("2027-01-11 08:00", done, long), planned(week("2027-01-04 08:00", done, long)), "2027-01-11 08:00"
        )
    assert [lot["name"] for lot in second["instance"]["lots"]] == ["Long"] and work_of(second, "Long") == [
        (0, 44, -168, 4)
    ]
    assert shop_from(second["instance"]).start_date.day == 11 and second["solutions"][0]["utilisation"] == [[1], [0]]
    assert work_of(replanned(week("2027-01-18 08:00", new), second, "2027-01-18 08:00"), "New") == [(0, 1, 3, 4)]
    with pytest.warns(UserWarning, match="finished, and drop out.*'Done'"):  # Its row is still there.
        third = replanned(week("2027-01-11 08:00", done, long), second, "2027-01-11")
    assert third["finished"] == ["Done"] and work_of(third, "Long") == work_of(second, "Long")


def on_the_old_clock(result, later=0):
    names = [lot["name"] for lot in result["instance"]["lots"]]
    return {name: [(*each[:2], each[2] + later, each[3] + later) for each in work_of(result, name)] for name in names}


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 5), st.integers(0, 4)), min_size=1, max_size=3),
    st.fixed_dictionaries({"interruptions": st.booleans(), "setup_mode": st.sampled_from(["attached", "detached"])}),
    st.tuples(st.integers(1, 7), st.integers(0, 100), st.integers(0, 30)),
    st.none() | st.integers(0, 30),
)
@pytest.mark.filterwarnings("ignore")
def test_moving_the_start_date_to_the_present_changes_no_plan(stages, modes, times, started):
    days, down, repair = times
    now, lot = 24 * days, {"name": "A", "units": 30, "unit_time": [each[0] for each in stages]}
    lot |= {"setup": [each[2] for each in stages], "transport": [each[1] for each in stages[1:]]}
    shop = DATED | modes | {"machines": [1] * len(stages), "lots": [lot]}
    old = planned(shop)
    assume(now < within(old, 1))

    def changed(later):
        reports = [{"lot": "A", "stage": 0, "started_at": started - later}] if started in range(now) else []
        closed = [[[[down - later, down + repair - later]]]] * len(stages)
        return shop | {"start_date": f"2027-01-{4 + later // 24:02} 08:00", "closed": closed, "progress": reports}

    rolled = replanned(changed(now), old, 0, evaluations=50)
    assert on_the_old_clock(rolled, now) == on_the_old_clock(replanned(changed(0), old, now, evaluations=50))
    assert on_the_old_clock(replanned(changed(now), rolled, 0, evaluations=50)) == on_the_old_clock(rolled)


@pytest.mark.parametrize(("units_later", "later", "is_stale"), [(2, 200, True), (3, 200, False), (2, 25, False)])
def test_rows_of_progress_that_are_left_from_the_last_replanning_are_named(units_later, later, is_stale, recwarn):
    def reporting(units):
        return TWO_STAGES | {"progress": [{"lot": "A", "stage": 1, "units_done": units}]}

    replanned(reporting(units_later), replanned(reporting(2), planned(TWO_STAGES), 25), later)
    assert any("the rows of 'A' are the same as at 25" in str(each.message) for each in recwarn) == is_stale


def starting_later(document, later):
    def moved(times):
        return [moved(each) for each in times] if isinstance(times, list | tuple) else times - later

    shop = document | {name: moved(document[name]) for name in ("busy_until", "closed") if name in document}
    lots = [lot | {name: lot[name] - later for name in ("release", "due") if name in lot} for lot in document["lots"]]
    start = datetime(2027, 1, 4) + timedelta(minutes=later)
    return shop | {"lots": lots, "start_date": f"{start:%Y-%m-%d %H:%M}", "time_unit": "minutes"}


@settings(max_examples=60)
@given(shops() | rich_shops() | coupled_shops(), SHARES, st.booleans(), REPAIRS, st.data())
@pytest.mark.filterwarnings("ignore")
def test_any_old_plan_is_timed_alike_whether_or_not_the_start_moves(document, share, interruptions, repair, data):
    old = planned(starting_later(document, 0))
    now, entry = within(old, share), data.draw(st.sampled_from(old["solutions"][0]["schedule"]))
    lot, machines = old["instance"]["lots"][entry["lot"]], st.integers(0, document["machines"][entry["stage"]] - 1)
    report = {"lot": lot["name"], "stage": entry["stage"], "units_done": data.draw(st.integers(0, lot["units"]))}
    reports = data.draw(st.sampled_from([[], [report], [report | {"machine": data.draw(machines)}]]))
    changed = disturbed(document, now // 2, repair) | {"interruptions": interruptions, "progress": reports}

    def work_after_now(later):
        problem = CATALOGS["makespan"].problem
        try:
            shop, starts = problem.replan(shop_from(starting_later(changed, later)), old, now - later)
        except aad.InputError as error:
            return str(error)
        new = aad.solve(problem, shop, evaluations=1, start=starts[:1]).to_dict()
        work = on_the_old_clock(new, later) if new["solutions"] else {}
        return [(name, each) for name, own in work.items() for each in own if each[-1] > now], len(
            shop.past.extra_places
        )

    assert work_after_now(now) == work_after_now(0)


@pytest.mark.filterwarnings("ignore:these lots are finished", "ignore:.*over before the start date")
def test_what_is_learnt_of_lots_that_have_dropped_out_is_not_passed_over():
    first, downtime = DATED | one_stage(1, Done=2, Long=60), {"closed": [[[[-167, -166]]]]}
    first["lots"][1]["release"] = "2027-01-06 08:00"
    second = first | {"start_date": "2027-01-11 08:00"}
    rolled = replanned(second, planned(first), 0)
    with pytest.raises(aad.InputError, match=r"dropped out, 'Done'.*the plan from before"):
        replanned(second | {"progress": [{"lot": "Done", "stage": 0, "units_done": 1}]}, rolled, 2)
    with pytest.warns(UserWarning, match="span from Mon 2027-01-04 09:00 cannot delay them"):
        replanned(second | downtime, rolled, 2)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*cannot delay")
        warnings.filterwarnings("ignore", "work on")
        replanned(second | downtime, replanned(second | downtime, planned(first), 0), 2)


def test_a_finish_that_is_too_early_and_a_present_that_goes_back_are_warned_of():
    report = {"lot": "A", "stage": 1, "done": True, "finished_at": 20}
    with pytest.warns(UserWarning, match="'A' at 'Stage 2' would have done 30 of work in 10"):
        new = replanned(TWO_STAGES | {"progress": [report]}, planned(TWO_STAGES, "flow_time"), 25)
    with pytest.warns(UserWarning, match="22 is before the last replanning, at 25"):
        replanned(TWO_STAGES, new, 22)


@pytest.mark.parametrize(
    ("limit", "closed", "said"),
    [
        ({"max_wait": [None, 2]}, [[[]], [[[5, 30]]]], "longer than the max wait: A before Stage 2 (20)."),
        ({"max_wait": [None, 2]}, [[[[5, 30]]], [[]]], "before a pause stand for longer: A at Stage 1 (25)."),
        ({"buffers": [None, 0]}, [[[]], [[[5, 30]]]], None),
    ],
)
@pytest.mark.filterwarnings("ignore:the lot 'A' cannot keep")
def test_a_saved_plan_says_where_lots_wait_beyond_their_limit(limit, closed, said):
    shop = limit | {"machines": [1, 1], "max_sublots": 1, "lots": [{"name": "A", "units": 10, "unit_time": [1, 1]}]}
    notes = notes_of(replanned(shop | {"closed": closed}, planned(shop), 5))
    assert said in notes if said else "overfull" not in notes


def test_a_saved_plan_says_when_a_buffer_is_overfull():
    with pytest.warns(UserWarning, match="cannot keep the buffer"):
        shop = TWO_STAGES | {"machines": [1, 1]}
        new = replanned(shop | {"buffers": [None, 0]}, planned(shop, "flow_time"), 35)
    assert "The buffer before Stage 2 is overfull, first at 35." in notes_of(new)


def test_a_late_finish_leaves_the_stages_before_as_they_were_planned():
    shop = {"machines": [1, 1], "max_sublots": 3, "lots": [{"name": "A", "units": 30, "unit_time": [5, 1]}]}
    old = planned(shop)
    new = replanned(shop | {"progress": [{"lot": "A", "stage": 1, "done": True, "finished_at": 170}]}, old, 200)
    assert work_of(new, "A")[:3] == work_of(old, "A")[:3] and work_of(new, "A")[-1][-1] == 170


def test_a_row_that_takes_back_later_stages_is_warned_of():
    with pytest.warns(UserWarning, match="last row of 'A' is not its furthest stage"):
        replanned(TWO_STAGES | {"progress": [{"lot": "A", "stage": 0, "done": True}]}, planned(TWO_STAGES), 60)
