"""The hypervolume of a front, in a time that stays short with many objectives."""

import numpy as np

from aad.types import Array

MOST_EXACT = 5  # With 7 objectives, the exact volume of 300 points takes seconds.
DIRECTIONS = 4096


def hypervolume(points: Array, corner: float) -> float:
    """Return the volume that the points dominate, up to `corner` in every objective.

    With many objectives it is estimated, always along the same directions, so the same points give the same volume.
    """
    import moocore  # `aad solve` imports this module, and must start quickly.

    reference = np.full(points.shape[1], corner)
    if points.shape[1] <= MOST_EXACT:
        return float(moocore.hypervolume(points, ref=reference))
    return float(moocore.hv_approx(points, ref=reference, nsamples=DIRECTIONS, method="DZ2019-HW"))
