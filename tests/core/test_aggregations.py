"""Each aggregation against numbers worked out by hand, as a framework calls it."""

import numpy as np
import pytest

import aad
from aad.registry.plugins import catalog_of
from aad.search.run import Run


def aggregate(name, objectives, weights, low, high):
    problem = aad.load_problem("pfsp", options={"objective": "makespan+flow_time"})
    catalog = catalog_of(problem)
    configuration = catalog.space.complete({"aggregation": name})
    run = Run(problem, np.ones((3, 2), int), catalog.chosen(configuration), configuration, np.random.default_rng(0))
    run.search.low[:2], run.search.high[:2] = low, high
    return run.guarded(aad.aggregate, np.array([*objectives, 99.0]), np.array(weights))


# The point (130, 18) is 30 and 8 above the least values, which is 0.3 and 0.8 of the ranges.
@pytest.mark.parametrize(
    ("name", "weights", "expected"),
    [
        ("weighted_sum", (0.25, 0.75), 7.5 + 6),
        ("normalised_weighted_sum", (0.25, 0.75), 0.075 + 0.6),
        ("tchebycheff", (0.25, 0.75), 7.5),
        ("tchebycheff", (0.1, 0.9), 7.2),
        ("normalised_tchebycheff", (0.25, 0.75), 0.6),
        ("normalised_tchebycheff", (0.9, 0.1), 0.27),
    ],
)
def test_an_aggregation_follows_its_formula(name, weights, expected):
    assert aggregate(name, (130, 18), weights, (100, 10), (200, 20)) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "expected"), [("normalised_weighted_sum", 4.15), ("normalised_tchebycheff", 4)])
def test_an_objective_without_a_range_is_not_normalised(name, expected):
    assert aggregate(name, (130, 18), (0.5, 0.5), (100, 10), (200, 10)) == pytest.approx(expected)


def test_an_infeasible_solution_is_worst_even_where_its_objective_has_no_weight():
    assert aggregate("weighted_sum", (np.inf, 18), (0.0, 1.0), (100, 10), (200, 20)) == np.inf
