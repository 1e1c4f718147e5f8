"""Storage for solutions and their scores, and small array helpers that compile quickly."""

import numpy as np
from numba import config

from aad.compiler.kernels import address_kernel, kernel, large_kernel
from aad.compiler.native import address_of, move_bytes
from aad.types import Array, Generator, Search

_CHECK_BOUNDS = bool(config.BOUNDSCHECK)


@kernel
def new_solutions(search: Search, count: int) -> Array:
    """Return room for solutions, one in each row."""
    return np.empty((count, search.solution_size), np.int32)


@kernel
def new_scores(search: Search, count: int) -> Array:
    """Return room for scores: in each row the objectives, then the decoder's guide."""
    return np.full((count, search.objective_count + 1), np.inf)


@address_kernel
def copy_entries(source: Array, start: int, target: Array, target_start: int, count: int) -> None:
    """Copy a run of entries between solutions, or within one."""
    if _CHECK_BOUNDS and (
        min(start, target_start) < 0 or max(start - len(source), target_start - len(target)) > -count
    ):
        raise IndexError("index is out of bounds")
    move_bytes(address_of(target) + 4 * int(target_start), address_of(source) + 4 * int(start), 4 * int(count))


@address_kernel
def copy_solution(search: Search, source: Array, target: Array) -> None:
    """Copy the part of a solution that is in use."""
    length = search.solution_size if search.length_at < 0 else source[search.length_at]
    copy_entries(source, 0, target, 0, length)


@kernel
def copy_scores(source: Array, target: Array) -> None:
    """Copy one solution's scores over another's."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def copy_member(search: Search, solutions: Array, scores: Array, source: int, target: int) -> None:
    """Copy one row of a population, with its scores, over another."""
    copy_solution(search, solutions[source], solutions[target])
    copy_scores(scores[source], scores[target])


@kernel
def below(rng: Generator, limit: int) -> int:
    """Draw a whole number from 0 to limit - 1, ten times faster than `rng.integers`."""
    return int(rng.random() * limit)


@kernel
def another(rng: Generator, limit: int, taken: int) -> int:
    """Draw a whole number below `limit` other than `taken`, if there is one."""
    if limit < 2:
        return taken
    drawn = below(rng, limit - 1)
    return drawn + int(drawn >= taken)


@kernel
def shuffle(items: Array, rng: Generator) -> None:
    """Put the items into a uniformly random order, in place."""
    for last in range(len(items) - 1, 0, -1):
        pick = below(rng, last + 1)
        items[last], items[pick] = items[pick], items[last]


@kernel
def relocate(items: Array, source: int, target: int) -> None:
    """Move one item to another position; those between shift by one."""
    item = items[source]
    for position in range(source, target):
        items[position] = items[position + 1]
    for position in range(source, target, -1):
        items[position] = items[position - 1]
    items[target] = item


@large_kernel
def sort_by(items: Array, keys: Array) -> None:
    """Sort items by rising ``keys[item]``, then by item. A Shell sort compiles far faster than numpy's sorts."""
    gap = 1
    while 3 * gap + 1 < len(items):
        gap = 3 * gap + 1
    while gap > 0:
        for start in range(gap, len(items)):
            item, position = items[start], start
            while position >= gap:
                earlier = items[position - gap]
                if keys[earlier] < keys[item] or (keys[earlier] == keys[item] and earlier < item):
                    break
                items[position] = earlier
                position -= gap
            items[position] = item
        gap //= 3
