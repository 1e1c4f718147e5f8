"""The cost of a trial, for a problem that gives no bounds, and with many objectives."""

import moocore
import numpy as np
import pytest
from declared import Both, Mixed, Target

import aad
from aad.problem import signs_of
from aad.registry.plugins import catalog_of
from aad.sampled_bounds import bounds_of
from aad.tuning.algorithm_target import front_cost, violation_cost
from aad.volume import hypervolume


@pytest.mark.slow
@pytest.mark.parametrize("problem", [Mixed(), Both()])
def test_sampled_bounds_depend_on_the_instance_alone_and_tell_good_runs_apart(problem):
    instance, catalog = Target(n=60, most=40), catalog_of(problem)
    bounds = bounds_of(catalog, instance, for_costs=True)
    catalog.sampled_bounds.clear()
    assert bounds_of(catalog, Target(), for_costs=True) != bounds == bounds_of(catalog, instance, for_costs=True)
    fronts = [aad.solve(problem, instance, evaluations=budget).front for budget in (300, 3000, 8000, 100_000)]
    costs = [front_cost(front, bounds, signs_of(problem)) for front in fronts]
    assert np.diff(costs).max() < -0.005 and costs[0] < 1 < violation_cost(1e-9) < violation_cost(2)


@pytest.mark.parametrize("count", [6, 8])
def test_with_many_objectives_the_volume_is_a_close_estimate_that_repeats(count, monkeypatch):
    points = np.random.default_rng(0).dirichlet(np.ones(count), 30)
    exact = moocore.hypervolume(points, ref=np.ones(count))
    monkeypatch.setattr(moocore, "hypervolume", pytest.fail)
    assert hypervolume(points, 1.0) == hypervolume(points, 1.0) == pytest.approx(exact, rel=0.02)
