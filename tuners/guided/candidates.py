"""New candidates: many variations of the elites, of which the model picks the few worth racing."""

from typing import Any

import numpy as np

from aad import Categorical, Ordinal, Task
from aad.space import Configuration, Domain, configuration_key

from ..racing.evidence import Evidence
from .model import Model

POOL_PER_PICK, LEAST_POOL, MOST_POOL = 10, 60, 250
GENERATIONS = 3
UNIFORM_SHARE = 0.2


def _variation(task: Task, parent: Configuration, donor: Configuration) -> Configuration | None:
    """Change a few of the parent's parameters; one that becomes active takes the donor's value, if it has one."""
    rng, rate = task.rng, (1.0, 2.0, 4.0)[int(3 * task.rng.random())] / len(parent)
    deviation = (0.04, 0.12, 0.3)[int(3 * rng.random())]

    def choose(name: str, domain: Domain) -> Any:
        value: Any = parent.get(name, donor.get(name))
        if (name not in parent and name not in donor) or (name not in parent and rng.random() < 0.3):
            return domain.from_unit(rng.random())
        if isinstance(domain, Categorical):
            return domain.from_unit(rng.random()) if rng.random() < rate else value
        share = domain.to_unit(value)
        if isinstance(domain, Ordinal):
            step = (1 if rng.random() < 0.5 else -1) / len(domain.values) if rng.random() < rate else 0.0
        else:
            step = deviation * rng.standard_normal() if rng.random() < 2 * rate else 0.0
        return value if step == 0 and 0 <= share <= 1 else domain.from_unit(min(max(share + step, 0.0), 1.0))

    return task.space.build(choose)


def screened(task: Task, model: Model, evidence: Evidence, count: int, boldness: float) -> list[Configuration]:
    """Breed a pool over a few generations; in each, every pick is the best in one plausible draw of the model."""
    rng, ranked = task.rng, [candidate.configuration for candidate in model.ranked()]
    picks: list[Configuration] = []
    for _ in range(GENERATIONS):
        pool = {configuration_key(pick): pick for pick in picks}
        for _ in range(max(min(POOL_PER_PICK * count, MOST_POOL), LEAST_POOL, 2 * count)):
            parents = picks if picks and rng.random() < 0.7 else ranked
            parent = parents[int(len(parents) * rng.random() ** (1 if parents is picks else 6))]
            donor = ranked[int(len(ranked) * rng.random() ** 2)]
            new = task.space.sample(rng) if rng.random() < UNIFORM_SHARE else _variation(task, parent, donor)
            if new is not None and (key := configuration_key(new)) not in evidence.candidates:
                pool[key] = new
        if not pool:
            return []
        members = list(pool.values())
        taken: list[int] = []
        for draw in model.draws(members, count - 1, boldness, rng)[: len(members)]:
            draw[taken] = np.inf
            taken.append(int(draw.argmin()))
        picks = [members[index] for index in taken]
    return picks
