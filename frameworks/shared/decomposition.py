"""What the decomposition frameworks share: weights, neighbourhoods, bounds and replacement."""

import math

import numpy as np

from aad import (
    Array,
    Categorical,
    Generator,
    Search,
    aggregate,
    below,
    copy_member,
    evaluate,
    initialize,
    is_feasible,
    kernel,
    running,
    sort_by,
)

INSTANCE_BOUNDS = Categorical((False, True), meaning="whether to normalise by the instance, not the population")
EXTREME_BOUNDS = Categorical(
    (False, True), meaning="whether to normalise by the instance's extremes; it overrides the other"
)


@kernel
def spread_weights(search: Search, count: int, rng: Generator) -> Array:
    """Return weights that are evenly spread for two objectives, and uniformly random for more."""
    weights = np.empty((count, search.objective_count))
    for row in range(count):
        total = 0.0
        for objective in range(search.objective_count):
            even = row + 0.5 if objective == 0 else count - row - 0.5
            weights[row, objective] = even if search.objective_count <= 2 else -math.log(1 - rng.random())
            total += weights[row, objective]
        for objective in range(search.objective_count):
            weights[row, objective] /= total
    return weights


@kernel
def nearest_weights(weights: Array, size: int) -> Array:
    """Return for each weight vector its `size` nearest, itself included."""
    count, size = len(weights), min(size, len(weights))
    nearest, ranking, distances = np.empty((count, size), np.int64), np.arange(count), np.empty(count)
    for row in range(count):
        if weights.shape[1] <= 2:
            for index in range(size):
                nearest[row, index] = min(max(row - size // 2, 0), count - size) + index
            continue
        for other in range(count):
            distances[other] = 0.0
            for objective in range(weights.shape[1]):
                distances[other] += (weights[row, objective] - weights[other, objective]) ** 2
        sort_by(ranking, distances)
        for index in range(size):
            nearest[row, index] = ranking[index]
    return nearest


@kernel
def populate(search: Search, solutions: Array, scores: Array, count: int) -> None:
    """Fill the first `count` rows, or as many as the budget allows."""
    for member in range(count):
        if running(search) or search.archive_size == 0:
            initialize(search, solutions[member])
            evaluate(search, solutions[member], scores[member])


@kernel
def fix_bounds(search: Search, instance_bounds: bool, extreme_bounds: bool) -> bool:
    """Tell whether the aggregation's bounds stay as they now are. Those of `instance_bounds` are there at first."""
    for objective in range(search.objective_count if extreme_bounds else 0):
        search.low[objective], search.high[objective] = search.best_case[objective], search.worst_case[objective]
    return instance_bounds or extreme_bounds


@kernel
def track_bounds(search: Search, scores: Array, count: int, first: bool, are_fixed: bool) -> bool:
    """Widen the aggregation's bounds to what the population has had. Tell whether they moved."""
    moved = first
    for objective in range(0 if are_fixed else search.objective_count):
        low, high = (np.inf, -np.inf) if first else (search.low[objective], search.high[objective])
        for member in range(count):
            if is_feasible(scores[member]):
                low, high = min(low, scores[member, objective]), max(high, scores[member, objective])
        moved |= low != search.low[objective] or high != search.high[objective]
        search.low[objective], search.high[objective] = low, high
    return moved


@kernel
def refresh_fitness(search: Search, scores: Array, weights: Array, fitness: Array) -> None:
    for member in range(len(weights)):
        fitness[member] = aggregate(search, scores[member], weights[member])


@kernel
def replace_beaten(
    search: Search,
    solutions: Array,
    scores: Array,
    weights: Array,
    fitness: Array,
    stale: Array,
    rivals: Array,
    most: int,
    ties: bool,
    rng: Generator,
) -> None:
    """Let the last row, a child, replace up to `most` of the rivals that it beats, or `ties`, at their own weights."""
    child, index = len(solutions) - 1, below(rng, len(rivals))
    for _ in range(len(rivals)):
        rival = rivals[index]
        index = index + 1 if index + 1 < len(rivals) else 0
        value = aggregate(search, scores[child], weights[rival])
        if value < fitness[rival] or (ties and value == fitness[rival]):
            copy_member(search, solutions, scores, child, rival)
            fitness[rival], stale[rival] = value, 0 if value < fitness[rival] else stale[rival]
            most -= 1
            if most == 0:
                return
