"""Configurations of hfsp_vs side by side, on generated shops that no tuning has seen."""

import multiprocessing
from pathlib import Path

import numpy as np
from common import read_json

import aad
from aad.studies.instances import generate_instances
from aad.tuning.algorithm_target import front_cost

UNSEEN = 1000  # A stream of instances that tunings use neither to train nor to test.


def released_default(objective):
    """Return the default of release 0.1.0, in which tardiness used that of flow time."""
    defaults = read_json(Path(__file__).with_name("released_defaults.json"))
    return defaults.get(objective, defaults["flow_time"])


def _runs(objective, shop, configurations, time_factor, seed):
    problem = aad.load_problem("hfsp_vs", options={"objective": objective})
    seconds = time_factor * problem.size(shop) / 1000
    fronts = [aad.solve(problem, shop, each, seconds=seconds, seed=seed).front for each in configurations]
    return [front_cost(front, problem.bounds(shop)) for front in fronts]


def mean_costs(objective, configurations, time_factor, instances, runs, set_name="medium"):
    """Return the costs, indexed [configuration, shop]. The runs on a shop follow each other, under one load."""
    problem = aad.load_problem("hfsp_vs", options={"objective": objective})
    shops = [each.content for each in generate_instances(problem, set_name, instances, UNSEEN)]
    jobs = [(objective, shop, configurations, time_factor, seed) for shop in shops for seed in range(runs)]
    _runs(objective, shops[0], configurations, 0.1, 0)  # Compiles them, once for all workers.
    with multiprocessing.Pool() as pool:
        return np.reshape(pool.starmap(_runs, jobs, 1), (instances, runs, -1)).mean(axis=1).T
