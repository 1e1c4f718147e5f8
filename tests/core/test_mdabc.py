"""Each phase of MDABC, run as plain Python on a small colony, with its calls to the other slots watched."""

import copy

import numpy as np
import pytest

import aad
from aad.frameworks import mdabc
from aad.frameworks.shared.decomposition import refresh_fitness, track_bounds
from aad.registry.plugins import catalog_of
from aad.search.run import Run

BEES, NEIGHBOURS = 12, 5


@pytest.fixture
def hive():
    """A run on a flow shop with two objectives and three moves, and its first colony."""
    problem, rng = aad.load_problem("pfsp", options={"objective": "makespan+flow_time"}), np.random.default_rng(1)
    catalog = catalog_of(problem)
    configuration = catalog.space.complete({"move.nudge": 1})
    run = Run(problem, rng.integers(1, 100, (10, 5)), catalog.chosen(configuration), configuration, rng)
    colony = run.guarded(mdabc.new_colony, BEES, NEIGHBOURS, rng)
    track_bounds(run.search, colony.scores, BEES, True, False)
    refresh_fitness(run.search, colony.scores, colony.weights, colony.fitness)
    return run, colony


def watch(monkeypatch, name, look=lambda: None):
    """Record each call of a helper: its arguments as they were before, its last one after, and what `look` saw."""
    helper, calls = getattr(aad, name), []

    def watched(search, *arguments):
        before, seen = copy.deepcopy(arguments), look()
        helper(search, *arguments)
        calls.append((*before, arguments[-1].copy(), seen))

    monkeypatch.setattr(aad, name, watched)
    return calls


def value(run, colony, solution, bee):
    """The normalised weighted sum of a solution, for one subproblem."""
    low, high = run.search.low[:2], run.search.high[:2]
    return colony.weights[bee] @ ((run.decode(solution) - low) / (high - low))


def assert_true_to_its_solutions(run, colony):
    for bee in range(BEES):
        assert colony.scores[bee, :2].tolist() == run.decode(colony.solutions[bee]).tolist()
        assert colony.fitness[bee] == pytest.approx(value(run, colony, colony.solutions[bee], bee))


def test_a_new_colony_has_even_weights_the_nearest_neighbours_and_the_range_of_its_objectives(hive):
    run, colony = hive
    assert colony.weights[:, 0] == pytest.approx((np.arange(BEES) + 0.5) / BEES)
    assert colony.weights.sum(axis=1) == pytest.approx(1)
    assert colony.near[[0, 6, 11]].tolist() == [[0, 1, 2, 3, 4], [4, 5, 6, 7, 8], [7, 8, 9, 10, 11]]
    assert run.search.low[:2].tolist() == colony.scores[:BEES, :2].min(axis=0).tolist()
    assert run.search.high[:2].tolist() == colony.scores[:BEES, :2].max(axis=0).tolist()
    assert run.search.evaluations == BEES
    assert_true_to_its_solutions(run, colony)


def test_an_employed_bee_keeps_a_gain_and_starts_its_moves_again_or_else_goes_on_to_the_next(hive, monkeypatch):
    (run, colony), tried, outcomes = hive, watch(monkeypatch, "apply_move"), set()
    for _ in range(8):
        before = copy.deepcopy(colony)
        tried.clear()
        run.guarded(mdabc.employed_bees, colony, False, False)
        assert len(tried) == BEES
        for bee, (move, start, candidate, _) in enumerate(tried):
            assert move == before.move[bee] and start.tolist() == before.solutions[bee].tolist()
            gains = value(run, colony, candidate, bee) < value(run, colony, start, bee)
            expected = (candidate.tolist(), 0, 0) if gains else (start.tolist(), (move + 1) % 3, before.stale[bee] + 1)
            assert (colony.solutions[bee].tolist(), colony.move[bee], colony.stale[bee]) == expected
            outcomes.add((move, gains))
    assert len(outcomes) == 6
    assert_true_to_its_solutions(run, colony)


def test_a_full_descent_ends_only_when_every_move_has_failed_in_turn(hive, monkeypatch):
    (run, colony), tried = hive, watch(monkeypatch, "apply_move")
    colony.stale[:], before = 3, colony.solutions.copy()
    run.guarded(mdabc.employed_bees, colony, True, False)
    calls = iter(tried)
    for bee in range(BEES):
        current, due, stale = before[bee], 0, 4
        while due < 3:
            move, start, candidate, _ = next(calls)
            assert move == due and start.tolist() == current.tolist()
            gains = value(run, colony, candidate, bee) < value(run, colony, start, bee)
            current, due, stale = (candidate, 0, 0) if gains else (current, due + 1, stale)
        assert (colony.solutions[bee].tolist(), colony.stale[bee]) == (current.tolist(), stale)
    assert next(calls, None) is None and len(tried) > 4 * BEES
    assert_true_to_its_solutions(run, colony)


def test_an_onlookers_child_comes_from_neighbours_and_replaces_two_that_it_beats(hive, monkeypatch):
    run, colony = hive
    colony.stale[:] = 7
    crossed = watch(monkeypatch, "cross", lambda: colony.solutions[:BEES].tolist())
    run.guarded(mdabc.onlookers, colony, 0.0, False, np.random.default_rng(2))
    populations, replacements = [*(seen for *_, seen in crossed), colony.solutions[:BEES].tolist()], []
    for (first, second, _, child, before), after in zip(crossed, populations[1:]):
        replaced = {bee for bee in range(BEES) if after[bee] != before[bee]}
        own = [value(run, colony, np.array(before[bee], np.int32), bee) for bee in range(BEES)]
        beaten = {bee for bee in range(BEES) if value(run, colony, child, bee) < own[bee]}
        assert any(
            all(parent.tolist() in [before[each] for each in near] for parent in (first, second))
            and replaced <= beaten & set(near)
            and len(replaced) == min(2, len(beaten & set(near)))
            for near in (colony.near[bee] for bee in range(BEES) if before[bee] in (first.tolist(), second.tolist()))
        )
        assert all(after[bee] == child.tolist() and colony.stale[bee] == 0 for bee in replaced)
        replacements.append(len(replaced))
    assert len(crossed) == BEES and {0, 2} <= set(replacements)
    assert_true_to_its_solutions(run, colony)


def test_a_child_that_challenges_its_parents_meets_no_other_rival(hive, monkeypatch):
    (run, colony), outcomes = hive, set()
    crossed = watch(monkeypatch, "cross", lambda: colony.solutions[:BEES].copy())
    monkeypatch.setattr(mdabc, "replace_beaten", lambda *given: outcomes.add(tuple(given[6])))
    run.guarded(mdabc.onlookers, colony, 0.0, True, np.random.default_rng(2))
    parents = {frozenset((tuple(first), tuple(second))) for first, second, *_ in crossed}
    assert {frozenset(tuple(colony.solutions[bee]) for bee in pair) for pair in outcomes} == parents


@pytest.mark.parametrize("chance", [0.0, 0.5, 1.0])
def test_a_child_gets_a_move_on_its_order_with_the_chance_of_a_mutation(hive, monkeypatch, chance):
    (run, colony), tried, rng = hive, watch(monkeypatch, "apply_move"), np.random.default_rng(2)
    for _ in range(10):
        run.guarded(mdabc.onlookers, colony, chance, False, rng)
    assert len(tried) == pytest.approx(10 * BEES * chance, abs=60 * chance * (1 - chance))
    assert_true_to_its_solutions(run, colony)


def test_a_tournament_goes_to_the_solution_closer_to_the_ideal_and_the_better_parent_comes_first(hive, monkeypatch):
    run, colony = hive
    monkeypatch.setattr(mdabc, "replace_beaten", lambda *arguments: arguments[-1].random())
    shares = (colony.scores[:BEES, :2] - run.search.low[:2]) / (run.search.high[:2] - run.search.low[:2])
    to_best, to_worst = np.linalg.norm(shares, axis=1), np.linalg.norm(1 - shares, axis=1)
    closeness, crossed = to_worst / (to_best + to_worst), watch(monkeypatch, "cross")
    run.guarded(mdabc.onlookers, colony, 0.0, False, np.random.default_rng(2))
    # Each turn draws two contestants, a mate, and the neighbour with which replacing begins.
    draws, mate_came_first = (
        (np.random.default_rng(2).random((BEES, 4))[:, :3] * (BEES, BEES, NEIGHBOURS)).astype(int),
        set(),
    )
    for (*pair, neighbour), (first, second, *_) in zip(draws, crossed, strict=True):
        bee = max(pair, key=closeness.__getitem__)
        parents = [bee, colony.near[bee, neighbour]]
        parents.sort(key=lambda member, bee=bee: value(run, colony, colony.solutions[member], bee))
        assert [first.tolist(), second.tolist()] == colony.solutions[parents].tolist()
        mate_came_first.add(parents[0] != bee)
    assert mate_came_first == {False, True}
    assert [mdabc._closeness(run.search, scores) for scores in colony.scores[:BEES]] == pytest.approx(closeness)


@pytest.mark.parametrize("bee", range(BEES))
def test_a_scout_sets_out_at_the_limit_and_exchanges_with_a_neighbour_that_it_dominates(hive, bee):
    run, colony = hive
    colony.stale[:] = 4
    colony.stale[bee], before = 5, colony.solutions[:BEES].copy()
    gaps = colony.scores[:, :2] - colony.scores[bee, :2]
    dominated = [each for each in colony.near[bee] if gaps[each].min() >= 0 and gaps[each].any()]
    run.guarded(mdabc.scouts, colony, 5, np.random.default_rng(0))
    partner, expected = before.tolist().index(colony.solutions[bee].tolist()), before.copy()
    expected[[bee, partner]] = before[[partner, bee]]
    assert partner in (dominated or colony.near[bee]) and colony.solutions[:BEES].tolist() == expected.tolist()
    assert colony.stale.tolist() == [0 if each == bee else 4 for each in range(BEES)]
    assert run.search.evaluations == BEES
    assert_true_to_its_solutions(run, colony)


def test_a_generation_is_employed_bees_then_onlookers_then_scouts(hive, monkeypatch):
    (run, _), phases = hive, []

    def noting(name, phase):
        return lambda *arguments: (phases.append(name), phase(*arguments))

    for name in ("employed_bees", "onlookers", "scouts"):
        monkeypatch.setattr(mdabc, name, noting(name, getattr(mdabc, name)))
    run.search.max_evaluations = run.search.evaluations + 5 * BEES
    run.guarded(mdabc.mdabc, np.random.default_rng(0), 5, NEIGHBOURS, BEES, False, False, False, False, 0.0, False)
    assert phases == ["employed_bees", "onlookers", "scouts"] * 2
