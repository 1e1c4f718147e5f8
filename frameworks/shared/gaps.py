"""Prices reach only the corners of a front, and leave gaps between them. These are filled from their ends."""

import math

import aad
from aad import Array, Generator, Search, kernel

from .prices import recall


@kernel
def _wide_gap(search: Search, rng: Generator) -> int:
    """Return the archived solution after a gap. One that cannot be filled must not take every turn, so chance helps."""
    chosen, widest = 1, 0.0
    for index in range(1, search.archive_size):
        before, after = aad.archived_scores(search, index - 1), aad.archived_scores(search, index)
        width = max(before[1] - after[1] - search.step[1], 0.0) * math.sqrt(after[0] - before[0]) * rng.random() ** 2
        if width > widest:
            chosen, widest = index, width
    return chosen


@kernel
def enter_gap(search: Search, solution: Array, scores: Array, rng: Generator) -> float:
    """Recall the solution at one end of a wide gap, and set the prices that lead from there towards the other end.

    Return the most that the second objective may be inside the gap.
    """
    index, from_below = _wide_gap(search, rng), rng.random() < 0.6
    before, after = aad.archived_scores(search, index - 1), aad.archived_scores(search, index)
    slope = (after[0] - before[0]) / (before[1] - after[1]) * (1 + search.guidance)
    search.prices[1] = search.prices[0] * slope * (0.5 * rng.random() if from_below else 1 + 3 * rng.random())
    recall(search, index if from_below else index - 1, solution, scores)
    return float(before[1])
