"""Where the next runs go: to small instances, and to those that tell candidates apart."""

import collections

import numpy as np

from aad import Array, Task

FOCUS, SIZE_POWER = 2.0, 0.5  # The powers of an instance's spread and of its size in its chance.
MEMORY = 0.7  # What an instance's earlier spreads still count at each visit.
REMEMBERED_SPREADS, LEAST_SPREAD, MOST_SPREAD = 30, 0.05, 3.0
# The logarithm of a typical relative spread is about -0.5. This makes an instance that was never met a typical one.
OFFSET = 0.5


class Instances:
    def __init__(self, task: Task) -> None:
        self._task, self._seed = task, task.new_seed()
        self._logs, self._visits = np.zeros((2, task.instances))
        self._recent: collections.deque[float] = collections.deque(maxlen=REMEMBERED_SPREADS)

    def pairs(self, count: int, by_appeal: bool = True) -> list[tuple[int, int]]:
        """Return instances with seeds. None is repeated before all have had a turn."""
        task, appeal = self._task, np.exp(FOCUS * self._logs / (self._visits + 0.5))
        appeal /= np.maximum(task.sizes or 1.0, 1e-9) ** SIZE_POWER
        chances = appeal / appeal.sum() if by_appeal else None
        drawn = np.resize(task.rng.choice(task.instances, min(count, task.instances), False, chances), count)
        return [(each, self._seed if task.deterministic else task.new_seed()) for each in drawn.tolist()]

    def note(self, instance: int, costs: Array) -> float:
        """Return how far a generation's better half spreads, over what is usual. The rest may be mere blunders."""
        self._recent.append(spread := float(np.median(costs) - costs.min()))
        if not (usual := float(np.mean(self._recent))):
            return 1.0
        relative = max(spread / usual, LEAST_SPREAD)
        self._logs[instance] = MEMORY * self._logs[instance] + np.log(relative) + OFFSET
        self._visits[instance] = MEMORY * self._visits[instance] + 1
        return min(relative, MOST_SPREAD)
