"""One parameter as a few levels, and what is believed of their effects before any run."""

from typing import Any

import numpy as np

from aad import Array, Categorical, Integer, Ordinal
from aad.space import Configuration, Domain, Parameter

KNOTS, MOST_STEPS = 5, 8
# Effects are in standard deviations of a generation's ranks.
CATEGORY_DEVIATION, TREND_DEVIATION, STEP_DEVIATION, KNOT_DEVIATION = 0.4, 0.25, 0.075, 0.0375
TREND_LENGTH = 0.5  # Levels that lie within this share of the range have similar effects.
MIDDLE_BONUS, START_BONUS = 0.05, 0.3


def _count_of_values(domain: Domain) -> int:
    """Return 0 for a range that has too many values to give each a level."""
    if isinstance(domain, Categorical) or (isinstance(domain, Ordinal) and len(domain.values) <= MOST_STEPS):
        return len(domain.values)
    is_short = isinstance(domain, Integer) and not domain.has_formula and domain.high - domain.low < KNOTS
    return int(domain.high - domain.low) + 1 if is_short else 0  # type: ignore[union-attr]


class Levels:
    """A level is a value, or in a long range a knot; between two knots, the effect is interpolated."""

    def __init__(self, parameter: Parameter, start: Configuration) -> None:
        self.name, self.domain = parameter.name, parameter.domain
        self.has_knots = not _count_of_values(self.domain)
        self.count = _count_of_values(self.domain) or KNOTS
        self.is_ordered = not isinstance(self.domain, Categorical)
        places = np.linspace(0, 1, self.count)
        known = self.shares(start) if self.name in start else None
        if self.is_ordered:
            alike = np.exp(-0.5 * (np.subtract.outer(places, places) / TREND_LENGTH) ** 2)
            own = KNOT_DEVIATION if self.has_knots else STEP_DEVIATION
            self.root = np.linalg.cholesky(TREND_DEVIATION**2 * alike + own**2 * np.eye(self.count))
            centre, bonus = (0.5, MIDDLE_BONUS) if known is None else (known @ places, START_BONUS)
            self.expected = bonus * (2 * (places - centre)) ** 2
        else:
            self.root = CATEGORY_DEVIATION * np.eye(self.count)
            self.expected = np.zeros(self.count) if known is None else -2 * START_BONUS * known

    def shares(self, configuration: Configuration) -> Array:
        """Return how much of each level the configuration has."""
        value, domain = configuration[self.name], self.domain.given(configuration) or self.domain
        if self.has_knots:
            place = domain.to_unit(value) * (self.count - 1)
        else:
            place = value - domain.low if isinstance(domain, Integer) else domain.values.index(value)  # type: ignore[union-attr]
        return np.asarray(np.maximum(1 - np.abs(np.arange(self.count) - place), 0))

    def value(self, domain: Domain, place: float) -> Any:
        if self.has_knots:
            return domain.from_unit(min(max(place / (self.count - 1), 0.0), 1.0))
        return domain.low + round(place) if isinstance(domain, Integer) else domain.values[round(place)]  # type: ignore[union-attr]
