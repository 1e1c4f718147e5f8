"""Budgets of time, callbacks, and runs that go on."""

import io
import itertools
import math
import sys
import time

import numpy as np
import pytest
from support import stored_trials

import aad
from aad.execution.jobs import Outcome
from aad.execution.pools import InlinePool
from aad.execution.processes import available_cores
from aad.feedback import Progress
from aad.space.domains import Parameter
from aad.studies import tuning
from aad.studies.subject import Subject
from aad.tuning.plan import Plan
from aad.tuning.protocol import TUNERS
from aad.tuning.runner import Workforce
from aad.tuning.targets import Instance, Target

PLANE = {"x": aad.Real(0, 1), "y": aad.Real(0, 1)}
HERE = {"workers": 0, "quiet": True}
ALL = ["ifrace", "guided", "gradient", "thompson", "random", pytest.param("smac", marks=pytest.mark.slow)]


def bowl(configuration, instance, seed):
    return instance + (configuration["x"] - 0.3) ** 2 + (configuration["y"] - 0.7) ** 2 + seed % 5 / 100


@pytest.fixture(autouse=True)
def without_reports(monkeypatch):
    monkeypatch.setattr(tuning, "finish", lambda data, folder: data)


class Timed(Target):
    """An instance is the time that it reports."""

    def run(self, job):
        return Outcome(bowl(job.configuration, 0, job.seed), job.instance)

    def time_limit(self, job):
        return None

    def describe(self):
        return {}


def tune_by_time(times, max_time, tuner="ifrace", seed=0, folder=None):
    space, target = aad.Space(Parameter(*item) for item in PLANE.items()), Timed()
    subject = Subject("timed", space, target, [Instance(str(n), each, str(n)) for n, each in enumerate(times)], [])
    plan = Plan(tuner, space, None, seed, max_time, settings={"fitBudget": 0} if tuner == "ifrace" else {})
    resume = bool(folder and (folder / "run.sqlite").exists())
    return tuning.run_tuning(subject, plan, Workforce(InlinePool(), target, Progress(True)), folder, resume, {})


@pytest.mark.filterwarnings("ignore:the winner rests")
@pytest.mark.parametrize(
    ("tuner", "seed"), [("guided", 0), *itertools.product(["ifrace", "gradient", "random"], range(3))]
)
def test_max_time_is_used_and_kept_on_very_uneven_instances(tuner, seed):
    used = sum(trial.seconds for trial in tune_by_time([1] * 21 + [100] * 3, 3000, tuner, seed).trials)
    assert 0.95 * 3000 <= used < 3000 + 100


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.filterwarnings("ignore:the winner rests")
def test_a_winner_cut_off_by_the_time_is_not_worse_than_another_elite_on_all_its_runs(seed):
    data = tune_by_time([1] * 7 + [100], 1000, seed=seed)
    winner, *others = ({t[2:4]: t.cost for t in data.counted if t.configuration == id} for id in data.elite_ids)
    assert not any(all(other.get(pair, math.inf) < cost for pair, cost in winner.items()) for other in others)


def test_too_little_time_is_named_with_how_much_would_do():
    with pytest.warns(UserWarning, match=r"maxTime = 600 bought 60 runs, too few to race 2.*raise it to about 1152"):
        assert tune_by_time([10], 600).runs == 60
    with pytest.raises(aad.InputError, match="maxTime = 5 bought 1 run, too few"):
        tune_by_time([10], 5)


def test_a_run_goes_on_with_more_time(tmp_path):
    first, second = (tune_by_time([1, 3], limit, folder=tmp_path) for limit in (400, 900))
    assert second.counted[: first.runs] == first.counted and 855 <= second.target_seconds <= 903


@pytest.mark.parametrize("tuner", ALL)
def test_a_finished_run_goes_on_with_a_larger_budget_and_keeps_its_trials(tmp_path, tuner):
    def tune(budget, **options):
        return aad.tune(bowl, PLANE, range(4), budget=budget, tuner=tuner, out=tmp_path, **HERE, **options)

    first, before = tune(60), aad.read_trials(tmp_path)
    second, after = tune(130, resume=True), aad.read_trials(tmp_path)
    assert after[: first.runs] == before and [trial.number for trial in after] == list(range(1, second.runs + 1))
    assert 115 <= second.runs <= 130 and first.best in [trial.configuration for trial in after[first.runs :]]
    assert tune(130, resume=True) == second
    with pytest.raises(aad.InputError, match="its budget was 130 and is now 100; it may grow"):
        tune(100, resume=True)


@pytest.mark.filterwarnings("ignore:the . runs that are left")
@pytest.mark.parametrize("tuner", ["ifrace", "gradient", "random"])
def test_a_few_more_runs_do_not_overturn_a_winner(tmp_path, tuner):
    def tune(budget, **options):
        return aad.tune(
            lambda c, seed: seed * (1 + c["x"]) % 1, PLANE, budget=budget, tuner=tuner, out=tmp_path, **HERE, **options
        )

    assert tune(100).best == tune(103, resume=True).best


def test_a_run_that_its_tuner_no_longer_replays_goes_on_within_its_budget(tmp_path, monkeypatch):
    options = {"budget": 120, "tuner": "random", "out": tmp_path, **HERE}
    first = aad.tune(bowl, PLANE, range(4), callback=lambda result: result.runs > 50, **options)
    before = aad.read_trials(tmp_path)
    monkeypatch.setitem(TUNERS, "random", aad.tuning.protocol.tuner_named("guided"))
    second = aad.tune(bowl, PLANE, range(4), resume=True, **options)
    assert aad.read_trials(tmp_path)[: first.runs] == before
    assert 110 < second.runs == len(stored_trials(tmp_path)) <= 120


@pytest.mark.parametrize("tuner", ALL)
def test_a_callback_sees_each_batch_and_a_run_that_it_stopped_resumes_as_an_unbroken_one(tmp_path, tuner):
    heard, options = [], {"budget": 70, "tuner": tuner, **HERE}
    whole = aad.tune(bowl, PLANE, range(4), callback=heard.append, **options)
    assert [each.runs for each in heard] == sorted({each.runs for each in heard}) and heard[-1].runs == whole.runs
    stopped = aad.tune(bowl, PLANE, range(4), callback=lambda result: True, out=tmp_path, **options)
    assert (stopped.runs, stopped.best) == (heard[0].runs, heard[0].best) and "by the callback" in stopped.verdict
    assert aad.tune(bowl, PLANE, range(4), out=tmp_path, resume=True, **options) == whole


def test_a_maximised_function_keeps_its_sign_and_its_direction(tmp_path):
    def tune(**options):
        return aad.tune(
            lambda c, i: i + c["x"], PLANE, [1], test_instances=[5], budget=60, out=tmp_path, **HERE, **options
        )

    result = tune(maximise=True)
    x, trials = result.best["x"], aad.read_trials(tmp_path)
    assert x > 0.8 and [result.cost, *result.test_costs] == pytest.approx([1 + x, 5 + x])
    assert f"mean score is {5 + x:.6g}" in result.verdict and (trials[-1].phase, trials[-1].cost) == ("test", 5 + x)
    with pytest.raises(aad.InputError, match="maximise was True"):
        tune(resume=True)


@pytest.mark.parametrize("budget", [None, 3000, 10**7])
@pytest.mark.parametrize("tuner", ["ifrace", "random"])
def test_seconds_are_planned_for_with_or_without_a_budget(monkeypatch, tuner, budget):
    now = [0.0]
    for module in ("tuning.allowance", "api.tuning"):
        monkeypatch.setattr(f"aad.{module}.time", type("Clock", (), {"monotonic": lambda: now[0]}))

    def slow(*job):
        now[0] += 1
        return bowl(*job)

    result = aad.tune(slow, PLANE, range(4), budget=budget, seconds=400, tuner=tuner, **HERE)
    assert 380 <= now[0] == result.runs <= 400 and math.dist(result.best.values(), (0.3, 0.7)) < 0.2


def test_ample_seconds_change_nothing():
    assert aad.tune(bowl, PLANE, [1], budget=90, seconds=1e6, **HERE) == aad.tune(bowl, PLANE, [1], budget=90, **HERE)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the winner rests")
def test_trials_in_flight_are_given_up_when_the_seconds_end():
    def cost(configuration, instance):
        time.sleep(9999 if instance == "endless" else 0)
        return configuration["x"]

    options = {"budget": 96, "settings": {"sampleInstances": 0}, "workers": 1, "quiet": True}
    result = aad.tune(cost, PLANE, ["quick", "endless"], test_instances=["quick"], seconds=5, **options)
    assert result.test_costs == [result.best["x"]] and not result.failures


def test_tuners_are_compared_from_python():
    result = aad.compare(
        lambda *job: -bowl(*job), PLANE, [1, 2], tuners="random,ifrace", repeats=2, budget=50, maximise=True, **HERE
    )
    assert [row["mean test score"] for row in result.summary] == [np.mean(own) for own in result.test_costs.values()]
    for tuner in ("random", "ifrace"):
        expected = [-bowl(winner, 1.5, 0) for winner in result.winners[tuner]]
        assert result.test_costs[tuner] == pytest.approx(expected, abs=0.05)


@pytest.mark.slow
def test_configurations_are_benchmarked_from_python(hfsp):
    shops = [hfsp.generate(np.random.default_rng(index), "small", index) for index in range(2)]
    result = aad.benchmark(hfsp, {"ours": "default", "theirs": "paper"}, shops, runs=1, evaluations=3000, **HERE)
    assert np.less(result.costs["ours"], result.costs["theirs"]).tolist() == [True, True]
    assert [row["configuration"] for row in result.summary] == ["ours", "theirs"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has control groups")
def test_the_default_number_of_workers_heeds_a_containers_quota(monkeypatch):
    real_open = open

    def container(path, *arguments, **named):
        if not str(path).startswith("/sys/fs/cgroup"):
            return real_open(path, *arguments, **named)
        return io.StringIO("50000 100000" if str(path).endswith("cpu.max") else "")

    monkeypatch.setattr("builtins.open", container)
    assert available_cores() == 1
