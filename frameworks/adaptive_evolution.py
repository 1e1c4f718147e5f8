"""An evolutionary algorithm for one objective that needs no settings: the default for real variables."""

from typing import NamedTuple

import numpy as np

import aad
from aad import Array, Generator, Integer, Real, Search, kernel, large_kernel
from aad.compiled import Walker, measure_walker, new_walker

from .shared.defaults import has_one_objective, suits_evolution
from .shared.move_gains import LEARNING, Accounts, credit, draw_move, new_accounts, review

MOST_MEMBERS, MOST_ENTRIES = 2000, 20_000_000  # Of a population, and of all its solutions together.
LAST_SIZE, PROBE = 12, 0.01  # The probe is the share of the budget that shows how many evaluations it holds.
PATIENCE = 60  # Generations in which the middle member does not gain, beyond one for each entry of a solution.
NO_GAIN = 1e-12
TOLERATED, TIGHTENING = 0.6, 0.93  # While this share of the members is within the tolerance, it shrinks by this factor.
STRICT_FROM = 0.7  # The share of a population's budget after which no violation is tolerated.
OBJECTIVE, GUIDE, VIOLATION = range(3)  # The columns of measures.


class Life(NamedTuple):
    """A population shrinks from `size` until the share `end` of the budget is used, unless it stalls before."""

    size: int
    end: float
    keeps_best: bool  # Whether the best solution so far is among its first members.


@kernel
def _gain(old: Array, new: Array, tolerance: float) -> float:
    """Return by how much the new measures are better. Violation counts first, but only above the tolerance."""
    if max(old[OBJECTIVE], new[OBJECTIVE]) == np.inf:
        return 0.0 if old[OBJECTIVE] == np.inf else -1.0
    excess = max(old[VIOLATION], tolerance) - max(new[VIOLATION], tolerance)
    return float(excess or old[OBJECTIVE] - new[OBJECTIVE] or old[GUIDE] - new[GUIDE])


@kernel
def _keep(search: Search, walker: Walker, solution: Array, measures: Array) -> None:
    aad.copy_solution(search, walker.solution, solution)
    aad.copy_scores(walker.here, measures)


@kernel
def _rank(measures: Array, tolerance: float, members: Array, keys: Array) -> float:
    """Sort the members from the best on, and return the share of them that is within the tolerance."""
    within = 0
    for member in members:
        is_within = measures[member, VIOLATION] <= tolerance
        keys[member] = measures[member, OBJECTIVE] if is_within else 1e150 * measures[member, VIOLATION]
        within += is_within
    aad.sort_by(members, keys)
    return within / len(members)


@kernel
def _populate(search: Search, child: Walker, solutions: Array, measures: Array, keeps_best: bool) -> None:
    for member in range(len(solutions)):
        if member == 0 and keeps_best and search.archive_size:
            aad.copy_solution(search, aad.archived_solution(search, 0), child.solution)
        elif aad.running(search):
            aad.initialize(search, child.solution)
        measure_walker(search, child)
        _keep(search, child, solutions[member], measures[member])


@large_kernel
def _evolve(
    search: Search, accounts: Accounts, rng: Generator, life: Life, settings: tuple[float, float, float]
) -> None:
    (crossover_rate, elite, learning), child, start = settings, new_walker(search), aad.progress(search)
    solutions, measures = aad.new_solutions(search, life.size), np.empty((life.size, 3))
    members, keys = np.arange(life.size), np.empty(life.size)
    _populate(search, child, solutions, measures, life.keeps_best)
    _rank(measures, 0.0, members, keys)
    tolerance = first_tolerance = measures[members[life.size // 2], VIOLATION]
    record, stalled = np.inf, 0
    while aad.progress(search) < life.end and stalled < PATIENCE + solutions.shape[1]:
        share = (aad.progress(search) - start) / (life.end - start)
        tolerance = min(tolerance, first_tolerance * NO_GAIN ** (share / STRICT_FROM)) * (share < STRICT_FROM)
        if _rank(measures, tolerance, members, keys) >= TOLERATED and tolerance > 0:
            tolerance, record = tolerance * TIGHTENING if tolerance > NO_GAIN * first_tolerance else 0.0, np.inf
        members = members[: life.size - int(share * max(life.size - LAST_SIZE, 0))]
        best, middle = keys[members[0]], keys[members[len(members) // 2]]
        record, stalled = (middle, 0) if middle + NO_GAIN * abs(middle) < record else (record, stalled + 1)
        leaders = members[: 2 + int(elite * (len(members) - 2))].copy()
        aad.shuffle(members, rng)
        for member in members:
            move = -1 if rng.random() < crossover_rate else draw_move(search, accounts, learning, rng)
            if move < 0:
                aad.cross(search, solutions[member], solutions[leaders[aad.below(rng, len(leaders))]], child.solution)
            else:
                aad.copy_solution(search, solutions[member], child.solution)
                if not aad.apply_move(search, move, child.solution) and member != members[0]:
                    credit(accounts, move, 0.0)
                    continue
            measure_walker(search, child)
            gain = _gain(measures[member], child.here, tolerance)
            if move < 0:
                search.gain = gain
            else:
                credit(accounts, move, gain / (gain + middle - best) if gain > 0 and middle < np.inf else 0.0)
            if gain >= 0:
                _keep(search, child, solutions[member], measures[member])
        review(accounts)


@aad.component(
    "framework",
    uses=["initializer", "move", "crossover"],
    when=has_one_objective,
    replaceable=True,
    default=suits_evolution,
    population=Integer(8, 300, default=30, log=True, meaning="the least size at which a population starts"),
    generations=Integer(100, 20_000, default=2000, log=True, meaning="the evaluations that each further member needs"),
    crossover_rate=Real(0, 1, default=0.8, meaning="the chance of a crossover in place of a move"),
    elite=Real(0.02, 1, default=0.12, log=True, meaning="the best share of the population, from which mates come"),
    learning=LEARNING,
)
def adaptive_evolution(
    search: Search,
    rng: Generator,
    population: int,
    generations: int,
    crossover_rate: float,
    elite: float,
    learning: float,
) -> None:
    """Each member competes with its own child, in a population that is as large as the budget allows and shrinks.

    With the crossover `differential`, this is differential evolution with restarts. A violation is at first tolerated
    up to a level that falls to 0, which lets a population slide along narrow feasible regions.

    Pseudocode
    ----------
    population <- solutions from {initializer}: one for each {generations} evaluations, and at least {population}
    until the budget ends, for each member:
        with probability {crossover_rate}: child <- the member crossed with one of the best {elite} by {crossover}
        else: child <- the member after a move, drawn with probability {learning} by what it has earned
        the child replaces the member unless it is worse
        drop the worst members as the budget runs out, and start anew if the population stalls
    return the archive
    """
    accounts, entries, settings = (
        new_accounts(search),
        aad.new_solutions(search, 1).size,
        (crossover_rate, elite, learning),
    )
    most, lives = max(4, min(MOST_MEMBERS, MOST_ENTRIES // entries)), 0
    while aad.running(search):
        left = search.evaluations * (1 / max(aad.progress(search), 1e-9) - 1)
        size = max(population, int(min(left / generations, 5.0 * entries * lives)))
        _evolve(search, accounts, rng, Life(min(size, most), 1.0 if lives else PROBE, lives < 2), settings)
        lives += 1
