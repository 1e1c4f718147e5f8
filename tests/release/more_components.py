"""Components that no stored run knows."""

import aad


@aad.component("move", default=True, far=aad.Integer(1, 3))
def newcomer(order, far):
    aad.relocate(order, 0, min(far, len(order) - 1))


@aad.component("order_crossover")
def stranger(first, second):
    return second
