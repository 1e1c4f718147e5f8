"""A store's content in memory, in the shapes that summaries and reports need."""

import json
from functools import cached_property
from typing import Any

import numpy as np

from aad.space.space import Configuration
from aad.tuning.store import INSTANCES_OF_PHASE, NOTE_FIELDS, Store, StoredTrial
from aad.types import Array


class RunData:
    def __init__(self, store: Store) -> None:
        # Configurations last, since a run that is still going may add trials and notes that name new ones.
        self.folder = store.folder
        self.facts: dict[str, Any] = store.facts()
        self.notes = {kind: store.notes(kind) for kind in NOTE_FIELDS}
        self.trials = list(store.trials())
        self.configurations = store.configurations()

    @cached_property
    def counted(self) -> list[StoredTrial]:
        """The trials that the tuner asked for, in the order of the budget."""
        trials = [trial for trial in self.trials if trial.phase == "tune"]
        if "elites" in self.facts:
            return [trial for trial in trials if trial.number is not None]
        # The trials of a batch that was interrupted have no place yet.
        return [trial._replace(number=number) for number, trial in enumerate(trials, 1)]

    @property
    def runs(self) -> int:
        return len(self.counted)

    @property
    def spare_runs(self) -> int:
        """Trials that ran ahead and were never asked for."""
        return sum(trial.phase == "tune" for trial in self.trials) - self.runs

    @property
    def target_seconds(self) -> float:
        return sum(trial.seconds for trial in self.counted)

    @property
    def elite_ids(self) -> list[int]:
        """The final elites, from the configuration of best.json on; of an unfinished run, the best so far."""
        latest = self.notes["best"][-1][1]["configurations"] if self.notes["best"] else []
        return list(self.facts.get("elites", latest))

    @property
    def elites(self) -> list[Configuration]:
        return [self.configurations[id] for id in self.elite_ids]

    @property
    def designed_id(self) -> int:
        """The tuner's own best. It is the first elite, unless it failed to take the default's place."""
        return int(self.facts.get("challenger", self.elite_ids[0]))

    def uses(self, id: int, component: str) -> bool:
        """Tell whether a configuration chooses one of the components in the fact `plugged_in`."""
        picks, configuration = self.facts["plugged_in"][component], self.configurations[id]
        return any(name in configuration and configuration[name] in values for name, values in picks.items())

    def instance_name(self, trial: StoredTrial) -> str:
        names = self.facts["instances"][INSTANCES_OF_PHASE[trial.phase]]
        return str(names[trial.instance % len(names)])

    def length_of(self, trial: StoredTrial) -> float:
        """Return the share of its usual length that a tuner gave a run."""
        return float(0.5 ** (trial.instance // len(self.facts["instances"][INSTANCES_OF_PHASE[trial.phase]])))

    @cached_property
    def _tests(self) -> dict[tuple[str, int, int], list[StoredTrial]]:
        tests: dict[tuple[str, int, int], list[StoredTrial]] = {}
        for trial in sorted((each for each in self.trials if each.phase in ("test", "long")), key=lambda t: t.seed):
            tests.setdefault((trial.phase, trial.configuration, trial.instance), []).append(trial)
        return tests

    def tests_on(self, id: int, instance: int, phase: str = "test") -> list[StoredTrial]:
        """Return a configuration's trials on one test instance, by seed."""
        return self._tests.get((phase, id, instance), [])

    def _runs_on_each(self, phase: str) -> int:
        return int(self.facts["identity"]["test runs"]) if phase == "test" else 1

    def tests_of(self, id: int, phase: str = "test") -> list[StoredTrial]:
        """Return a configuration's test trials by instance and seed; none unless all have run."""
        count = len(self.facts["instances"]["test"])
        tests = [trial for instance in range(count) for trial in self.tests_on(id, instance, phase)]
        return tests if len(tests) >= count * self._runs_on_each(phase) else []

    def test_costs(self, id: int, phase: str = "test") -> Array:
        """Return a configuration's mean cost on each test instance; inf where a run failed."""
        costs = np.array([trial.cost for trial in self.tests_of(id, phase)])
        return np.asarray(costs.reshape(-1, self._runs_on_each(phase)).mean(axis=1))

    def fronts(self, id: int, instance: int) -> list[Array]:
        """Return the fronts of a configuration's test runs, times `signs`; none unless every run was feasible."""
        found = [trial.detail for trial in self.tests_on(id, instance)]
        fronts = [np.array(json.loads(detail)["front"], float) for detail in found if detail]
        return [front * self.signs for front in fronts] if all(map(len, fronts)) else []

    def best_values(self, trial: StoredTrial) -> list[float]:
        """Return the best that a trial reached in each objective, or else its cost; NaN where it stored none."""
        if not self.facts["objectives"]:
            return [self.sign * trial.cost if np.isfinite(trial.cost) else np.nan]
        detail = json.loads(trial.detail or "{}")
        points = detail.get("front") or detail.get("ends") or [[np.nan] * len(self.signs)]
        return list(((np.array(points, float) * self.signs).min(axis=0) * self.signs + 0.0).tolist())

    @property
    def sign(self) -> int:
        """-1 if a function was maximised. The store has costs, which users are shown times this."""
        return -1 if self.facts.get("identity", {}).get("maximise") else 1

    @property
    def measure(self) -> str:
        return "cost" if self.sign > 0 else "score"

    @cached_property
    def signs(self) -> Array:
        """-1 for each maximised objective, and 1 for the others."""
        return np.array([-1 if name in self.facts.get("maximise", ()) else 1 for name in self.facts["objectives"]])

    @cached_property
    def training(self) -> tuple[Array, Array, Array, Array]:
        """For the counted trials with finite costs: configuration, pair number, instance and cost."""
        rows = [trial for trial in self.counted if np.isfinite(trial.cost)]
        pairs: dict[tuple[int, int], int] = {}
        numbers = [(t.configuration, pairs.setdefault((t.instance, t.seed), len(pairs)), t.instance) for t in rows]
        who, pair, instance = np.array(numbers, int).reshape(-1, 3).T
        return who, pair, instance, np.array([trial.cost for trial in rows])

    @cached_property
    def importance(self) -> dict[str, float]:
        """Each parameter's share of the differences between the configurations tried, from the greatest on."""
        from aad.analysis.importance import importance

        if not self.estimates or np.ptp(self.training[3]) == 0:
            return {}
        return importance(self.facts["domains"], self.configurations, self.estimates)

    @cached_property
    def estimates(self) -> dict[int, float]:
        """Each configuration's training cost, adjusted for the instances that it happened to run on."""
        from aad.analysis.effects import adjusted_means

        who, pair, _, costs = self.training
        return dict(enumerate(adjusted_means(who, pair, costs).tolist())) if len(costs) else {}
