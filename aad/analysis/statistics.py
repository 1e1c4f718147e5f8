"""Intervals and tests for comparisons in which every contender met the same repeats or instances."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from aad.analysis.ranks import holm, row_ranks
from aad.types import Array

ALPHA = 0.05


def half_width(values: Array) -> float:
    """Return half of the 95% t-interval of a mean; NaN for a single value."""
    if len(values) < 2:
        return math.nan
    return float(stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * np.std(values, ddof=1) / math.sqrt(len(values)))


def with_failures_as_worst(costs: Array) -> Array:
    """In each column, count a failure as the worst finite cost plus the column's range, so that it cannot help."""
    costs = np.array(costs, float)
    for column in costs.T:
        finite = column[np.isfinite(column)]
        margin = (np.ptp(finite) or abs(finite.max()) or 1) if len(finite) else 0
        column[~np.isfinite(column)] = finite.max() + margin if len(finite) else 0
    return costs


def signed_rank_p(differences: Array) -> float:
    return float(stats.wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0


def _signed_rank_sum(differences: Array) -> float:
    """Wilcoxon's statistic, about zero: the ranks of the positive differences minus those of the negative."""
    kept = differences[differences != 0]
    return float(np.sign(kept) @ row_ranks(np.abs(kept)[None])[0])


def _paired_t_p(differences: Array) -> float:
    count, mean = len(differences), abs(differences.mean())
    if count < 2 or not differences.any():
        return 1.0
    if np.ptp(differences) <= 1e-9 * mean:  # Equal differences give no t; their signs are all the evidence.
        return float(2.0 ** (1 - count))
    return float(2 * stats.t.sf(mean / np.std(differences, ddof=1) * math.sqrt(count), count - 1))


@dataclass(frozen=True)
class Contrast:
    """`better` leads by the statistic that gave `p`. `effect` is Cohen's d for pairs.

    `difference` is the mean cost of `worse` minus that of `better`, so it is negative where ranks overrule the mean.
    """

    better: str
    worse: str
    difference: float
    half_width: float
    effect: float
    p: float
    disputed: bool

    @property
    def significant(self) -> bool:
        return self.p < ALPHA

    @property
    def dispute(self) -> str:
        """Return a sentence, with a space before it, if the mean and the ranks point different ways."""
        by_mean, by_ranks = (self.better, self.worse) if self.difference > 0 else (self.worse, self.better)
        said = f" Mean and ranks disagree: {by_mean} has the better mean, and {by_ranks} the better ranks."
        return said if self.disputed else ""


def contrast(samples: Mapping[str, Array], by_ranks: bool) -> Contrast:
    """Test two contenders, by a paired t-test or by Wilcoxon's signed ranks."""
    better, worse = samples
    differences = samples[worse] - samples[better]
    mean, ranks = float(differences.mean()), _signed_rank_sum(differences)
    if ((ranks or mean) if by_ranks else mean) < 0:
        return contrast({worse: samples[worse], better: samples[better]}, by_ranks)
    deviation = float(np.std(differences, ddof=1)) if len(differences) > 1 else 0.0
    p = signed_rank_p(differences) if by_ranks else _paired_t_p(differences)
    effect = mean / deviation if deviation else math.nan
    return Contrast(better, worse, mean, half_width(differences), effect, p, mean * ranks < 0)


def contrasts(samples: Mapping[str, Array], by_ranks: bool = False) -> list[Contrast]:
    """Test all pairs, and adjust their p-values by Holm's method."""
    pairs = itertools.combinations(sorted(samples, key=lambda name: samples[name].mean()), 2)
    tested = [contrast({name: samples[name] for name in pair}, by_ranks) for pair in pairs]
    return [replace(each, p=float(p)) for each, p in zip(tested, holm(np.array([each.p for each in tested])))]


def verdict(samples: Mapping[str, Array], tested: list[Contrast], unit: str) -> str:
    """Say in plain words what the tests show, and what they cannot."""
    leader = min(samples, key=lambda name: samples[name].mean())
    count = len(samples[leader])
    if len(samples) < 2:
        return f"There is only {leader}, so nothing is compared."
    if count < 2:
        return f"{leader} came out best, but a single {unit} cannot tell the contenders apart."
    shown = []
    for better in dict.fromkeys(each.better for each in tested if each.significant):
        wins = [each for each in tested if each.significant and each.better == better]
        p = f"p {'=' if len(wins) == 1 else 'at most'} {max(each.p for each in wins):.2g}"
        shown.append(f"{better} beats {', '.join(each.worse for each in wins)} ({p})")
    open_pairs = [f"{each.better} from {each.worse}" for each in tested if not each.significant]
    disputes = "".join(each.dispute for each in tested)
    if not shown:
        best = f"{leader} has the best mean, which may be chance."
        return f"These {count} {unit}s cannot tell the contenders apart. {best}{disputes}"
    rest = f" These {count} {unit}s cannot tell {', nor '.join(open_pairs)}." if open_pairs else ""
    return f"{'; '.join(shown)}.{rest}{disputes}"


def crossed_half_width(values: Array) -> float:
    """Return half of the 95% interval of a table's mean, whose rows and whose columns are each a random sample.

    It adds the variances of both kinds of mean, which counts the noise of single cells twice, and so errs on the wide
    side. The degrees of freedom are Satterthwaite's. With a single row or column, it is NaN.
    """
    if min(sizes := np.array(values.shape)) < 2:
        return math.nan
    parts = np.array([np.var(values.mean(axis=axis), ddof=1) for axis in (1, 0)]) / sizes
    if not parts.any():
        return 0.0
    freedom = 1 / ((parts / parts.sum()) ** 2 / (sizes - 1)).sum()
    return float(stats.t.ppf(1 - ALPHA / 2, freedom) * math.sqrt(parts.sum()))
