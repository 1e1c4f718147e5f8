"""A Gaussian process over configurations, fitted to differences within each (instance, seed) pair.

Its kernel adds a term for each parameter alone, one for their interactions, and one that lets every configuration
differ from its neighbours. On a rugged target the last takes over, and the model falls back on plain averages.
"""

import numpy as np
from scipy import linalg, optimize

from aad import Array, Categorical, Space
from aad.analysis import separate
from aad.space import Configuration

from ..racing.evidence import Candidate, Evidence

MAX_CONFIGURATIONS = 350
INACTIVE = -9.0
SMOOTH_LENGTH, LOCAL_LENGTH = 0.6, 0.3
PRIOR_WIDTH = 1.5
FIT_STEPS = 15
POOLED_RUNS = 4.0  # A pair's noise is judged as if it had this many more trials of the usual noise.


def encode(space: Space, configurations: list[Configuration]) -> Array:
    """Place each parameter from 0 to 1; categories and inactive values lie far from all others."""
    points = np.full((len(space.tuned), len(configurations)), INACTIVE)
    for row, parameter in zip(points, space.tuned):
        for index, values in enumerate(configurations):
            if parameter.name in values and (domain := parameter.domain.given(values)):
                value = values[parameter.name]
                row[index] = (
                    9 * domain.values.index(value) if isinstance(domain, Categorical) else domain.to_unit(value)
                )
    return points


def _unlikeness(one: Array, other: Array, length: float) -> Array:
    """For each parameter, a matrix from 0 for equal values to 1 for unrelated ones."""
    gaps = (one[:, :, None] - other[:, None, :]).astype(np.float32)
    return np.asarray(-np.expm1(-np.minimum(gaps * gaps * np.float32(0.5 / length**2), 20)))


def _observations(candidates: list[Candidate], evidence: Evidence) -> tuple[Array, Array, Array]:
    """Return each trial's candidate, pair and value: its excess cost, with the far worse ones drawn in."""
    rows = [(index, pair, cost) for index, each in enumerate(candidates) for pair, cost in each.costs.items()]
    who, pairs, costs = (np.array(column) for column in zip(*(row for row in rows if row[1] not in evidence.void)))
    finite, values = np.isfinite(costs), np.zeros(len(costs))
    instances = np.array([evidence.pair(pair)[0] for pair in pairs[finite]])
    effects = separate(who[finite], pairs[finite], instances, costs[finite])
    knee = max(float(np.median(effects.quality[np.unique(who[finite])])), 2 * effects.noise, 1e-300)
    values[finite] = np.arcsinh(effects.excess / knee)
    values[~finite] = values[finite].max() + 0.5
    return who, np.unique(pairs, return_inverse=True)[1], values / (values.std() or 1)


def _reliability(pairs: Array, residuals: Array) -> Array:
    """Return a weight for each trial. On some instances luck decides, and on others the configuration does."""
    counts = np.bincount(pairs)
    squares = np.bincount(pairs, (residuals - (np.bincount(pairs, residuals) / counts)[pairs]) ** 2)
    usual = max(float(np.median(squares[counts > 1] / (counts[counts > 1] - 1))), 1e-9) if counts.max() > 1 else 1.0
    return np.asarray(((counts - 1 + POOLED_RUNS) / (squares / usual + POOLED_RUNS))[pairs])


class Model:
    def __init__(self, space: Space) -> None:
        self.space, count = space, max(1, len(space.tuned))
        # Logs of: each parameter's own variance; its part in interactions; their variance; ruggedness; noise.
        self._prior = np.log([*[0.6 / count] * count, *[1.0 / count] * count, 0.2, 0.02, 0.05])
        self._logs = self._prior.copy()

    def _parts(self, logs: Array, smooth: Array, local: Array) -> tuple[Array, Array]:
        scales, count = np.exp(logs), len(smooth)
        alone = scales[:count].sum() - np.tensordot(scales[:count].astype(np.float32), smooth, 1).astype(float)
        return alone, scales[-3] * np.exp(-np.tensordot(scales[count:-3].astype(np.float32), local, 1).astype(float))

    def fit(self, evidence: Evidence, favourites: list[Candidate]) -> None:
        tried = [each for each in evidence.candidates.values() if each.costs.keys() - evidence.void]
        wanted = {each.key for each in favourites}
        ranking = sorted(range(len(tried)), key=lambda i: (tried[i].key not in wanted, -len(tried[i].costs), -i))
        self.known = [tried[index] for index in sorted(ranking[:MAX_CONFIGURATIONS])]
        self._points = encode(self.space, [each.configuration for each in self.known])
        who, pairs, values = _observations(self.known, evidence)
        smooth, local = (_unlikeness(self._points, self._points, length) for length in (SMOOTH_LENGTH, LOCAL_LENGTH))
        self._condition(who, pairs, values, np.ones(len(values)), smooth, local, 0)
        weights = _reliability(pairs, values - (self._kernel @ self._weights)[who])
        self._condition(who, pairs, values, weights, smooth, local, FIT_STEPS)

    def _condition(
        self, who: Array, pairs: Array, values: Array, weights: Array, smooth: Array, local: Array, steps: int
    ) -> None:
        """Learn from weighted trials, after this many steps towards the likeliest scales of the kernel."""
        # Taking out each pair's mean leaves independent observations of combinations of the configurations.
        runs = np.zeros((len(self.known), pairs.max() + 1))
        runs[who, pairs] = weights
        centred = values - (np.bincount(pairs, weights * values) / runs.sum(axis=0))[pairs]
        strengths, directions = linalg.eigh(np.diag(runs.sum(axis=1)) - runs / runs.sum(axis=0) @ runs.T)
        kept = strengths > 1e-8
        mixing = (directions[:, kept] * np.sqrt(strengths[kept])).T
        seen = directions[:, kept].T @ np.bincount(who, weights * centred) / np.sqrt(strengths[kept])
        leftover, freedom = max(weights @ centred**2 - seen @ seen, 0), len(values) - runs.shape[1] - kept.sum()

        def misfit(logs: Array) -> tuple[float, Array]:
            scales, count = np.exp(logs), len(smooth)
            alone, joint = self._parts(logs, smooth, local)
            self._kernel = alone + joint + scales[-2] * np.eye(len(alone))
            factor = linalg.cho_factor(mixing @ self._kernel @ mixing.T + scales[-1] * np.eye(len(seen)), lower=True)
            inverse = linalg.cho_solve(factor, np.eye(len(seen)))
            solved = inverse @ seen
            self._weights, self._explained = mixing.T @ solved, mixing.T @ inverse @ mixing
            slope = self._explained - np.outer(self._weights, self._weights)
            gradient = np.concatenate([
                slope.sum() - smooth.reshape(count, -1) @ slope.ravel().astype(np.float32),
                -(local.reshape(count, -1) @ (slope * joint).ravel().astype(np.float32)),
                [(slope * joint).sum() / scales[-3], np.trace(slope), np.trace(inverse) - solved @ solved],
            ]) * scales  # fmt: skip
            gradient[-1] += freedom - leftover / scales[-1]
            value = seen @ solved + 2 * np.log(np.diag(factor[0])).sum() + freedom * logs[-1] + leftover / scales[-1]
            distance = (logs - self._prior) / PRIOR_WIDTH
            return float(value + distance @ distance) / 2, gradient / 2 + distance / PRIOR_WIDTH

        bounds = [(-9.0, 3.0)] * (len(self._logs) - 2) + [(-7.0, 3.0), (-8.0, 3.0)]
        if steps:
            options = {"maxfun": steps, "maxiter": steps}
            self._logs = optimize.minimize(
                misfit, self._logs, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            ).x
        misfit(self._logs)

    def _covariance(self, one: Array, other: Array) -> Array:
        smooth, local = (_unlikeness(one, other, length) for length in (SMOOTH_LENGTH, LOCAL_LENGTH))
        return np.asarray(np.add(*self._parts(self._logs, smooth, local)))

    def ranked(self) -> list[Candidate]:
        """Return the sound candidates tried so far, by expected cost plus a little caution where that is unsure."""
        means = self._kernel @ self._weights
        spread = self._kernel - self._kernel @ self._explained @ self._kernel
        leaders = np.argsort(means)[:10]  # Only differences are known, so doubt is measured against the leaders.
        doubt = np.diag(spread) - 2 * spread[:, leaders].mean(axis=1) + spread[np.ix_(leaders, leaders)].mean()
        order = np.argsort(means + 0.5 * np.sqrt(np.maximum(doubt, 0)), kind="stable")
        return [self.known[index] for index in order if not self.known[index].rejected]

    def draws(
        self, configurations: list[Configuration], count: int, boldness: float, rng: np.random.Generator
    ) -> Array:
        """Return `count` plausible cost vectors for untried configurations, after their expected one.

        `boldness` multiplies the model's doubt.
        """
        points = encode(self.space, configurations)
        across = self._covariance(points, self._points)
        spread = self._covariance(points, points) - across @ self._explained @ across.T
        strengths, directions = linalg.eigh(spread + np.exp(self._logs[-2]) * np.eye(len(spread)))
        noise = boldness * rng.standard_normal((count, len(spread))) * np.sqrt(np.maximum(strengths, 0)) @ directions.T
        return np.asarray(across @ self._weights + np.vstack([np.zeros(len(spread)), noise]))
