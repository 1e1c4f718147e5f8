"""The range of the front so far, by which the adaptive frameworks make objectives comparable."""

import numpy as np

import aad
from aad import Search, kernel


@kernel
def measure_front(search: Search) -> None:
    """Set ``search.low`` and ``search.high``. Where the front has no extent yet, the problem's scale stands in."""
    if search.archive_size == 0 or not aad.is_feasible(aad.archived_scores(search, 0)):
        return
    for objective in range(search.objective_count):
        low, high = np.inf, -np.inf
        for index in range(search.archive_size):
            value = aad.archived_scores(search, index)[objective]
            low, high = min(low, value), max(high, value)
        search.low[objective] = low
        search.high[objective] = high if high > low else low + max(search.scale[objective], 1e-9 * abs(low), 1e-100)


@kernel
def best_in(search: Search, objective: int) -> tuple[int, float]:
    """Return the index of the archived solution that is best in an objective, and its score in that."""
    best, least = 0, np.inf
    for index in range(search.archive_size):
        if aad.archived_scores(search, index)[objective] < least:
            best, least = index, aad.archived_scores(search, index)[objective]
    return best, least
