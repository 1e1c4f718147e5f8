"""A knapsack with several capacities. Try: aad tune examples/knapsack.py"""

from typing import NamedTuple

import numpy as np

import aad


class Items(NamedTuple):
    profits: np.ndarray
    weights: np.ndarray  # [capacity, item]
    capacities: np.ndarray


class Knapsack(aad.Problem):
    name = "knapsack"
    objectives = ("profit",)
    maximise = ("profit",)
    variables = {"packed": aad.BitVector(lambda items: len(items.profits))}

    def read(self, path):
        fields = aad.read_json(path)
        try:
            items = Items(*(np.array(fields[name]) + 0 for name in Items._fields))
            (count,), (rows,) = items.profits.shape, items.capacities.shape
            if items.weights.shape == (rows, count) and all(np.isfinite(values).all() for values in items):
                return items
        except (KeyError, TypeError, ValueError):
            pass
        raise aad.InputError(
            f"{path}: expected lists of profits and capacities, and a row of weights for each capacity"
        )

    def write(self, instance, path):
        aad.write_json(path, {name: values.tolist() for name, values in instance._asdict().items()})

    def generate(self, rng, set_name, index):
        weights = rng.integers(1, 1001, (5, 100))
        return Items(weights.sum(axis=0) // 5 + rng.integers(0, 500, 100), weights, weights.sum(axis=1) // 4)


@aad.component("decoder", problem="knapsack")
def pack(instance, packed, objectives, violation):
    """Add up the profits, and the weight above each capacity."""
    objectives[0] = 0
    for item in range(len(packed)):
        objectives[0] += instance.profits[item] * packed[item]
    for row, capacity in enumerate(instance.capacities):
        load = 0
        for item in range(len(packed)):
            load += instance.weights[row, item] * packed[item]
        violation[0] += max(0, load - capacity)
