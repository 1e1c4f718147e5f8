"""A Bayesian regression of ranks on the levels of all parameters. It forgets, so it holds where the search now is."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import linalg, sparse
from threadpoolctl import ThreadpoolController

from aad import Array, Generator, Space
from aad.space import Configuration

from .branches import Branch
from .levels import Levels

NOISE = 0.7  # The variance of a standardised rank that the model does not explain.
DRAWS_FOR_BEST = 64
CATEGORY_DOUBT = 1.3  # Categories are few, and one that is never tried again is lost, so their draws are wider.

# Sums must not depend on the machine's number of cores.
_on_one_thread = functools.partial(ThreadpoolController().limit, limits=1)


class Model:
    def __init__(self, space: Space, start: Configuration) -> None:
        self.space, self.levels = space, {each.name: Levels(each, start) for each in space.tuned}
        counts = [each.count for each in self.levels.values()]
        ends = np.cumsum(counts)
        self._columns = {name: slice(end - count, end) for name, count, end in zip(self.levels, counts, ends)}
        self._owner = np.repeat(np.arange(len(counts)), counts)
        self._root = sparse.block_diag([sparse.coo_array(each.root) for each in self.levels.values()], format="csr")
        self._members = sparse.csr_array((np.ones(ends[-1]), (np.arange(ends[-1]), self._owner)))
        self._expected = np.concatenate([each.expected for each in self.levels.values()])
        self._width = np.repeat([1 if each.is_ordered else CATEGORY_DOUBT for each in self.levels.values()], counts)
        self._products, self._moments, self._uses = np.zeros((ends[-1],) * 2), np.zeros(ends[-1]), np.zeros(ends[-1])
        self.learn([], 1.0)

    def _row(self, configuration: Configuration) -> Array:
        row = np.zeros(len(self._uses))
        for name in configuration.keys() & self.levels.keys():
            row[self._columns[name]] = self.levels[name].shares(configuration)
        return row

    def learn(self, generations: Sequence[tuple[Sequence[Configuration], Array]], memory: float) -> None:
        """Take in configurations with their ranks, after weighing all that came before by `memory`."""
        blocks = [np.array([self._row(each) for each in configurations]) for configurations, _ in generations]
        rows = np.vstack([np.empty((0, len(self._uses))), *(block - block.mean(axis=0) for block in blocks)])
        ranks = np.concatenate([[], *(ranks for _, ranks in generations)])
        self._uses = memory * self._uses + sum(block.sum(axis=0) for block in blocks)
        with _on_one_thread():
            self._products *= memory
            self._products += rows.T @ rows
            self._moments = memory * self._moments + rows.T @ ranks
            self._fit()

    def _fit(self) -> None:
        """A parameter's effects sum to 0 over its recent uses, so the worth of its component goes to the parent."""
        uses = self._uses + 0.1
        usual = sparse.diags_array(uses / (self._members.T @ uses)[self._owner])
        centring = sparse.eye_array(len(uses)) - self._members @ (usual @ self._members).T
        self._basis, expected = sparse.csr_array(centring @ self._root), centring @ self._expected
        precision = self._basis.T @ (self._basis.T @ self._products).T / NOISE
        precision[np.diag_indices_from(precision)] += 1
        self._factor = linalg.cholesky(precision, overwrite_a=True, check_finite=False)
        surprise = self._basis.T @ (self._moments - self._products @ expected) / NOISE
        self._effects = expected + self._basis @ linalg.cho_solve((self._factor, False), surprise, check_finite=False)

    def _best_levels(self, rng: Generator, count: int, doubt: float) -> dict[str, Array]:
        """Draw plausible effects `count` times. `doubt` scales how far they lie from the likeliest."""
        normal = rng.standard_normal((len(self._uses), count))
        with _on_one_thread():
            errors = self._basis @ linalg.solve_triangular(self._factor, normal, check_finite=False)
        effects = self._effects[:, None] + doubt * self._width[:, None] * errors
        return {name: effects[columns].argmin(axis=0) for name, columns in self._columns.items()}

    def effects_of(self, name: str) -> Array:
        """Return the likeliest effect of each of a parameter's levels; lower is better."""
        return np.asarray(self._effects[self._columns[name]])

    def _built(self, places: Mapping[str, float]) -> Configuration | None:
        return self.space.build(lambda name, domain: self.levels[name].value(domain, places[name]))

    def sample(self, rng: Generator, given: Sequence[Branch], doubt: float) -> list[Configuration]:
        """Return, for each branch, its best configuration under a draw of its own, but for those that are forbidden."""
        best = np.array(list(self._best_levels(rng, len(given), doubt).values()), float)
        best += rng.uniform(-0.5, 0.5, best.shape) * [[each.has_knots] for each in self.levels.values()]
        built = (self._built({**dict(zip(self.levels, row)), **own}) for row, own in zip(best.T.tolist(), given))
        return [each for each in built if each is not None]

    def best(self, rng: Generator, branch: Branch, doubt: float) -> Configuration | None:
        """Return None if it is forbidden. A number is the mean of its plausible bests, and so may lie between knots."""
        drawn = self._best_levels(rng, DRAWS_FOR_BEST, doubt)
        places: dict[str, Any] = {
            n: drawn[n].mean() if e.has_knots else self.effects_of(n).argmin() for n, e in self.levels.items()
        }
        return self._built({**places, **branch})
