"""The settings of iterated racing, under irace's names."""

import math
from dataclasses import dataclass, replace
from typing import Any

from aad import Categorical, InputError, Integer, Real, Task

from .statistics import TESTS

_COUNT, _POSITIVE, _SWITCH = Integer(0, 10**6), Integer(1, 10**6), Categorical((0, 1, "false", "true"))
_OTHER_SPELLINGS = dict(zip(("friedman", "t.none", "t.holm", "t.bonferroni"), TESTS))
DOMAINS: dict[str, Any] = {
    **dict.fromkeys(("nbIterations", "minNbSurvival", "elitistNewInstances", "elitistLimit"), _COUNT),
    **dict.fromkeys(("nbConfigurations", "nbExperimentsPerIteration"), _COUNT),
    **dict.fromkeys(("firstTest", "eachTest", "blockSize", "mu"), _POSITIVE),
    **dict.fromkeys(("elitist", "softRestart", "sampleInstances", "postselection", "fitBudget"), _SWITCH),
    "confidence": Real(0, 1),
    "softRestartThreshold": Real(0, 1),
    "testType": Categorical([*TESTS, *_OTHER_SPELLINGS]),
}


@dataclass(frozen=True)
class Settings:
    dimensions: int
    iterations: int
    iterations_fixed: bool
    survivors: int
    first_test: int
    each_test: int
    new_instances: int
    mu: int
    block: int
    elitist: bool
    elitist_limit: int
    test: str
    alpha: float
    soft_restart: bool
    restart_threshold: float
    shuffle_instances: bool
    post_selection: bool
    race_size: int
    race_budget: int

    @property
    def least_budget(self) -> int:
        rounds, each, new = self.iterations, self.each_test, self.new_instances
        extra = min(rounds - 1, 5) * max(each, new) if rounds <= 5 else (rounds - 5) * new + 5 * max(each, new)
        return (self.survivors + 1) * rounds * (self.mu + each + (extra if self.elitist else 4 * each))


def settings_of(task: Task) -> Settings:
    given: dict[str, Any] = {}
    for name, value in task.settings.items():
        if name in DOMAINS:
            try:
                parsed = DOMAINS[name].parse(value)
            except InputError as error:
                raise InputError(f"the setting {name}: {error}") from None
            given[name] = {"false": 0, "true": 1, **_OTHER_SPELLINGS}.get(parsed, parsed)
    dimensions = max(1, len(task.space.tuned))
    automatic, block = int(2 + math.log2(dimensions)), given.get("blockSize", 1)
    first_test = given.get("firstTest", 5) * block
    settings = Settings(
        dimensions=dimensions,
        iterations=given.get("nbIterations") or automatic,
        iterations_fixed=bool(given.get("nbIterations")),
        survivors=given.get("minNbSurvival") or automatic,
        first_test=first_test,
        each_test=given.get("eachTest", 1) * block,
        new_instances=given.get("elitistNewInstances", 1) * block,
        mu=max(given.get("mu", 5), first_test),
        block=block,
        elitist=bool(given.get("elitist", 1)),
        elitist_limit=given.get("elitistLimit", 2),
        test=given.get("testType", "F-test"),
        alpha=1 - given.get("confidence", 0.95),
        soft_restart=bool(given.get("softRestart", 1)),
        restart_threshold=given.get("softRestartThreshold", 1e-4),
        shuffle_instances=bool(given.get("sampleInstances", 1)),
        post_selection=bool(given.get("postselection", 1)),
        race_size=given.get("nbConfigurations", 0),
        race_budget=given.get("nbExperimentsPerIteration", 0),
    )
    # Where irace would refuse the budget, first try fewer iterations and survivors, unless the user chose them.
    while given.get("fitBudget", 1) and settings.least_budget > task.remaining() and automatic > 2:
        automatic -= 1
        iterations, survivors = (given.get(name) or automatic for name in ("nbIterations", "minNbSurvival"))
        settings = replace(settings, iterations=iterations, survivors=survivors)
    return settings
