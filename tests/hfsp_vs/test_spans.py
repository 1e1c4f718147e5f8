"""The cost of a front heeds its whole length, also on shops whose lower bound is nearly reached."""

from dataclasses import replace

import numpy as np
import pytest

import aad
from aad.tuning.algorithm_target import front_cost


@pytest.mark.parametrize("index", range(0, 36, 5))
def test_half_a_front_costs_clearly_more_than_the_whole(hfsp, index):
    shop = hfsp.generate(np.random.default_rng(index), "medium", index)
    front, bounds = aad.solve(hfsp, shop, evaluations=300_000, seed=1).front, hfsp.bounds(shop)
    halves = front[: len(front) // 2], front[len(front) // 2 :]
    whole, old = front_cost(front, bounds), front_cost(front, replace(bounds, span=()))
    assert min(front_cost(half, bounds) for half in halves) > whole + 0.005
    assert whole > min(old, 0.03)


@pytest.mark.parametrize("objective", ["makespan", "flow_time", "tardiness"])
@pytest.mark.parametrize("set_name", ["small", "classic", "rich", "rich_open", "nearly_plain"])
def test_every_kind_of_shop_has_a_span(objective, set_name):
    problem = aad.load_problem("hfsp_vs", options={"objective": objective})
    span = problem.bounds(problem.generate(np.random.default_rng(0), set_name, 0)).span
    assert len(span) == 2 and all(0 < each < np.inf for each in span)
