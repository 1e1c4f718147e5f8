"""Which parameters explain the differences between the configurations that were tried."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from aad.analysis.ranks import row_ranks
from aad.space.space import Configuration
from aad.types import Array

BINS = 5
MOST_CONFIGURATIONS = 5000
LEAST_CONFIGURATIONS = 10
DAMPING = 2.0


def _levels(values: list[Any], is_discrete: bool) -> Array:
    """Number a parameter's values, or their quantiles, from 1; an inactive parameter is 0."""
    active = [value for value in values if value is not None]
    if is_discrete or not active:
        numbers = {value: number for number, value in enumerate(dict.fromkeys(active), 1)}
        return np.array([numbers.get(value, 0) for value in values])
    edges = np.quantile(active, np.arange(1, BINS) / BINS)
    return np.array([0 if value is None else 1 + int(np.searchsorted(edges, value)) for value in values])


def importance(
    domains: Mapping[str, Any], configurations: Mapping[int, Configuration], estimates: Mapping[int, float]
) -> dict[str, float]:
    """Return each parameter's share of the variance in an additive model of the configurations' ranks.

    A parameter has no effect where it is inactive; that effect belongs to the one that switches it on.
    """
    ids = [id for id, estimate in estimates.items() if np.isfinite(estimate)]
    ids = ids[:: len(ids) // MOST_CONFIGURATIONS + 1]
    ranks = row_ranks(np.array([[estimates[id] for id in ids]]))[0]
    if len(ids) < LEAST_CONFIGURATIONS or not domains:
        return {}
    blocks = {}
    for name, outline in domains.items():
        levels = _levels([configurations[id].get(name) for id in ids], "values" in outline)
        block, active = (levels[:, None] == np.arange(1, levels.max() + 1)).astype(float), levels > 0
        block[active] -= block[active].mean(axis=0) if active.any() else 0
        blocks[name] = sparse.csr_array(block)
    weights = lsqr(sparse.hstack(list(blocks.values())), ranks - ranks.mean(), damp=DAMPING)[0]
    parts = np.split(weights, np.cumsum([block.shape[1] for block in blocks.values()])[:-1])
    variances = {name: float(np.var(block @ part)) for (name, block), part in zip(blocks.items(), parts)}
    total = sum(variances.values()) or 1
    return {name: variances[name] / total for name in sorted(variances, key=lambda name: -variances[name])}
