"""One annealing whose temperature, and whose price for violating constraints, follow from what the walker meets."""

import math
from typing import NamedTuple

import numpy as np

import aad
from aad import Array, Generator, Search, kernel, large_kernel
from aad.compiled import Walker, has_delta, is_smooth, take_move, try_move

from .move_gains import Accounts, credit, draw_move, review
from .prices import between

STAGES, SHORTEST_STAGE = 400, 20  # After each stage, the temperature, the penalty and the moves' chances are set anew.
MELTING, QUENCHING = 0.02, 0.03  # The shares of an annealing before and after its main part.
MOLTEN = 0.5
FEASIBLE_SHARE = 0.2
ENTRIES_PER_DELTA = 16  # A decode is taken to cost as much as a delta for each this many entries. No clock is asked.
MOST_IDLE = 50  # Moves in a row that change nothing; after these, one is counted, so that the budget runs out.
HOPELESS = 30  # A rise of this many temperatures is never accepted.


class Schedule(NamedTuple):
    """Until the share `end` of the budget, the share of rises that are accepted falls from `hot` to `cold`."""

    end: float
    hot: float
    cold: float
    learning: float
    is_warm: bool  # The walker is a good solution already, and must not melt.


@kernel
def _worth(search: Search, measures: Array) -> float:
    total = search.guidance * search.prices[0] * measures[search.objective_count]
    for objective in range(search.objective_count):
        total += search.prices[objective] * measures[objective]
    return float(total)


@kernel
def _typical_changes(search: Search, walker: Walker, rng: Generator, draws: int) -> tuple[float, float]:
    """Return the mean change that a move makes in worth, and in violation, among those that make any."""
    worth = violation = worth_count = violation_count = 0.0
    for _ in range(draws):
        if try_move(search, walker, aad.random_move(search, rng)) and max(walker.here[0], walker.there[0]) < np.inf:
            change, excess = abs(_worth(search, walker.there) - _worth(search, walker.here)), walker.there[-1]
            worth, worth_count = worth + change, worth_count + (change > 0)
            violation, violation_count = (
                violation + abs(excess - walker.here[-1]),
                violation_count + (excess != walker.here[-1]),
            )
    return worth / worth_count if worth else 1.0, violation / violation_count if violation else 1.0


@kernel
def _wanted_rate(schedule: Schedule, share: float) -> float:
    if share < MELTING and not schedule.is_warm:
        return between(MOLTEN, schedule.hot, share / MELTING)
    return between(schedule.hot, schedule.cold, share / (1 - QUENCHING))


@kernel
def _stage(
    search: Search,
    walker: Walker,
    accounts: Accounts,
    rng: Generator,
    length: int,
    settings: tuple[float, float, float],
) -> tuple[float, float]:
    """Walk for `length` evaluations. Return the chance that a rise had, or -1, and the feasible share of the time."""
    temperature, penalty, learning = settings
    last, worth = search.evaluations + length, _worth(search, walker.here)
    rises = chances = smooth_rises = smooth_chances = turns = feasible_turns = 0.0
    idle = 0
    while search.evaluations < last and aad.running(search):
        move, earned, count, summed = draw_move(search, accounts, learning, rng), 0.0, 0, 0.0
        for _ in range(1 + len(walker.solution) // ENTRIES_PER_DELTA if has_delta(search, move) else 1):
            if not try_move(search, walker, move):
                idle += 1
                aad.spend(search, 1) if idle > MOST_IDLE and aad.running(search) else None
                continue
            idle, next_worth = 0, _worth(search, walker.there)
            rise = next_worth - worth + penalty * (walker.there[-1] - walker.here[-1])
            if walker.here[0] == np.inf:  # Any step may lead out of a useless solution.
                rise = 0.0
            elif not rise < np.inf:
                continue
            if rise > 1e-12 * abs(worth):
                chance = math.exp(-rise / temperature) if rise < HOPELESS * temperature else 0.0
                count, summed = count + 1, summed + chance
                if chance == 0 or rng.random() >= chance:
                    continue
            take_move(search, walker)
            worth, earned = next_worth, earned + abs(rise)
        credit(accounts, move, earned)
        turns, feasible_turns = turns + 1, feasible_turns + (walker.here[-1] == 0)
        # Tiny steps of real numbers pass at any temperature, so they have a say only if there are no other moves.
        if is_smooth(search, move):
            smooth_rises, smooth_chances = smooth_rises + count, smooth_chances + summed
        else:
            rises, chances = rises + count, chances + summed
    rate = chances / rises if rises else smooth_chances / smooth_rises if smooth_rises else -1.0
    return rate, feasible_turns / max(turns, 1)


@large_kernel
def anneal(search: Search, walker: Walker, accounts: Accounts, rng: Generator, schedule: Schedule) -> None:
    """Anneal a measured walker at ``search.prices``."""
    start = aad.progress(search)
    worth_step, violation_step = _typical_changes(search, walker, rng, min(30, aad.remaining(search) // 30))
    temperature, balance = worth_step * (1e-3 if schedule.is_warm else 1.0), worth_step / violation_step
    penalty, earlier_share = balance, 0.0
    while aad.progress(search) < schedule.end:
        done = aad.progress(search)
        expected = search.evaluations / max(done, 1e-3) * (schedule.end - start)
        length = SHORTEST_STAGE + int(min(expected / STAGES, search.evaluations / 4))
        rate, feasible = _stage(search, walker, accounts, rng, length, (temperature, penalty, schedule.learning))
        review(accounts)
        share = (aad.progress(search) - start) / (schedule.end - start)
        if share > 1 - QUENCHING:
            temperature *= 1e-4 ** ((share - earlier_share) / QUENCHING)
        elif rate >= 0:
            wanted = _wanted_rate(schedule, share)
            temperature *= math.exp(0.25 * (wanted - rate) / (wanted + rate))
        temperature = min(max(temperature, 1e-100), 1e100)
        penalty *= 1.1 if feasible < FEASIBLE_SHARE else 1 / 1.1
        penalty, earlier_share = min(max(penalty, 1e-6 * balance), 1e9 * balance), share
