"""Sorting lots by a rule's values, which may be far from sorted. It takes a few nanoseconds for each.

The values are first put roughly in order, without a branch that the processor could mispredict. That leaves next to
nothing for an insertion sort to do.
"""

import numpy as np

from aad import Array, kernel, raw

RANKED, ROUGH, PLACES = range(3)  # The rows of the room.


def room_to_rank(count: int) -> Array:
    return np.zeros((3, 2 * count + 2), np.int32)


@kernel
def _round(values: Array, count: int, rough: Array, top: int) -> None:
    """Map the values to whole numbers from 0 to `top`, and make inf of NaN."""
    low, high = np.inf, -np.inf
    for at in range(count):
        value = values[at] = values[at] if values[at] < np.inf else np.inf
        low, high = value if value < low else low, value if value > high else high
    factor = top / (high - low)
    for at in range(count):
        scaled = (values[at] - low) * factor
        rough[at] = np.int32(scaled if scaled < top else top)


@kernel
def _by_buckets(values: Array, count: int, room: Array) -> None:
    rough, ranked, places = raw(room[ROUGH]), raw(room[RANKED]), raw(room[PLACES])
    _round(values, count, rough, 2 * count)
    for bucket in range(2 * count + 2):
        places[bucket] = 0
    for at in range(count):
        places[rough[at] + 1] += 1
    for bucket in range(2 * count):
        places[bucket + 1] += places[bucket]
    for at in range(count):
        ranked[places[rough[at]]] = at
        places[rough[at]] += 1


@kernel
def rank(values: Array, count: int, room: Array) -> None:
    """Fill ``room[RANKED]`` with the indices of the values from the least on. Ties keep their order; NaN is last."""
    keys, ranked = raw(values), raw(room[RANKED])
    _by_buckets(keys, count, room)
    for at in range(1, count):
        index, place = ranked[at], at
        while place and keys[ranked[place - 1]] > keys[index]:
            ranked[place], place = ranked[place - 1], place - 1
            ranked[place] = index
