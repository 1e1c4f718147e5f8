"""The generations of the tuner thompson: where they run, for how long, and the check that ends them."""

import collections
import json
import os
from collections.abc import Generator, Sequence

import numpy as np

from aad import Array, Batch, InputError, Integer, Task, Trial
from aad.analysis import row_ranks
from aad.space import Configuration, configuration_key
from aad.tuning import Proposals

from .model import Model

GENERATION, GENERATIONS_AT_ONCE = 8, 2
DOUBT = 0.35  # Draws as wide as the posterior would have dozens of parameters wrong at once, and teach little.
HALF_LIFE = 0.2  # Of what the model knows, as a share of the budget. It is shorter at first, when much changes.
HALVINGS = 3
LENGTHENING = (0.25, 0.5, 0.9)  # After these shares of the budget, runs become twice as long.
FOCUS = 1.0
SIZE_POWER = 0.5
LAST_PAIRS, LEAST_BUDGET, MOST_DRAWS = 8, 48, 8
globals().update(json.loads(os.environ.get("XK", "{}")))


def _distinct(configurations: Sequence[Configuration]) -> list[Configuration]:
    return list({configuration_key(each): each for each in configurations}.values())


class Search:
    def __init__(self, task: Task) -> None:
        self.task, self.seed = task, task.new_seed()
        try:
            self.halvings = Integer(0, 10).parse(task.settings.get("halvings", HALVINGS)) if task.sizes else 0
        except InputError as error:
            raise InputError(f"the setting halvings: {error}") from None
        self.spreads, self.visits = np.zeros(task.instances), np.zeros(task.instances)
        self.leaders: list[Configuration] = []

    def _instances(self, count: int) -> list[int]:
        """Prefer those that are small, and those on which costs have differed more than elsewhere."""
        appeal = np.exp(FOCUS * self.spreads / (self.visits + 1))
        appeal /= np.maximum(self.task.sizes or 1.0, 1e-9) ** SIZE_POWER
        return list(self.task.rng.choice(len(appeal), count, p=appeal / appeal.sum()).tolist())

    def _new_seed(self) -> int:
        return self.seed if self.task.deterministic else self.task.new_seed()

    def _generation(self, model: Model) -> list[Configuration]:
        drawn: list[Configuration] = []
        for attempt in range(MOST_DRAWS):
            drawn = _distinct([*drawn, *model.sample(self.task.rng, GENERATION, DOUBT * 2**attempt)])
            if len(drawn) >= GENERATION:
                break
        return drawn[:GENERATION] or [self.task.space.sample(self.task.rng) for _ in range(GENERATION)]

    def _learn(self, model: Model, results: Sequence[tuple[Trial, float]], memory: float) -> None:
        alike: dict[tuple[int, int, int], list[tuple[Configuration, float]]] = collections.defaultdict(list)
        for trial, cost in results:
            alike[trial.instance, trial.seed, trial.halvings].append((trial.configuration, cost))
        generations = []
        for (instance, *_), runs in alike.items():
            configurations, costs = [each for each, _ in runs], np.array([cost for _, cost in runs])
            if len(finite := costs[np.isfinite(costs)]):
                self.leaders.append(configurations[int(costs.argmin())])
            if len(finite) and len(runs) > 1:
                ranks = row_ranks(costs[None])[0]
                generations.append((configurations, (ranks - ranks.mean()) / np.arange(len(runs)).std()))
                self._note_spread(instance, float(np.ptp(np.percentile(finite, [25, 75]))))
        model.learn(generations, memory)

    def _note_spread(self, instance: int, spread: float) -> None:
        self.recent.append(spread)
        if usual := float(np.mean(self.recent)):
            self.spreads[instance] += np.log(max(spread / usual, 0.05)) + 0.5
            self.visits[instance] += 1

    def _check(self, finalists: list[Configuration]) -> Generator[Batch, list[float], list[Configuration]]:
        """The model's best has never run. As it rests on all runs, only a failure or a rout puts it second."""
        task = self.task
        count = max(min(LAST_PAIRS, task.remaining() // len(finalists)), 1)
        instances = task.rng.permutation(task.instances)
        pairs = [(each, self._new_seed()) for each in np.resize(instances, count).tolist()]
        heard = yield Batch([Trial(each, *pair) for each in finalists for pair in pairs], finalists[0])
        costs: Array = np.reshape(heard, (len(finalists), count))
        costs = costs[:, np.isfinite(costs).any(axis=0)]  # A pair on which all fail says nothing about them.
        sound = [index for index in np.argsort(costs.sum(axis=1), kind="stable") if np.isfinite(costs[index]).all()]
        if not (sound and costs.size):
            raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
        if 0 in sound and (costs[sound[0]] < costs[0]).mean() < 1 - 1 / LAST_PAIRS:
            sound.insert(0, sound.pop(sound.index(0)))
        return [finalists[index] for index in sound]

    def run(self) -> Proposals:
        task, spent, best = self.task, 0, None
        if not task.space.tuned:
            return [task.space.sample(task.rng)]
        reserve = LAST_PAIRS * (2 + len(task.initial))
        task.require_runs(LEAST_BUDGET - 2 * LAST_PAIRS + reserve, "for the tuner thompson")
        model = Model(task.space, task.initial[0] if task.initial else {})
        self.recent: collections.deque[float] = collections.deque(maxlen=30)
        self._learn(model, task.history[-max(len(task.history) // 2, 1) :], 1.0)
        spent, most = len(task.history), len(task.history) + 3 * task.remaining()
        # Trials that repeat cost nothing, so a tiny space would never use its budget up.
        while (left := task.remaining() - reserve) >= GENERATION and spent < most:
            share = spent / (spent + left)
            halvings = max(self.halvings - sum(share >= each for each in LENGTHENING), 0)
            trials = [
                Trial(configuration, instance, seed, halvings)
                for instance in self._instances(min(GENERATIONS_AT_ONCE, left // GENERATION))
                for seed in [self._new_seed()]
                for configuration in self._generation(model)
            ]
            costs = yield Batch(trials, best)
            half_life = HALF_LIFE * min(1, 0.3 + 2 * share) * (spent + left)
            self._learn(model, list(zip(trials, costs)), 0.5 ** (len(trials) / half_life))
            spent += len(trials)
            best = model.best(task.rng, DOUBT) or best
        finalists = _distinct([*([best] if best else []), *self.leaders[-1:], *task.initial])
        return (yield from self._check(finalists or [task.space.sample(task.rng)]))
