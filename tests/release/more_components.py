"""Components that no stored run knows, and MDABC as it was in those runs, so that they can end as they once did."""

import aad
from aad.frameworks import mdabc
from aad.frameworks.decomposition import replace_beaten
from aad.frameworks.mdabc import _closeness


@aad.component("move", default=True, far=aad.Integer(1, 3))
def newcomer(order, far):
    aad.relocate(order, 0, min(far, len(order) - 1))


@aad.component("order_crossover")
def stranger(first, second):
    return second


@aad.kernel
def onlookers_as_better_parents(search, colony, rng):
    solutions, scores, weights, fitness, near, _, stale = colony
    count = len(weights)
    for _turn in range(count):
        if aad.running(search):
            one, other = aad.below(rng, count), aad.below(rng, count)
            bee = one if _closeness(search, scores[one]) > _closeness(search, scores[other]) else other
            aad.cross(search, solutions[bee], solutions[near[bee, aad.below(rng, near.shape[1])]], solutions[count])
            aad.evaluate(search, solutions[count], scores[count])
            replace_beaten(search, solutions, scores, weights, fitness, stale, near[bee], 2, rng)


mdabc.onlookers = onlookers_as_better_parents
