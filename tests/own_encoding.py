"""A problem with an encoding and operators of its own: a knapsack with two kinds of profit."""

from typing import NamedTuple

import numpy as np

import aad


class Items(NamedTuple):
    weights: np.ndarray
    profits: np.ndarray  # [kind, item]
    capacity: int


class Knapsack(aad.Problem):
    """A solution wishes for some items; they are packed in turn while they fit. Objectives are minimised."""

    name = "knapsack"
    objectives = ("forgone_a", "forgone_b")
    parts = ("wishes",)

    def read(self, path):
        fields = aad.read_json(path)
        try:
            table = np.array([fields["weights"], *fields["profits"]], np.int64).reshape(3, len(fields["weights"]))
            return Items(table[0], table[1:], int(fields["capacity"]))
        except (KeyError, TypeError, ValueError):
            raise aad.InputError(f"{path}: expected weights, two lists of profits as long, and a capacity") from None

    def write(self, instance, path):
        aad.write_json(path, {name: np.asarray(value).tolist() for name, value in instance._asdict().items()})

    def generate(self, rng, set_name, index):
        weights = rng.integers(10, 101, 100)
        return Items(weights, rng.integers(10, 101, (2, 100)), int(weights.sum() // 2))

    def encoding(self, instance):
        return aad.Encoding(blank=np.zeros(len(instance.weights), int))

    def bounds(self, instance):
        return aad.Bounds(ideal=(0, 0), scale=instance.profits.sum(axis=1) / 3 + 1)

    def size(self, instance):
        return len(instance.weights)

    def is_valid(self, instance, solution):
        return set(solution.tolist()) <= {0, 1}

    def explain(self, instance, data, solution):
        room, packed = instance.capacity, []
        for item in np.flatnonzero(solution).tolist():
            if instance.weights[item] <= room:
                room -= instance.weights[item]
                packed.append(item)
        return {"packed": packed}


@aad.component("decoder", problem="knapsack")
def pack(instance, solution, objectives):
    """Add up the profits of the items that stay out."""
    room, objectives[0], objectives[1] = instance.capacity, 0, 0
    for item in range(len(solution)):
        if solution[item] and instance.weights[item] <= room:
            room -= instance.weights[item]
        else:
            objectives[0] += instance.profits[0, item]
            objectives[1] += instance.profits[1, item]


@aad.component("wishes_initializer", problem="knapsack", density=aad.Real(0.1, 0.9))
def coin_tosses(solution, rng, density):
    """Wish for each item with probability `density`."""
    for item in range(len(solution)):
        solution[item] = rng.random() < density


@aad.component("move", problem="knapsack", most=aad.Integer(1, 6, default=2))
def flip(solution, rng, most):
    """Change the wishes for up to `most` items."""
    for _ in range(1 + aad.below(rng, most)):
        solution[aad.below(rng, len(solution))] ^= 1


@aad.component("wishes_crossover", problem="knapsack")
def uniform(first, second, child, rng):
    """Take each wish from a random parent."""
    for item in range(len(child)):
        child[item] = first[item] if rng.random() < 0.5 else second[item]
