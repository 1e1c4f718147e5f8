"""Searching a problem that declares its variables: constraints, signs, defaults, starts and history."""

import numpy as np
import pytest
from declared import Both, Mixed, Target, decoded

import aad

pytestmark = pytest.mark.slow

NARROW = Target(n=24, most=14, needed=12)  # One random solution in 200,000 is feasible.
IMPOSSIBLE = Target(most=2, needed=5)
BEST = {"order": range(8), "turns": [0, 0, 2, 2, 2], "bits": [1] * 3 + [0] * 5, "levels": [0, 1, 2], "x": [0.25] * 3}
CONTESTS = [
    pytest.param(problem, framework, id=f"{problem.name}-{framework}")
    for problem in (Mixed, Both)
    for framework in aad.derive_space(problem).parameters["framework"].domain.values
]


def test_every_framework_is_offered():
    assert {each.values[1] for each in CONTESTS} > set(aad.derive_space("pfsp").parameters["framework"].domain.values)


@pytest.mark.parametrize(("problem", "framework"), CONTESTS)
def test_every_framework_finds_its_way_in_and_maximises(problem, framework):
    result, again = (aad.solve(problem, NARROW, {"framework": framework}, evaluations=60_000) for _ in range(2))
    assert result.to_dict()["solutions"] == again.to_dict()["solutions"] and result.evaluations == 60_000
    assert result.history[0].violation > 0 and result.violation == 0
    assert result.front[0, 0] > -40  # A random solution scores about -190.
    for index, point in enumerate(result.front.tolist()):
        objectives, violation = decoded(NARROW, result.solution(index))
        assert point == pytest.approx(objectives) and violation == 0


@pytest.mark.parametrize(("problem", "framework"), CONTESTS)
def test_a_search_that_is_never_feasible_says_how_near_it_came(problem, framework):
    with pytest.warns(UserWarning, match="no solution was feasible in 5,000 evaluations: .* violation of 3$"):
        result = aad.solve(problem, IMPOSSIBLE, {"framework": framework}, evaluations=5000)
    assert len(result.front) == 0 and result.to_dict()["solutions"] == []
    assert result.violation == result.nearest()["violation"] == decoded(IMPOSSIBLE, result.nearest())[1] == 3
    with pytest.raises(aad.RunError, match="see nearest"):
        result.solution()


@pytest.mark.parametrize(("problem", "framework"), CONTESTS)
def test_every_framework_keeps_a_tiny_budget_and_its_start(problem, framework):
    for budget in (2, 7, 123):
        starts = [BEST | {"x": [2, 2, 2]}, BEST]
        result = aad.solve(problem, Target(), {"framework": framework}, evaluations=budget, start=starts)
        assert result.evaluations == budget and result.front[0, 0] == 3


def test_the_default_finds_the_optimum_and_the_whole_front():
    assert aad.solve(Mixed, Target(), evaluations=60_000).front[0, 0] == pytest.approx(3, abs=1e-3)
    front = aad.solve(Both, Target(), evaluations=200_000).front
    assert front == pytest.approx(np.array([[3, 3], [2, 2], [1, 1], [0, 0]]), abs=0.02)


@pytest.mark.parametrize(
    ("problem", "names", "framework"),
    [
        (Mixed, "order x", "adaptive_annealing"),
        (Both, "bits levels", "adaptive_annealing"),
        (Mixed, "levels x", "adaptive_evolution"),
        (Both, "x", "adaptive_decomposition"),
    ],
)
def test_the_default_follows_from_the_objectives_and_the_kinds(problem, names, framework):
    class Part(aad.Problem):
        name, objectives = "part", problem.objectives
        variables = {name: Mixed.variables[name] for name in names.split()}

    @aad.component("decoder", problem="part")
    def nothing(solution, objectives):
        objectives[:] = 0

    assert aad.derive_space(Part).complete({})["framework"] == framework


def test_the_history_is_the_best_so_far_and_ends_with_the_result():
    result = aad.solve(Mixed, NARROW, evaluations=30_000)
    evaluations, violations = (
        [getattr(each, name) for each in result.history] for name in ("evaluations", "violation")
    )
    best = [each.front[0, 0] for each in result.history if not each.violation]
    assert evaluations == sorted(set(evaluations)) and (evaluations[0], evaluations[-1]) == (1, 30_000)
    assert violations == sorted(violations, reverse=True) and best == sorted(best)
    assert len(set(best)) > 10 and best[-1] == result.front[0, 0]


def test_a_search_goes_on_from_an_earlier_result_or_one_of_its_solutions():
    first, fresh = (aad.solve(Mixed, Target(n=40), evaluations=2000, seed=seed) for seed in (0, 1))
    for start in (first, first.solution(), [first.solution()["variables"]]):
        assert aad.solve(Mixed, Target(n=40), evaluations=2000, seed=1, start=start).front[0, 0] > max(
            first.front, fresh.front
        )
    with pytest.raises(aad.InputError, match="start, solution 2: order holds item 0 8 time"):
        aad.solve(Mixed, Target(), evaluations=9, start=[BEST, BEST | {"order": [0] * 8}])


def test_all_starts_count_even_past_the_budget():
    first = aad.solve(Both, Target(), evaluations=20_000)
    for budget in ({"evaluations": 1}, {"seconds": 1e-9}):
        assert len(first.front) > 2 and np.array_equal(
            aad.solve(Both, Target(), start=first, **budget).front[:, 1], first.front[:, 1]
        )


def test_a_users_own_move_is_on_and_the_default_learns_that_it_pays():
    class Lock(aad.Problem):
        name, objectives, variables = "lock", ("left",), {"dials": aad.IntegerVector(0, 10**6, 2)}

        def data(self, instance):
            return (instance,)

    @aad.component("decoder", problem="lock")
    def left(dials, objectives):
        objectives[0] = 10**6 - dials[0] if dials[1] == dials[0] else 10**7

    @aad.component("move", problem="lock")
    def both_up(instance, dials):
        instance[0][0] += 1
        dials[0] = dials[1] = min(dials[0] + 1, 10**6)

    turns = np.zeros(1)
    result = aad.solve(Lock, turns, evaluations=20_000, start={"dials": [0, 0]})
    moves = {name: weight for name, weight in result.configuration.items() if name.startswith("move.")}
    assert moves["move.both_up"] == 1 and len(moves) > 4 and turns[0] > 10_000
