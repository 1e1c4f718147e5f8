"""Choosing points of a front. Rows are solutions, by rising first objective, and all is minimised."""

from collections.abc import Sequence

import numpy as np

from aad.types import Array


def knee(front: Array) -> int:
    """Return the point farthest below the line between the ends: after it, the trade gets worse than average."""
    spans = np.ptp(front, axis=0)
    return int(np.round(((front - front.min(axis=0)) / np.where(spans > 0, spans, 1)).sum(axis=1), 12).argmin())


def within(front: Array, limits: Sequence[tuple[int, int, float]]) -> int | None:
    """Among the points that keep the limits, return the best in the first objective that has none.

    A limit is an objective, a side and a number: the objective times the side must not be above the number.
    """
    allowed = np.flatnonzero(np.all([side * front[:, objective] <= most for objective, side, most in limits], axis=0))
    limited = {objective for objective, _, _ in limits}
    free = next((objective for objective in range(front.shape[1]) if objective not in limited), 0)
    return int(allowed[front[allowed, free].argmin()]) if len(allowed) else None


def spread(count: int, most: int, always: int) -> list[int]:
    """Return at most `most` evenly spaced indices, with both ends and `always` among them."""
    if count <= most:
        return list(range(count))
    return sorted({*np.linspace(0, count - 1, most - 1).round().astype(int).tolist(), always})
