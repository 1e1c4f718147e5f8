"""What a study works on, whether it comes from a problem, a scenario or a Python function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aad.checks.rehearsal import rehearse
from aad.feedback import Progress
from aad.introspection.digests import digest_of
from aad.introspection.origins import is_ours
from aad.registry.misfits import warn_of_misfits
from aad.space.space import Configuration, Space
from aad.tuning.protocol import MAX_SEED
from aad.tuning.targets import Instance, Target


@dataclass(frozen=True)
class Subject:
    """`baselines` are the named configurations that winners are tested against, with `tests_longer` at length too."""

    name: str
    space: Space
    target: Target
    training: Sequence[Instance]
    test: Sequence[Instance]
    baselines: Mapping[str, Configuration] = field(default_factory=dict)
    objectives: Sequence[str] = ()
    test_runs: int = 1
    test_elites: int = 1
    test_iteration_elites: bool = False
    tests_longer: bool = False
    origins: Mapping[str, Any] = field(default_factory=dict)  # What it was made from, for its identity.
    best_known: Mapping[str, Any] | None = None

    @property
    def catalog(self) -> Any:
        """The problem with its components; None for a scenario or a function."""
        return getattr(self.target, "catalog", None)

    @property
    def instances(self) -> dict[str, Sequence[Instance]]:
        return {"tune": self.training, "test": self.test}

    @property
    def features(self) -> list[Sequence[float]]:
        return [instance.features for instance in self.training]

    @property
    def test_is_unseen(self) -> bool:
        return not {instance.digest for instance in self.training} & {instance.digest for instance in self.test}

    def check(self, progress: Progress) -> None:
        """Refuse what would make the trials' costs untrue, before anything is written."""
        for each in (*self.training, *self.test) if self.catalog else ():
            if not each.is_generated:
                rehearse(self.catalog, each.content, each.name)
        if self.catalog:
            named = (entry for each in self.baselines.values() for entry, _ in self.catalog.chosen(each))
            used = list(dict.fromkeys([*self.catalog.reachable(self.space), *named]))
            warn_of_misfits(used, [each.content for each in (*self.training, *self.test)])
        self.target.check(self.space, list(self.baselines.values()), [*self.training, *self.test][0].content, progress)

    def test_pairs(self, seed: int) -> list[tuple[int, int]]:
        """Return the instances and seeds that all tested configurations share."""
        rng = np.random.default_rng([seed, 1])
        return [
            (index, int(rng.integers(1, MAX_SEED))) for index in range(len(self.test)) for _ in range(self.test_runs)
        ]

    def identity(self) -> dict[str, Any]:
        """Return what must stay the same for a run to resume."""
        is_users = self.catalog is not None and not is_ours(type(self.catalog.problem))
        generated = [each.content for each in (*self.training, *self.test) if each.is_generated and is_users]
        return {
            **self.target.describe(),
            **self.origins,
            "generated instances": digest_of(generated),
            "space": self.space.describe(),
            "training instances": _listed(self.training),
            "test instances": _listed(self.test),
            "test runs": self.test_runs,
        }


def _listed(instances: Sequence[Instance]) -> dict[str, str]:
    return {f"{number}. {instance.name}": instance.digest for number, instance in enumerate(instances, 1)}
