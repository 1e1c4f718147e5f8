"""What the tuner thompson does beyond every tuner's promises: branches, short runs, and the choice of instances."""

import collections
import zlib

import numpy as np
import pytest

import aad
from aad.space.domains import Parameter
from aad.space.expressions import is_one_of
from aad.tuning.protocol import tuner_named


def noise(trial, deviation):
    return np.random.default_rng([trial.seed, zlib.crc32(repr(trial.configuration).encode())]).normal(0, deviation)


def drive(space, cost, budget, instances=6, seed=0, **more):
    """Return the winner and the trials."""
    trials, costs = [], None
    task = aad.Task(space, [()] * instances, lambda: budget - len(trials), np.random.default_rng(seed), **more)
    proposals = tuner_named("thompson")(task)
    while True:
        try:
            batch = proposals.send(costs)
        except StopIteration as end:
            assert len(trials) <= budget
            return end.value[0], trials
        trials += batch.trials
        costs = list(map(cost, batch.trials))


def reals(count, condition=None):
    return [Parameter(f"x{at}", aad.Real(0, 1), condition) for at in range(count)]


def excess(configuration):
    return sum((value - 0.85) ** 2 for name, value in configuration.items() if name.startswith("x"))


def test_many_small_effects_are_found_under_noise():
    best, _ = drive(aad.Space(reals(25)), lambda trial: excess(trial.configuration) + noise(trial, 0.3), 1500)
    assert excess(best) < 0.6  # The middle of the space has 3.


@pytest.mark.slow
@pytest.mark.parametrize(("simple", "winner"), [(1.5, "rich"), (-0.5, "simple")])
def test_a_branch_is_judged_after_its_parameters_are_tuned(simple, winner):
    """At random settings, the rich branch costs 4."""
    kind = Parameter("kind", aad.Categorical(["simple", "rich", "poor"]))

    def cost(trial):
        own = {"simple": simple, "rich": excess(trial.configuration), "poor": 9}
        return own[trial.configuration["kind"]] + noise(trial, 0.1)

    space = aad.Space([kind, *reals(20, is_one_of("kind", ["rich"]))])
    assert [drive(space, cost, 1000, seed=seed)[0]["kind"] for seed in range(3)] == [winner] * 3


def test_runs_go_to_instances_that_tell_candidates_apart_and_to_small_ones():
    def shares(cost, **more):
        trials = drive(aad.Space(reals(3)), cost, 700, **more)[1]
        return collections.Counter(trial.instance % 2 for trial in trials)

    telling = shares(lambda trial: trial.instance % 2 * (excess(trial.configuration) + noise(trial, 0.1)))
    small = shares(lambda trial: noise(trial, 1), sizes=[100, 1] * 3)
    assert telling[1] > 5 * telling[0] and small[1] > 3 * small[0]


@pytest.mark.parametrize(
    ("more", "halvings"),
    [({"sizes": [1] * 6}, [2, 1, 0]), ({"sizes": [1] * 6, "settings": {"halvings": "0"}}, [0]), ({}, [0])],
)
def test_runs_grow_to_their_full_length_where_their_length_can_be_set(more, halvings):
    trials = drive(aad.Space(reals(3)), lambda trial: noise(trial, 1), 200, **more)[1]
    assert list(dict.fromkeys(trial.halvings for trial in trials)) == halvings


def test_a_functions_runs_cannot_be_halved():
    @aad.tuner("hasty")
    def hasty(task):
        yield aad.Batch([aad.Trial(task.space.sample(task.rng), 0, 1, halvings=1)])

    with pytest.raises(aad.InputError, match="asked for 1 halvings"):
        aad.tune(lambda c: 0, {"x": aad.Real(0, 1)}, budget=5, tuner="hasty", workers=0, quiet=True)
