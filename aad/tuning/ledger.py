"""The trials that count against a run's budget: their order, their time, and what they say without a tuner."""

import collections
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence

from aad.execution.jobs import Outcome
from aad.tuning.store import TrialKey

LEAST_SECONDS = 0.01
LEADERS = 3


def seconds_of(outcome: Outcome) -> float:
    return max(outcome.seconds, LEAST_SECONDS)


def mean_cost(costs: Iterable[float]) -> float:
    """Failed runs have no cost to add; NaN stands for no runs at all."""
    finite = list(filter(math.isfinite, costs))
    return statistics.fmean(finite) if finite else math.nan


class Ledger:
    def __init__(self, outcomes: Mapping[TrialKey, Outcome]) -> None:
        self._outcomes = outcomes
        self.costs: dict[TrialKey, float] = {}
        self.costs_of: dict[int, dict[tuple[int, int], float]] = collections.defaultdict(dict)
        self.failures: list[str] = []
        self.seconds = 0.0
        self._times: dict[int, tuple[int, float]] = {}  # Each instance's number of runs, and their mean time.
        self._sum_of_means = 0.0

    def __len__(self) -> int:
        return len(self.costs)

    def add(self, keys: Sequence[TrialKey]) -> None:
        for key in keys:
            outcome, (count, mean) = self._outcomes[key], self._times.get(key.instance, (0, 0.0))
            self.costs[key] = outcome.cost
            self.costs_of[key.configuration][key.instance, key.seed] = outcome.cost
            self.failures += [outcome.failure] if outcome.failure else []
            self.seconds += seconds_of(outcome)
            shift = (seconds_of(outcome) - mean) / (count + 1)
            self._times[key.instance] = count + 1, mean + shift
            self._sum_of_means += shift

    @property
    def seconds_a_run(self) -> float:
        """Each instance counts once, however many runs the races have happened to make on it."""
        return self._sum_of_means / len(self._times)

    def beats(self, challenger: int, holder: int) -> bool:
        """Tell whether one has run on most of the other's pairs, and was better on most of those and in sum."""
        own, other = self.costs_of[challenger], self.costs_of[holder]
        gains = [other[pair] - own[pair] for pair in own if pair in other and own[pair] != other[pair]]
        return 2 * len(gains) > len(other) and sum(gains) > 0 and 2 * sum(gain > 0 for gain in gains) > len(gains)

    def leaders(self) -> list[int]:
        """Return the sound configurations that have beaten the most others on the same instances."""
        by_instance: dict[int, list[TrialKey]] = collections.defaultdict(list)
        for key in sorted(self.costs, key=self.costs.__getitem__):
            by_instance[key.instance].append(key)
        places: dict[int, list[float]] = collections.defaultdict(lambda: [0.5])
        for keys in by_instance.values():
            for place, key in enumerate(keys if math.isfinite(self.costs[keys[0]]) else ()):
                is_sound = math.isfinite(self.costs[key])
                places[key.configuration].append((place + 0.5) / len(keys) if is_sound else math.inf)
        scores = {id: sum(own) / len(own) for id, own in places.items() if math.inf not in own}
        return sorted(scores, key=scores.__getitem__)[:LEADERS]
