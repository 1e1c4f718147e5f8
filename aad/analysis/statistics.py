"""Intervals and tests for comparisons in which every contender met the same repeats or instances."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from aad.analysis.ranks import holm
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


def _paired_t_p(differences: Array) -> float:
    if len(differences) < 2 or not differences.any():
        return 1.0
    if (deviation := np.std(differences, ddof=1)) == 0:
        return 0.0
    return float(
        2 * stats.t.sf(abs(differences.mean()) / deviation * math.sqrt(len(differences)), len(differences) - 1)
    )


@dataclass(frozen=True)
class Contrast:
    """`better` has the lower mean. `p` is adjusted by Holm's method; `effect` is Cohen's d for pairs."""

    better: str
    worse: str
    difference: float
    half_width: float
    effect: float
    p: float

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


def contrasts(samples: Mapping[str, Array], by_ranks: bool = False) -> list[Contrast]:
    """Test all pairs, by paired t-tests or by Wilcoxon's signed ranks."""
    pairs = list(itertools.combinations(sorted(samples, key=lambda name: samples[name].mean()), 2))
    differences = [samples[worse] - samples[better] for better, worse in pairs]
    adjusted = holm(np.array([(signed_rank_p if by_ranks else _paired_t_p)(each) for each in differences]))
    results = []
    for (better, worse), each, p in zip(pairs, differences, adjusted):
        deviation = float(np.std(each, ddof=1)) if len(each) > 1 else 0.0
        effect = each.mean() / deviation if deviation else math.nan
        results.append(Contrast(better, worse, float(each.mean()), half_width(each), float(effect), float(p)))
    return results


def verdict(samples: Mapping[str, Array], tested: list[Contrast], unit: str) -> str:
    """Say in plain words what the tests show, and what they cannot."""
    leader = min(samples, key=lambda name: samples[name].mean())
    count = len(samples[leader])
    if len(samples) < 2:
        return f"There is only {leader}, so nothing is compared."
    if count < 2:
        return f"{leader} came out best, but a single {unit} cannot tell the contenders apart."
    shown = []
    for better, group in itertools.groupby((each for each in tested if each.significant), lambda each: each.better):
        wins = list(group)
        p = f"p {'=' if len(wins) == 1 else 'at most'} {max(each.p for each in wins):.2g}"
        shown.append(f"{better} beats {', '.join(each.worse for each in wins)} ({p})")
    open_pairs = [f"{each.better} from {each.worse}" for each in tested if not each.significant]
    if not shown:
        return (
            f"These {count} {unit}s cannot tell the contenders apart. {leader} has the best mean, which may be chance."
        )
    rest = f" These {count} {unit}s cannot tell {', nor '.join(open_pairs)}." if open_pairs else ""
    return f"{'; '.join(shown)}.{rest}"
