"""Problems that declare their variables, with known optima."""

from typing import NamedTuple

import numpy as np

import aad


class Target(NamedTuple):
    """At most `most` bits may be set. Each of the first `needed` must be."""

    n: int = 8
    most: int = 3
    needed: int = 0


class Mixed(aad.Problem):
    """All five kinds. The best score is `most`: everything else in its place, and that many bits set."""

    name = "mixed"
    objectives = ("score",)
    maximise = ("score",)
    variables = {
        "order": aad.Permutation(lambda target: target.n),
        "turns": aad.Multiset([2, 0, 3]),
        "bits": aad.BitVector(lambda target: target.n),
        "levels": aad.IntegerVector(-2, [3, 4, 5]),
        "x": aad.RealVector(-1, 2, 3),
    }

    def read(self, path):
        return Target(**aad.read_json(path))


class Both(Mixed):
    """The front has a point for each number of bits that is allowed."""

    name = "both"
    objectives = ("score", "bits")


@aad.component("decoder", "distance", problem="both")
@aad.component("decoder", "distance", problem="mixed")
def distance(instance, order, turns, bits, levels, x, objectives, violation):
    misses, count = 0.0, 0
    for at in range(instance.n):
        misses += abs(order[at] - at)
        count += bits[at]
        violation[0] += at < instance.needed and not bits[at]
    for at in range(3):
        misses += abs(levels[at] - at) + abs(x[at] - 0.25)
    for at in range(4):
        misses += turns[at] > turns[at + 1]
    objectives[0] = count - misses
    violation[0] += max(0, count - instance.most)
    if len(objectives) > 1:
        objectives[1] = count


def decoded(target, solution):
    """Return the objectives and the violation of a result's solution, by plain Python."""
    objectives, violation = np.zeros(len(solution["objectives"])), np.zeros(1)
    distance(target, **solution["variables"], objectives=objectives, violation=violation)
    return objectives.tolist(), violation[0]
