"""Simulated annealing that needs no settings: the default for problems whose variables are not mostly real."""

import math

import aad
from aad import Generator, Integer, Real, Search, kernel
from aad.compiled import Walker, measure_walker, new_walker, take_move, try_move

from .shared.defaults import has_variables, suits_annealing
from .shared.front_range import measure_front
from .shared.move_gains import LEARNING, Accounts, credit, draw_move, new_accounts
from .shared.prices import between
from .shared.thermostat import Schedule, anneal

ENDS = 0.25  # With several objectives: the share of the budget for annealing each alone.
WALK = 50
GOLDEN = (math.sqrt(5) - 1) / 2


@kernel
def _set_prices(search: Search, turn: int, rng: Generator) -> None:
    """Weigh each objective alone at first, and then spread the weights over the front."""
    count = search.objective_count
    measure_front(search)
    for objective in range(count):
        if turn < count:
            weight = 1.0 if objective == turn else 0.02
        elif count == 2:
            weight = abs(objective - (0.5 + (turn - count) * GOLDEN) % 1)
        else:
            weight = -math.log(1 - rng.random())
        search.prices[objective] = weight / (search.high[objective] - search.low[objective])


@kernel
def _go_to(search: Search, walker: Walker, index: int) -> None:
    aad.copy_solution(search, aad.archived_solution(search, index), walker.solution)
    measure_walker(search, walker)


@kernel
def _fill_gaps(search: Search, walker: Walker, accounts: Accounts, learning: float, rng: Generator) -> None:
    """Pareto local search, which also reaches the points that no weighted sum prefers."""
    while aad.running(search):
        if search.archive_size:
            _go_to(search, walker, aad.below(rng, search.archive_size))
        else:
            aad.initialize(search, walker.solution)
            measure_walker(search, walker)
        for _ in range(WALK):
            move, is_step = draw_move(search, accounts, learning, rng), False
            if try_move(search, walker, move) and walker.there[-1] <= walker.here[-1]:
                is_step = True
                for objective in range(search.objective_count):
                    is_step &= walker.there[objective] <= walker.here[objective]
            if is_step:
                take_move(search, walker)
            credit(accounts, move, 0.0)


@aad.component(
    "framework",
    uses=["initializer", "move"],
    when=has_variables,
    replaceable=True,
    default=suits_annealing,
    hot=Real(0.01, 0.5, default=0.06, log=True, meaning="the share of worsening moves that is accepted at first"),
    cold=Real(1e-6, 0.01, default=3e-5, log=True, meaning="the share that is accepted in the end"),
    rounds=Integer(1, 8, default=1, log=True, meaning="annealings; with several objectives, 20 times as many"),
    learning=LEARNING,
    guidance=Real(0.01, 10, default=1, log=True, meaning="the weight of the decoder's tie-breaker"),
)
def adaptive_annealing(
    search: Search, rng: Generator, hot: float, cold: float, rounds: int, learning: float, guidance: float
) -> None:
    """Simulated annealing that finds its own temperature, its penalty for violations, and the moves that pay.

    The temperature is steered so that a falling share of the worsening moves is accepted. With constraints, a penalty
    is steered so that the walker is feasible for a fifth of the time. A move earns the changes in energy that it
    brings about.

    Pseudocode
    ----------
    in {rounds} round(s): {if one_objective}
    for each objective alone, and then for 20 x {rounds} weights that spread over the front: {if several_objectives}
        walker <- a solution from {initializer} at first, and later the archive's best
        while the share of worsening moves that is accepted falls from {hot} to {cold}:
            draw a move: with probability {learning} by what it has earned, else by its weight
            take it with probability min(1, exp(-(rise in objective + penalty x rise in violation) / temperature))
    for the last tenth of the budget: try moves on random archived solutions {if several_objectives}
    return the archive
    """
    walker, accounts, count = new_walker(search), new_accounts(search), search.objective_count
    turns, has_start = rounds if count == 1 else count + 20 * rounds, search.archive_size > 0
    search.guidance = guidance
    for turn in range(turns):
        if not aad.running(search):
            return
        is_warm = has_start or (turn >= count and search.archive_size > 0)
        _set_prices(search, turn, rng)
        if is_warm:
            _go_to(search, walker, aad.best_archived(search))
        else:
            aad.initialize(search, walker.solution)
            measure_walker(search, walker)
        end = (turn + 1) / turns
        if count > 1:
            end = (
                ENDS * (turn + 1) / count
                if turn < count
                else ENDS + (0.9 - ENDS) * (turn + 1 - count) / (turns - count)
            )
        anneal(search, walker, accounts, rng, Schedule(end, between(hot, cold, 0.3 * is_warm), cold, learning, is_warm))
    _fill_gaps(search, walker, accounts, learning, rng)
