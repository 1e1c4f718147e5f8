"""What the races know: the stream of (instance, seed) pairs, and each candidate's costs on them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aad import Array, Task, Trial
from aad.space import Configuration, configuration_key
from aad.tuning import MAX_SEED

from .settings import Settings


@dataclass(eq=False)
class Candidate:
    """`costs` maps a pair's index to its cost. `model` says how this candidate's children are drawn."""

    configuration: Configuration
    costs: dict[int, float]
    model: dict[str, Any] = field(default_factory=dict)
    parent: "Candidate | None" = None

    @property
    def key(self) -> str:
        return configuration_key(self.configuration)

    @property
    def rejected(self) -> bool:
        return not np.isfinite(list(self.costs.values())).all()


def distinct(candidates: list[Candidate]) -> list[Candidate]:
    kept: dict[str, Candidate] = {}
    for candidate in candidates:
        kept.setdefault(candidate.key, candidate)
    return list(kept.values())


class Evidence:
    def __init__(self, task: Task, settings: Settings) -> None:
        self._task, self._settings = task, settings
        # A generator of its own, so that looking ahead in the stream changes no other draw.
        self._rng = np.random.default_rng(task.new_seed())
        self._pairs: list[tuple[int, int]] = []
        self.candidates: dict[str, Candidate] = {}
        self.void: set[int] = set()  # Pairs on which a whole race failed. They count as ties.
        self.seen = 0  # The pairs before this index have been used.

    def recall(self) -> None:
        """Take in the task's history. A pair on which only one configuration has run compares nothing."""
        by_pair: dict[tuple[int, int], list[tuple[Configuration, float]]] = {}
        for trial, cost in self._task.history:
            by_pair.setdefault((trial.instance, trial.seed), []).append((trial.configuration, cost))
        self._pairs = [pair for pair, runs in by_pair.items() if len(runs) > 1]
        racers = [[self.candidate(configuration) for configuration, _ in by_pair[pair]] for pair in self._pairs]
        for index, pair in enumerate(self._pairs):
            for racer, (_, cost) in zip(racers[index], by_pair[pair]):
                racer.costs[index] = cost
        for index, members in enumerate(racers):
            self.void_if_all_failed(members, index)
        self.seen = len(self._pairs)
        if self._task.deterministic:
            unmet = sorted(set(range(self._task.instances)) - {instance for instance, _ in self._pairs})
            self._pairs += [(instance, self._task.new_seed()) for instance in self._rng.permutation(unmet).tolist()]

    def has_pair(self, index: int) -> bool:
        return not self._task.deterministic or index < max(self._task.instances, len(self._pairs))

    def pair(self, index: int) -> tuple[int, int]:
        count, block = self._task.instances, self._settings.block
        while index >= len(self._pairs):
            starts = np.arange(0, count, block)
            if self._settings.shuffle_instances:
                self._rng.shuffle(starts)
            instances = [instance for start in starts.tolist() for instance in range(start, min(start + block, count))]
            self._pairs += zip(instances, self._rng.integers(1, MAX_SEED, count, endpoint=True).tolist())
        return self._pairs[index]

    def trial(self, candidate: Candidate, index: int) -> Trial:
        return Trial(candidate.configuration, *self.pair(index))

    def candidate(self, configuration: Configuration) -> Candidate:
        """Return a new candidate. It shares its costs with any earlier one of the same configuration."""
        known = self.candidates.setdefault(configuration_key(configuration), Candidate(configuration, {}))
        return Candidate(configuration, known.costs)

    def void_if_all_failed(self, racers: list[Candidate], index: int) -> None:
        """Where every racer fails although the target can work, the instance or the seed is to blame."""
        all_failed = len(racers) > 1 and not any(math.isfinite(each.costs[index]) for each in racers)
        if all_failed and any(math.isfinite(cost) for each in racers for cost in each.costs.values()):
            self.void.add(index)
            for each in racers:
                each.costs[index] = 0.0

    def is_rejected(self, configuration: Configuration) -> bool:
        known = self.candidates.get(configuration_key(configuration))
        return known is not None and known.rejected


def cost_matrix(candidates: list[Candidate], pairs: list[int]) -> Array:
    return np.array([[candidate.costs[pair] for candidate in candidates] for pair in pairs]).reshape(len(pairs), -1)
