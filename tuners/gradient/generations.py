"""The generations of the gradient tuner, and the race that ends them."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from aad import Array, Batch, InputError, Task
from aad.analysis import row_ranks
from aad.space import Configuration
from aad.tuning import Proposals

from ..racing.evidence import Candidate, Evidence, distinct
from ..racing.race import Race
from ..racing.settings import settings_of
from .belief import Belief, Draw

GENERATION = 8
PACE, MOST_PACE = 2.2, 0.15  # The first is divided by the root of the budget, so that noise adds up alike for any.
FIRST_DOUBT, DOUBTING = 0.2, 0.7  # Doubt about categories ends after this share of the climb.
LEAST_WEIGHT, MOST_WEIGHT, REMEMBERED_SPREADS = 0.1, 2.0, 50
RACE_SHARE, LEAST_RACE = 0.05, 16
FINALISTS = (1.0, 0.9, 0.8)  # What was likeliest after these shares of the climb enters the last race.
LEAST_BUDGET = 40
MOST_FORBIDDEN = 400  # Draws in one generation, after which it is filled up uniformly.


class Climb:
    def __init__(self, task: Task) -> None:
        self.task, self.belief = task, Belief(task.space, task.initial[0] if task.initial else {})
        self.settings = replace(settings_of(task), survivors=1, elitist=False, each_test=1)
        self.evidence = Evidence(task, self.settings)
        self.spreads: list[float] = []
        self.path: list[Candidate] = []  # The likeliest configuration after each generation.
        self.leaders: list[Candidate] = []  # The one that cost least in each.

    def _merits(self, costs: Array) -> Array:
        """Standardised ranks. They count for more where costs differ more, by the root of that difference."""
        ranks, finite = row_ranks(costs[None])[0], costs[np.isfinite(costs)]
        self.spreads.append(float(np.ptp(np.percentile(finite, [25, 75]))))
        usual = np.mean(self.spreads[-REMEMBERED_SPREADS:])
        weight = np.clip(math.sqrt(self.spreads[-1] / usual), LEAST_WEIGHT, MOST_WEIGHT) if usual else 1.0
        return np.asarray((ranks.mean() - ranks) / np.arange(len(costs)).std() * weight)

    def _draw(self) -> tuple[list[Configuration], list[Draw], list[Draw]]:
        """Return a generation, its draws, and some draws that were forbidden."""
        allowed: list[tuple[Configuration, Draw]] = []
        forbidden: list[Draw] = []
        while len(allowed) < GENERATION:
            if len(forbidden) >= MOST_FORBIDDEN:
                allowed.append((self.task.space.sample(self.task.rng), {}))
                continue
            configuration, draw = self.belief.sample(self.task.rng)
            forbidden.append(draw) if configuration is None else allowed.append((configuration, draw))
        return [each for each, _ in allowed], [draw for _, draw in allowed], forbidden[: GENERATION // 2]

    def _generation(
        self, pair: int, pace: float, doubt: float, starts: Sequence[Configuration]
    ) -> Generator[Batch, list[float], None]:
        configurations, draws, forbidden = self._draw()
        members = [self.evidence.candidate(each) for each in (*starts, *configurations)]
        waiting = [each for each in distinct(members) if pair not in each.costs]
        best = self.path[-1].configuration if self.path else None
        for member, cost in zip(waiting, (yield Batch([self.evidence.trial(each, pair) for each in waiting], best))):
            member.costs[pair] = cost
        costs = np.array([member.costs[pair] for member in members])
        if np.isfinite(costs).any():
            # Forbidden draws rank last, or the belief would follow a slope across the border.
            merits = self._merits(np.append(costs, [np.inf] * len(forbidden)))[len(starts) :]
            self.belief.learn([*draws, *forbidden], merits, pace, doubt)
            self.leaders.append(members[int(costs.argmin())])
            likeliest = self.belief.likeliest()
            self.path.append(self.leaders[-1] if likeliest is None else Candidate(likeliest, {}))

    def _finalists(self) -> list[Candidate]:
        """The likeliest configurations have mostly never run, so one that has run well stands beside them."""
        chosen = [self.path[int(share * (len(self.path) - 1))] for share in FINALISTS] if self.path else []
        if self.task.deterministic:  # Then a configuration that has met every instance is known exactly.
            known = [each for each in self.evidence.candidates.values() if len(each.costs) == self.task.instances]
            chosen += sorted(known, key=lambda each: sum(each.costs.values()))[:1]
        wanted = [*(each.configuration for each in chosen + self.leaders[-1:]), *self.task.initial]
        return distinct([self.evidence.candidate(each) for each in wanted])

    def run(self) -> Proposals:
        task, total, generations = self.task, self.task.remaining(), 0
        if not task.space.tuned:
            return [task.space.sample(task.rng)]
        least_race = LEAST_RACE + 2 * len(task.initial)
        task.require_runs(LEAST_BUDGET + 3 * len(task.initial), "for the tuner gradient")
        reserve = max(least_race, RACE_SHARE * total)
        # Draws that repeat cost nothing, so a tiny space would never use its budget up.
        while task.remaining() >= reserve + GENERATION and generations < total:
            left = min((task.remaining() - reserve) / (total - reserve), 1.0)
            pace = min(PACE / math.sqrt(total), MOST_PACE) * min(1.0, 0.1 + 1.5 * left)
            pair = generations % task.instances if task.deterministic else generations
            doubt = FIRST_DOUBT * max(0.0, 1 - (1 - left) / DOUBTING)
            yield from self._generation(pair, pace, doubt, () if generations else task.initial)
            generations += 1
        finalists, budget = self._finalists(), task.remaining()
        first_test = max(1, budget // max(len(finalists), 1) // 2)
        first = 0 if task.deterministic else generations
        ranked = yield from Race(self.evidence, self.settings, finalists, [], [], first, budget, 1, first_test).run(
            budget
        )
        if not ranked:
            raise InputError("every candidate failed or cost Inf on some instance, so there is none to choose")
        return [each.configuration for each in ranked]
