"""An evolutionary algorithm for several objectives that needs no settings: the default for real variables."""

import numpy as np

import aad
from aad import Array, Generator, Integer, Real, Search, kernel

from .shared.decomposition import nearest_weights, populate, refresh_fitness, spread_weights
from .shared.defaults import has_several_objectives, suits_evolution
from .shared.front_range import best_in, measure_front
from .shared.move_gains import LEARNING, Accounts, credit, draw_move, new_accounts, review

MOST_REPLACED = 2
LOCALITY = 0.9


@kernel
def _breed(
    search: Search, accounts: Accounts, rng: Generator, family: tuple[Array, Array, Array], rates: tuple[float, float]
) -> int:
    """Fill the child by a crossover, a move or both. Return the move if it was used alone, or else -1."""
    (parent, mate, child), (crossover_rate, learning) = family, rates
    if rng.random() < crossover_rate:
        aad.cross(search, parent, mate, child)
        return -1
    aad.copy_solution(search, parent, child)
    for _ in range(10):
        move = draw_move(search, accounts, learning, rng)
        if aad.apply_move(search, move, child):
            return move
        credit(accounts, move, 0.0)
    return -1


@kernel
def _replace(search: Search, solutions: Array, scores: Array, weights: Array, fitness: Array, rivals: Array) -> float:
    """Let the child, which is the last row, replace a few rivals that it beats. Return the largest gain."""
    child, replaced, largest = len(weights), 0, 0.0
    for rival in rivals:
        value = aad.aggregate(search, scores[child], weights[rival])
        if value < fitness[rival] or (value == fitness[rival] and aad.dominates(search, scores[child], scores[rival])):
            largest = max(largest, min(fitness[rival] - value, 1.0))
            aad.copy_member(search, solutions, scores, child, rival)
            fitness[rival], replaced = value, replaced + 1
            if replaced == MOST_REPLACED:
                break
    return largest


@kernel
def _push_ends(
    search: Search, accounts: Accounts, rng: Generator, child: tuple[Array, Array], steps: int, learning: float
) -> None:
    """Try moves on the archive's best in each objective. Few subproblems lie near the ends, which are hard to reach."""
    solution, scores = child
    for objective in range(search.objective_count if search.archive_size else 0):
        best, least = -1, np.inf
        for _ in range(steps // search.objective_count):
            if best < 0:
                best, least = best_in(search, objective)
            aad.copy_solution(search, aad.archived_solution(search, best), solution)
            move, gain = draw_move(search, accounts, learning, rng), 0.0
            if aad.apply_move(search, move, solution):
                aad.evaluate(search, solution, scores)
                gain = min(max(least - scores[objective], 0.0) / (search.high[objective] - search.low[objective]), 1.0)
                is_in_place = best < search.archive_size and aad.archived_scores(search, best)[objective] == least
                best = best if is_in_place and gain == 0 else -1
            credit(accounts, move, gain)
    review(accounts)


@aad.component(
    "framework",
    uses=["initializer", "aggregation", "move", "crossover"],
    when=has_several_objectives,
    replaceable=True,
    default=suits_evolution,
    subproblems=Integer(10, 300, default=50, log=True, meaning="weight vectors, each with one solution"),
    neighbours=Integer(3, 30, default=10, meaning="the nearest subproblems that count as neighbours"),
    crossover_rate=Real(0, 1, default=0.5, meaning="the chance of a crossover in place of a move"),
    filling=Real(0, 4, default=1, meaning="children of archived solutions, for each child of a subproblem"),
    ends=Real(0, 4, default=1, meaning="moves on the ends of the front, for each child of a subproblem"),
    learning=LEARNING,
)
def adaptive_decomposition(
    search: Search,
    rng: Generator,
    subproblems: int,
    neighbours: int,
    crossover_rate: float,
    filling: float,
    ends: float,
    learning: float,
) -> None:
    """Subproblems drive the front forward, as in MOEA/D, and children of archived solutions fill it in.

    Objectives are normalised by the range of the archive, and moves are drawn by what they have earned.

    Pseudocode
    ----------
    give each of {subproblems} weight vectors a solution from {initializer}
    until the budget ends:
        for each subproblem:
            with probability {crossover_rate}: child <- its solution crossed with a neighbour's by {crossover}
            else: child <- its solution after a move, drawn with probability {learning} by what it has earned
            the child replaces at most 2 of the {neighbours} neighbours that it beats by {aggregation}
        breed {filling} times as many children from archived solutions in the same way {if filling}
        try {ends} times as many moves on the archive's best in each objective {if ends}
    return the archive
    """
    weights, accounts, rates = (
        spread_weights(search, subproblems, rng),
        new_accounts(search),
        (crossover_rate, learning),
    )
    near, child = nearest_weights(weights, neighbours), subproblems
    solutions, scores = aad.new_solutions(search, subproblems + 1), aad.new_scores(search, subproblems + 1)
    fitness, accounts_of_ends = np.empty(subproblems), new_accounts(search)
    populate(search, solutions, scores, subproblems)
    while aad.running(search):
        measure_front(search)
        refresh_fitness(search, scores, weights, fitness)
        for own in range(subproblems):
            aad.shuffle(near[own], rng)
            mate = near[own, 0] if rng.random() < LOCALITY else aad.below(rng, subproblems)
            move = _breed(search, accounts, rng, (solutions[own], solutions[mate], solutions[child]), rates)
            aad.evaluate(search, solutions[child], scores[child])
            gain = _replace(search, solutions, scores, weights, fitness, near[own])
            if move >= 0:
                credit(accounts, move, gain)
            else:
                search.gain = gain
        count = int(filling * subproblems) if search.archive_size else 0
        for turn in range(count):  # In the archive's order, so that the donors of a differential crossover are near.
            place = (turn + rng.random()) / count
            beside = min(max(place + (rng.random() - 0.5) * neighbours / subproblems, 0.0), 1 - 1e-9)
            parent = aad.archived_solution(search, int(place * search.archive_size))
            other = aad.archived_solution(search, int(beside * search.archive_size))
            _breed(search, accounts, rng, (parent, other, solutions[child]), rates)
            aad.evaluate(search, solutions[child], scores[child])
        review(accounts)
        _push_ends(search, accounts_of_ends, rng, (solutions[child], scores[child]), int(ends * subproblems), learning)
