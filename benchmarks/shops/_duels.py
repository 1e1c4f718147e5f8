"""Configurations of hfsp_vs side by side, on generated shops that no tuning has seen."""

import itertools

import numpy as np
from common import on_all_cores

import aad
from aad.analysis.indicators import shares_of_best
from aad.studies.instances import generate_instances
from aad.tuning.algorithm_target import front_cost

UNSEEN = 1000  # A stream of instances that tunings use neither to train nor to test.


def unseen_shops(problem, set_name, count):
    return [each.content for each in generate_instances(problem, set_name, count, UNSEEN)]


def _runs(objective, shop, configurations, time_factor, seed):
    problem = aad.load_problem("hfsp_vs", options={"objective": objective})
    seconds = time_factor * problem.size(shop) / 1000
    return [aad.solve(problem, shop, each, seconds=seconds, seed=seed).front for each in configurations]


class Duel:
    """The runs on a shop follow each other, under one load. Measures are means, indexed [configuration, shop].

    In place of a configuration, there may be a list with one for each shop.
    """

    def __init__(self, objective, configurations, time_factor, instances, runs, set_name="medium"):
        problem = aad.load_problem("hfsp_vs", options={"objective": objective})
        shops = unseen_shops(problem, set_name, instances)
        rivals = zip(*(each if isinstance(each, list) else [each] * instances for each in configurations))
        jobs = [(objective, *pair, time_factor, seed) for pair in zip(shops, rivals) for seed in range(runs)]
        _runs(*jobs[0][:3], 0.1, 0)  # Compiles them, once for all workers.
        found = on_all_cores(_runs, jobs)
        self._fronts = [list(itertools.chain(*found[at : at + runs])) for at in range(0, len(found), runs)]
        self._bounds, self._shape = list(map(problem.bounds, shops)), (instances, runs, -1)

    def _means(self, values):
        return np.reshape(values, self._shape).mean(axis=1).T

    def costs(self):
        pairs = zip(self._fronts, self._bounds)
        return self._means([[front_cost(front, bounds) for front in fronts] for fronts, bounds in pairs])

    def hypervolumes(self):
        return self._means(list(map(shares_of_best, self._fronts)))


def ratio(ours, theirs):
    """Return the ratio of two means over shops, and the half-width of its 95% interval."""
    error = 1.96 * np.std(ours - theirs, ddof=1) / np.sqrt(len(ours))
    return f"{ours.mean() / theirs.mean():.3f} ± {error / theirs.mean():.3f}"
