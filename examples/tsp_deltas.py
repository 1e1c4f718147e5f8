"""How a move changes a tour's length. Try: aad tune examples/tsp.py --plugin examples/tsp_deltas.py"""

import aad


@aad.component("cities_reversal_delta", problem="tsp")
def two_legs(instance, cities, start, stop, change):
    """Reversing a stretch replaces the leg into it and the leg out of it."""
    d, before, after = instance.distance, cities[start - 1], cities[stop % len(cities)]
    first, last = cities[start], cities[stop - 1]
    change[0] = 0 if before == last else d[before, last] + d[first, after] - d[before, first] - d[last, after]


@aad.component("cities_shift_delta", problem="tsp")
def three_legs(instance, cities, start, middle, stop, change):
    """Exchanging two blocks replaces the legs before, between and after them."""
    d, before, after = instance.distance, cities[start - 1], cities[stop % len(cities)]
    a, b, x, y = cities[start], cities[middle - 1], cities[middle], cities[stop - 1]
    change[0] = 0 if before == y else d[before, x] + d[y, a] + d[b, after] - d[before, a] - d[b, x] - d[y, after]
