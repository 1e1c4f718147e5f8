"""MDABC, the multi-objective discrete artificial bee colony of Zhang, Meng, Sang and Lu (2022)."""

import math
from typing import NamedTuple

import numpy as np

import aad
from aad import Array, Categorical, Generator, Integer, Search, kernel

from .shared.decomposition import (
    INSTANCE_BOUNDS,
    nearest_weights,
    populate,
    refresh_fitness,
    replace_beaten,
    spread_weights,
    track_bounds,
)

MOST_REPLACED = 2


class Colony(NamedTuple):
    """A row for each subproblem. `solutions` and `scores` have one more, for the candidate in hand."""

    solutions: Array
    scores: Array
    weights: Array
    fitness: Array  # The aggregate of its solution, at its weights.
    near: Array  # Its neighbours, itself included.
    move: Array  # The move that its bee tries next.
    stale: Array  # The generations since its last gain.


@kernel
def _closeness(search: Search, scores: Array) -> float:
    """TOPSIS: the distance from the worst point, as a share of the distances from the worst and the best."""
    to_best = to_worst = 0.0
    for objective in range(search.objective_count):
        share = (scores[objective] - search.low[objective]) / max(search.high[objective] - search.low[objective], 1e-12)
        to_best, to_worst = to_best + share**2, to_worst + (1 - min(share, 1.0)) ** 2
    return math.sqrt(to_worst) / (math.sqrt(to_best) + math.sqrt(to_worst))


@kernel
def employed_bees(search: Search, colony: Colony, full_descent: bool) -> None:
    """Try each subproblem's current move. A gain leads back to the first move, and a failure on to the next.

    A full descent goes on until the last move has failed.
    """
    solutions, scores, weights, fitness, _, move, stale = colony
    trial = len(weights)
    for bee in range(len(weights)):
        stale[bee] += 1
        while aad.running(search):
            aad.copy_solution(search, solutions[bee], solutions[trial])
            aad.apply_move(search, move[bee], solutions[trial])
            aad.require_aggregate(search, weights[bee], fitness[bee])
            aad.evaluate(search, solutions[trial], scores[trial])
            value = aad.aggregate(search, scores[trial], weights[bee])
            move[bee] += 1
            if value < fitness[bee]:
                aad.copy_member(search, solutions, scores, trial, bee)
                fitness[bee], move[bee], stale[bee] = value, 0, 0
            if move[bee] == search.move_count:
                move[bee] = 0
                break
            if not full_descent:
                break


@kernel
def onlookers(search: Search, colony: Colony, rng: Generator) -> None:
    """Cross the winners of tournaments with their neighbours, and let each child replace a few that it beats."""
    solutions, scores, weights, fitness, near, _, stale = colony
    count = child = len(weights)
    for _turn in range(count):
        if not aad.running(search):
            return
        one, other = aad.below(rng, count), aad.below(rng, count)
        bee = one if _closeness(search, scores[one]) > _closeness(search, scores[other]) else other
        mate = near[bee, aad.below(rng, near.shape[1])]
        better, worse = (mate, bee) if aad.aggregate(search, scores[mate], weights[bee]) < fitness[bee] else (bee, mate)
        aad.cross(search, solutions[better], solutions[worse], solutions[child])
        aad.evaluate(search, solutions[child], scores[child])
        replace_beaten(search, solutions, scores, weights, fitness, stale, near[bee], MOST_REPLACED, rng)


@kernel
def scouts(search: Search, colony: Colony, limit: int, rng: Generator) -> None:
    """Let each stale subproblem exchange solutions with a neighbour whose own it dominates, or else a random one."""
    solutions, scores, weights, fitness, near, _, stale = colony
    spare = len(weights)
    for bee in range(len(weights)):
        if stale[bee] < limit:
            continue
        pick = near[bee, aad.below(rng, near.shape[1])]
        for neighbour in near[bee]:
            if aad.dominates(search, scores[bee], scores[neighbour]):
                pick = neighbour
        for source, target in ((bee, spare), (pick, bee), (spare, pick)):
            aad.copy_member(search, solutions, scores, source, target)
        for member in (bee, pick):
            fitness[member] = aad.aggregate(search, scores[member], weights[member])
        stale[bee] = 0


@kernel
def new_colony(search: Search, subproblems: int, neighbours: int, rng: Generator) -> Colony:
    weights = spread_weights(search, subproblems, rng)
    solutions, scores = aad.new_solutions(search, subproblems + 1), aad.new_scores(search, subproblems + 1)
    move, stale = np.zeros(subproblems, np.int64), np.zeros(subproblems, np.int64)
    populate(search, solutions, scores, subproblems)
    return Colony(solutions, scores, weights, np.empty(subproblems), nearest_weights(weights, neighbours), move, stale)


@aad.component(
    "framework",
    uses=["initializer", "aggregation", "move", "crossover"],
    default=True,
    limit=Integer(1, 100, default=21, meaning="generations without a gain before a scout sets out"),
    neighbours=Integer(5, 30, default=10, meaning="the nearest subproblems that count as neighbours"),
    subproblems=Integer(30, 300, default=245, meaning="weight vectors, each with one solution"),
    instance_bounds=INSTANCE_BOUNDS,
    full_descent=Categorical((False, True), meaning="whether a bee's descent runs to its end in one generation"),
)
def mdabc(
    search: Search,
    rng: Generator,
    limit: int,
    neighbours: int,
    subproblems: int,
    instance_bounds: bool,
    full_descent: bool,
) -> None:
    """Employed bees descend over the moves, onlookers cross with neighbours, and scouts exchange stale solutions.

    Source: aad's reconstruction of Zhang, Meng, Sang and Lu (2022).

    Pseudocode
    ----------
    give each of {subproblems} evenly spread weight vectors a solution from {initializer}
    until the budget ends:
        employed bees, for each subproblem:
            try its current move, and keep the result if it is better by {aggregation}
            go back to the first move after a gain, else on to the next
            repeat that until the last move has failed {if full_descent}
        onlookers, {subproblems} times:
            pick a solution by a tournament on TOPSIS closeness
            cross it with one of its {neighbours} neighbours by {crossover}, with the better of the two first
            the child replaces at most 2 neighbours that it beats
        scouts, for each subproblem without a gain for {limit} generations:
            exchange solutions with a neighbour whose solution it dominates, or else a random one
    return the archive
    """
    colony, first = new_colony(search, subproblems, neighbours, rng), True
    while aad.running(search):
        if track_bounds(search, colony.scores, subproblems, first, instance_bounds):
            refresh_fitness(search, colony.scores, colony.weights, colony.fitness)
        first = False
        employed_bees(search, colony, full_descent)
        onlookers(search, colony, rng)
        scouts(search, colony, limit, rng)
