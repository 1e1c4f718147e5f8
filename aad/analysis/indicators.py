"""The paper's measures of fronts, and the hypervolume."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from aad.types import Array
from aad.volume import hypervolume

REFERENCE, WIDE_REFERENCE = 1.1, 1.5


def coverage(front: Array, other: Array) -> float:
    """The C-metric: the share of `other` that some point of `front` dominates. Equal points do not count."""
    no_worse, better = (front[:, None] <= other).all(axis=2), (front[:, None] < other).any(axis=2)
    return float((no_worse & better).any(axis=0).mean())


@dataclass(frozen=True)
class Indicators:
    """Means over the runs on one instance, for each contender."""

    distance: dict[str, float]
    hypervolume: dict[str, float]
    coverage: dict[tuple[str, str], float]


def indicators(runs: Mapping[str, Sequence[Array]]) -> Indicators:
    """Measure on objectives scaled so that the points of all runs span 0 to 1. The D-metric is IGD to their front."""
    points = np.vstack([front for fronts in runs.values() for front in fronts])
    low, span = points.min(axis=0), np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)

    def scaled(front: Array) -> Array:
        return np.asarray((front - low) / span)

    best = moocore.filter_dominated(scaled(points))
    return Indicators(
        {name: float(np.mean([moocore.igd(scaled(f), ref=best) for f in fronts])) for name, fronts in runs.items()},
        {
            name: float(np.mean([hypervolume(scaled(f), REFERENCE) for f in fronts]) / REFERENCE ** best.shape[1])
            for name, fronts in runs.items()
        },
        {
            (name, rival): float(np.mean([coverage(front, other) for front, other in zip(fronts, others)]))
            for name, fronts in runs.items()
            for rival, others in runs.items()
            if name != rival
        },
    )


def shares_of_best(fronts: Sequence[Array]) -> Array:
    """Return each front's hypervolume over that of their joint front, whose span alone scales the objectives.

    So a very poor front among them does not make all the others look alike.
    """
    points = np.vstack(fronts)
    best = moocore.filter_dominated(points)
    low, span, whole = best.min(axis=0), np.ptp(best, axis=0), np.ptp(points, axis=0)
    span = np.where(span > 0, span, np.where(whole > 0, whole, 1))
    volumes = [hypervolume((front - low) / span, WIDE_REFERENCE) for front in (best, *fronts)]
    return np.asarray(np.divide(volumes[1:], volumes[0]))


def attainment(fronts: Sequence[Array], percent: float) -> Array:
    """Return the points that this percentage of the runs reached, by rising first objective."""
    sets = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    surface = moocore.eaf(np.vstack(fronts), sets=sets, percentiles=[max(percent, 100 / len(fronts) / 2)])[:, :-1]
    return np.asarray(surface[np.argsort(surface[:, 0])])
