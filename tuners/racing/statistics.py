"""The tests that drop candidates from a race. Costs are a matrix with a row for each instance."""

import functools
import math

import numpy as np
from scipy import special

from aad import Array
from aad.analysis import holm, row_ranks

TESTS = ("F-test", "t-test", "t-test-holm", "t-test-bonferroni")
EXACT_WILCOXON_BELOW = 50


def friedman(costs: Array) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p-value; 0 and 1 if everything is tied."""
    (rows, columns), ranks = costs.shape, row_ranks(costs)
    spread = ((ranks - (columns + 1) / 2) ** 2).sum()
    if spread == 0:
        return 0.0, 1.0
    statistic = (columns - 1) * ((ranks.sum(axis=0) - rows * (columns + 1) / 2) ** 2).sum() / spread
    return float(statistic), float(special.chdtrc(columns - 1, statistic))


def _friedman_losers(costs: Array, alpha: float) -> Array:
    (rows, columns), ranks = costs.shape, row_ranks(costs)
    if rows < 2 or friedman(costs)[1] >= alpha:
        return np.zeros(columns, bool)
    sums, freedom = ranks.sum(axis=0), (rows - 1) * (columns - 1)
    variance = max(2 * (rows * (ranks**2).sum() - (sums**2).sum()) / freedom, 0)
    return np.asarray(sums - sums.min() > special.stdtrit(freedom, 1 - alpha / 2) * math.sqrt(variance))


@functools.cache
def _signed_rank_distribution(count: int) -> Array:
    chances = np.ones(1)
    for rank in range(1, count + 1):
        chances = (np.append(chances, np.zeros(rank)) + np.append(np.zeros(rank), chances)) / 2
    return np.cumsum(chances)


def wilcoxon(differences: Array) -> float:
    """Return the two-sided p-value: exact if small and free of ties and zeros, else normal with correction."""
    kept = differences[differences != 0]
    count = len(kept)
    if count == 0:
        return 1.0
    ranks = row_ranks(np.abs(kept)[None])[0]
    smaller = min(ranks[kept > 0].sum(), ranks[kept < 0].sum())
    if count == len(differences) == len(set(ranks.tolist())) and count < EXACT_WILCOXON_BELOW:
        return min(1.0, 2 * float(_signed_rank_distribution(count)[int(smaller)]))
    distance = max(ranks.sum() / 2 - smaller - 0.5, 0)
    return float(2 * special.ndtr(-distance / math.sqrt((ranks**2).sum() / 4)))


def _pair_losers(costs: Array, alpha: float) -> Array:
    differences = costs[:, 0] - costs[:, 1]
    if (differences <= 0).all() or (differences >= 0).all():
        second_loses = bool((differences <= 0).all())
    elif wilcoxon(differences) < alpha:
        kept = differences[differences != 0]
        second_loses = bool(np.median(np.add.outer(kept, kept)[np.triu_indices(len(kept))]) <= 0)
    else:
        return np.zeros(2, bool)
    return np.array([not second_loses, second_loses])


def paired_t(costs: Array) -> Array:
    """Return the two-sided p-value of each column against the one with the best mean."""
    means = costs.mean(axis=0)
    best = int(means.argmin())
    differences = costs - costs[:, [best]]
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = differences.std(axis=0, ddof=min(1, len(costs) - 1))
        statistics = differences.mean(axis=0) / deviations * math.sqrt(len(costs))
    p_values = 2 * special.stdtr(max(len(costs) - 1, 1), -np.abs(statistics))
    constant = np.ptp(costs, axis=0) == 0
    p_values[(differences >= 0).all(axis=0) | constant | constant[best]] = 0.0
    p_values[means == means[best]] = 1.0
    return np.asarray(p_values)


def losers(costs: Array, test: str, alpha: float) -> Array:
    """Tell for each column whether the test shows it to be worse than the best."""
    if test == "F-test":
        return _pair_losers(costs, alpha) if costs.shape[1] == 2 else _friedman_losers(costs, alpha)
    p_values = paired_t(costs)
    if test != "t-test":
        p_values = holm(p_values) if test == "t-test-holm" else p_values * len(p_values)
    return np.asarray(p_values < alpha)


def standing(costs: Array, test: str) -> Array:
    """Return a score for each column, lower for better: rank sums, or mean costs for the t-tests."""
    return np.asarray(row_ranks(costs).sum(axis=0) if test == "F-test" else costs.mean(axis=0))
