"""Drawing candidates: a Sobol design at first, then around the elites, each by its own model.

A model holds, for a categorical parameter, the chance of each value; for the others, a deviation on the
parameter's scale from 0 to 1, and the last value that the lineage had while the parameter was active.
"""

from typing import Any

import numpy as np
from scipy import special

from aad import Array, Categorical, Ordinal, Task
from aad.space import Configuration, Domain, Numeric, configuration_key

from .evidence import Candidate, Evidence
from .settings import Settings

MAX_REDRAWS = 100


def first_model(task: Task) -> dict[str, Any]:
    model: dict[str, Any] = {}
    for parameter in task.space.tuned:
        domain = parameter.domain
        if isinstance(domain, Categorical):
            model[parameter.name] = np.full(len(domain.values), 1 / len(domain.values))
        else:
            model[parameter.name] = (_first_deviation(domain), None)
    return model


def _first_deviation(domain: Domain) -> float:
    return 0.5 * (1 - 1 / len(domain.values)) if isinstance(domain, Ordinal) else 0.5


def initial_design(task: Task, count: int) -> list[Configuration]:
    """Return the user's configurations, then Sobol points up to `count`; fewer if the space runs out."""
    from scipy.stats import qmc

    names = [parameter.name for parameter in task.space.tuned]
    design = {configuration_key(configuration): configuration for configuration in task.initial}
    points = qmc.Sobol(max(1, len(names)), rng=task.rng).random_base2(max(count, 2).bit_length() + 2)
    for point in points.tolist():
        shares = dict(zip(names, point))
        drawn = task.space.build(lambda name, domain: domain.from_unit(shares[name]))  # noqa: B023  # used at once
        if len(design) >= count:
            break
        if drawn is not None:
            design.setdefault(configuration_key(drawn), drawn)
    for _ in range(MAX_REDRAWS + 4 * count):
        if len(design) < count:
            drawn = task.space.sample(task.rng)
            design.setdefault(configuration_key(drawn), drawn)
    return list(design.values())


class Sampler:
    def __init__(self, task: Task, settings: Settings, evidence: Evidence) -> None:
        self.task, self.settings, self.evidence = task, settings, evidence

    def sharpen(self, elite: Candidate, weight: float, new: int) -> None:
        """Move an elite's model towards its own values, in the parameters that are active."""
        model, dimensions = dict(elite.model), self.settings.dimensions
        for parameter in self.task.space.tuned:
            name, domain = parameter.name, parameter.domain
            if name not in elite.configuration:
                continue
            if isinstance(domain, Categorical):
                chances = (1 - weight) * model[name]
                chances[domain.values.index(elite.configuration[name])] += weight
                if self.settings.elitist:
                    chances = np.minimum(chances, 0.2 ** (1 / dimensions))
                model[name] = chances / chances.sum()
            else:
                model[name] = (model[name][0] * new ** (-1 / dimensions), elite.configuration[name])
        elite.model = model

    def soften(self, elite: Candidate, new: int) -> None:
        """The soft restart: undo some of the sharpening."""
        model, shrink = dict(elite.model), new ** (-1 / self.settings.dimensions)
        for parameter in self.task.space.tuned:
            old = model[parameter.name]
            if isinstance(parameter.domain, Categorical):
                chances = 0.9 * old + 0.1 * old.max()
                model[parameter.name] = chances / chances.sum()
            else:
                model[parameter.name] = (min(old[0] / shrink**2, _first_deviation(parameter.domain) * shrink), old[1])
        elite.model = model

    def _value(self, model: Any, domain: Domain) -> Any:
        draw = self.task.rng.random()
        if isinstance(domain, Categorical):
            return domain.values[min(int(np.searchsorted(np.cumsum(model), draw, "right")), len(model) - 1)]
        deviation, centre = model
        if centre is None or (isinstance(domain, Numeric) and not domain.low <= centre <= domain.high):
            return domain.from_unit(draw)
        mean, deviation = domain.to_unit(centre), max(deviation, 1e-12)
        low, high = special.ndtr(-mean / deviation), special.ndtr((1 - mean) / deviation)
        return domain.from_unit(min(max(mean + deviation * float(special.ndtri(low + draw * (high - low))), 0.0), 1.0))

    def around(self, elites: list[Candidate]) -> tuple[Configuration, Candidate]:
        """Draw a parent by rank, and a configuration by its model."""
        weights = np.cumsum(np.arange(len(elites), 0, -1))
        parent = elites[int(np.searchsorted(weights, self.task.rng.random() * weights[-1], "right"))]
        return self.task.space.draw(lambda name, domain: self._value(parent.model[name], domain)), parent

    def child(self, configuration: Configuration, parent: Candidate) -> Candidate:
        child = self.evidence.candidate(configuration)
        child.model, child.parent = parent.model, parent
        return child

    def children(self, elites: list[Candidate], count: int) -> list[Candidate]:
        drawn: list[Candidate] = []
        for _ in range(count + MAX_REDRAWS):
            if len(drawn) < count:
                configuration, parent = self.around(elites)
                if not self.evidence.is_rejected(configuration):
                    drawn.append(self.child(configuration, parent))
        return drawn

    def too_similar(self, members: list[Candidate]) -> set[Candidate]:
        """Return the members that agree with another in all but tiny numeric gaps."""
        groups: dict[Any, list[tuple[Candidate, Array]]] = {}
        for member in members:
            values, discrete, numeric = member.configuration, [], []
            for parameter in self.task.space.tuned:
                domain = parameter.domain_given(values) if parameter.name in values else None
                if isinstance(domain, Numeric):
                    numeric.append(values[parameter.name] / ((domain.high - domain.low) or 1))
                discrete.append(isinstance(domain, Numeric) or (values.get(parameter.name),))
            groups.setdefault(tuple(discrete), []).append((member, np.array(numeric)))
        similar = set()
        for group in groups.values():
            points = np.array([point for _, point in group])
            for member, point in group if len(group) > 1 else ():
                if (np.abs(points - point) <= self.settings.restart_threshold).all(axis=1).sum() > 1:
                    similar.add(member)
        return similar
