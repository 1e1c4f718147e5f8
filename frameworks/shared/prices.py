"""Prices turn several objectives into the one energy that single-solution frameworks and improvers minimise."""

import math

from aad import Array, Generator, Search, archived_scores, archived_solution, copy_scores, copy_solution, kernel


@kernel
def set_prices(search: Search, price: float, rng: Generator) -> None:
    """Measure energy in steps of the first objective; a step of the second costs `price` of those.

    Further objectives get random prices around it.
    """
    search.prices[0] = 1 / search.step[0]
    for objective in range(1, search.objective_count):
        spread = math.exp(6 * rng.random() - 3) if objective > 1 else 1.0
        search.prices[objective] = price * spread / search.step[objective]


@kernel
def between(start: float, end: float, share: float) -> float:
    """Interpolate geometrically."""
    return float(start * (end / start) ** share)


@kernel
def recall(search: Search, index: int, solution: Array, scores: Array) -> None:
    """Copy a solution and its scores out of the archive."""
    copy_solution(search, archived_solution(search, index), solution)
    copy_scores(archived_scores(search, index), scores)
