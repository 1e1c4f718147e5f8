"""Choosing points of a front. Rows are solutions, by rising first objective."""

import numpy as np

from aad.types import Array


def knee(front: Array) -> int:
    """Return the point farthest below the line between the ends: after it, the trade gets worse than average."""
    spans = np.ptp(front, axis=0)
    return int(np.round(((front - front.min(axis=0)) / np.where(spans > 0, spans, 1)).sum(axis=1), 12).argmin())


def within(front: Array, caps: dict[int, float]) -> int | None:
    """Among the points that keep the caps, return the best in the first objective that has none."""
    allowed = np.flatnonzero(np.all([front[:, objective] <= cap for objective, cap in caps.items()], axis=0))
    free = next((objective for objective in range(front.shape[1]) if objective not in caps), 0)
    return int(allowed[front[allowed, free].argmin()]) if len(allowed) else None


def spread(count: int, most: int, always: int) -> list[int]:
    """Return at most `most` evenly spaced indices, with both ends and `always` among them."""
    if count <= most:
        return list(range(count))
    return sorted({*np.linspace(0, count - 1, most - 1).round().astype(int).tolist(), always})
