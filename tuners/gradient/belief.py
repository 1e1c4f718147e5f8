"""What the tuner believes of each parameter, and how ranked runs change that belief."""

import math
from typing import Any

import numpy as np

from aad import Array, Categorical, Generator, Space
from aad.space import Configuration, Domain

FIRST_DEVIATION, LEAST_DEVIATION, MOST_DEVIATION = 0.3, 0.02, 0.4
DEVIATION_PACE = 0.25  # Deviations learn more slowly than centres, or they would shrink before the centres arrive.
CHANCE_PACE = 1.5
LEAST_CHANCE = 0.02  # Shared by all the values of a category, so that none is ruled out for good.
OVERHANG = 0.05  # A centre may lie this far outside the range, so that an end of the range can be the answer.
START_CHANCE = 0.6

Draw = dict[str, float]  # For each active parameter, a category's index, or a number's distance in deviations.


class Belief:
    """Each number has a normal distribution on the scale from 0 to 1, and each category a chance."""

    def __init__(self, space: Space, start: Configuration) -> None:
        self.space = space
        self.chances: dict[str, Array] = {}
        self.centres: dict[str, float] = {}
        for parameter in space.tuned:
            name, domain = parameter.name, parameter.domain
            if isinstance(domain, Categorical):
                self.chances[name] = np.full(len(domain.values), 1 / len(domain.values))
                if name in start:
                    self.chances[name] *= 1 - START_CHANCE
                    self.chances[name][domain.values.index(start[name])] += START_CHANCE
            else:
                known = domain.given(start) if name in start else None
                self.centres[name] = known.to_unit(start[name]) if known else 0.5
        self.deviations = dict.fromkeys(self.centres, FIRST_DEVIATION)

    def _value(self, name: str, domain: Domain, place: float) -> Any:
        if isinstance(domain, Categorical):
            return domain.values[int(place)]
        return domain.from_unit(min(max(self.centres[name] + self.deviations[name] * place, 0.0), 1.0))

    def sample(self, rng: Generator) -> tuple[Configuration | None, Draw]:
        """Draw once; the configuration is None if it is forbidden."""
        places: Draw = {}

        def choose(name: str, domain: Domain) -> Any:
            if name in self.chances:
                chances = self.chances[name]
                places[name] = rng.choice(len(chances), p=chances)
            else:
                places[name] = rng.standard_normal()
            return self._value(name, domain, places[name])

        return self.space.build(choose), places

    def likeliest(self) -> Configuration | None:
        """Return None if that configuration is forbidden."""
        return self.space.build(
            lambda name, domain: self._value(
                name, domain, int(self.chances[name].argmax()) if name in self.chances else 0
            )
        )

    def learn(self, draws: list[Draw], merits: Array, pace: float, doubt: float) -> None:
        """Take a step along the natural gradient. A parameter learns only from the runs in which it was active.

        `doubt` pulls chances together: a value whose merit is lower by that much settles at 1/e of its rival's chance.
        """
        for name in dict.fromkeys(name for draw in draws for name in draw):
            places, gains = np.array([(draw[name], merit) for draw, merit in zip(draws, merits) if name in draw]).T
            # Whether the parameter's whole component is good is for its parent to learn.
            gains = pace * (gains - gains.mean())
            if name in self.chances:
                count, step = len(self.chances[name]), CHANCE_PACE * pace * len(gains)
                chances = self.chances[name] + CHANCE_PACE * np.bincount(places.astype(int), gains, count)
                chances = np.maximum(chances, LEAST_CHANCE / count) ** math.exp(-doubt * step)
                self.chances[name] = chances / chances.sum()
            else:
                centre = self.centres[name] + self.deviations[name] * (gains @ places)
                deviation = self.deviations[name] * math.exp(DEVIATION_PACE * (gains @ places**2))
                self.centres[name] = min(max(centre, -OVERHANG), 1 + OVERHANG)
                self.deviations[name] = min(max(deviation, LEAST_DEVIATION), MOST_DEVIATION)
