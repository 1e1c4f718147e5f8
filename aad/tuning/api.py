"""Tuning a Python function."""

import hashlib
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aad.errors import InputError
from aad.execution.pools import open_pool
from aad.progress import Progress
from aad.space.domains import Discrete, Numeric, Parameter
from aad.space.space import Configuration, Space
from aad.studies.subject import Subject
from aad.studies.tuning import check_tuning, run_tuning
from aad.tuning.driver import Plan
from aad.tuning.protocol import check_settings
from aad.tuning.runner import Workforce
from aad.tuning.targets import FunctionTarget, Instance


@dataclass(frozen=True)
class TuningResult:
    """`test_costs` has the winner's cost on each test instance; `runs` counts the budget that was spent."""

    best: Configuration
    elites: list[Configuration]
    runs: int
    test_costs: list[float]
    failures: list[str]


def _as_space(space: Any) -> Space:
    if isinstance(space, Space):
        return space
    if isinstance(space, dict) and all(isinstance(domain, Numeric | Discrete) for domain in space.values()):
        return Space(Parameter(name, domain) for name, domain in space.items())
    if not hasattr(space, "forbidden_clauses"):
        raise InputError("space must be a ConfigurationSpace, an aad.Space, or a dict of aad.Real, aad.Integer, ...")
    from aad.space.configspace import from_configspace

    return from_configspace(space)


def _instances(contents: Sequence[Any], features: Sequence[Sequence[float]] | None = None) -> list[Instance]:
    instances = []
    for index, content in enumerate(contents):
        is_plain = isinstance(content, str | int | float | Path)
        try:
            digest = hashlib.sha256(repr(content).encode() if is_plain else pickle.dumps(content)).hexdigest()[:16]
        except (pickle.PicklingError, TypeError, AttributeError):
            digest = type(content).__qualname__
        name = str(content) if is_plain else f"instance {index + 1}"
        instances.append(Instance(name, content, digest, features[index] if features is not None else ()))
    return instances


def tune(
    function: Callable[[Configuration, Any, int], float],
    space: Any,
    instances: Sequence[Any],
    *,
    budget: int,
    tuner: str = "ifrace",
    test_instances: Sequence[Any] = (),
    features: Sequence[Sequence[float]] | None = None,
    initial: Sequence[Mapping[str, Any]] = (),
    deterministic: bool = False,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    run_ahead: bool | None = None,
    timeout: float | None = 3600,
    out: str | Path | None = None,
    resume: bool = False,
    quiet: bool = False,
) -> TuningResult:
    """Find the configuration that minimises ``function(configuration, instance, seed)`` over the instances.

    Parameters
    ----------
    space
        A `ConfigSpace.ConfigurationSpace`, an `aad.Space`, or a dict from names to `aad.Real` and its kin.
    budget
        The most calls of the function that tuning may make; test instances come on top.
    features
        For each instance, numbers that describe it. SMAC uses them.
    settings
        The tuner's own options, such as ``{"testType": "t-test"}``.
    workers
        Child processes; all cores if left out. With 0, the function runs in this process, without a timeout.
    scheduler
        The address of a Dask scheduler, whose workers then run the trials.
    timeout
        The seconds after which a call counts as hung.
    out
        A folder for ``run.sqlite``, ``best.json`` and ``report.html``. Without it, nothing is written.
    """
    instances = list(instances)
    if not instances:
        raise InputError("give at least one instance; [None] will do for a function that has none")
    if features is not None and len(features) != len(instances):
        raise InputError(f"features has {len(features)} rows for {len(instances)} instances")
    if budget < 1 or seed < 0 or (workers or 0) < 0:
        raise InputError("budget must be at least 1, and seed and workers at least 0")
    if resume and out is None:
        raise InputError("resume needs `out`, the folder of the run")
    own_space, target = _as_space(space), FunctionTarget(function, timeout)
    name = target.describe()["function"]
    subject = Subject(name, own_space, target, _instances(instances, features), _instances(test_instances))
    first = [own_space.complete(configuration) for configuration in initial]
    plan = Plan(tuner, own_space, int(budget), seed, None, first, deterministic, settings or {}, run_ahead)
    check_settings(plan.settings, [tuner])
    folder = None if out is None else Path(out)
    check_tuning(subject, plan, folder, resume)
    with open_pool(workers, scheduler) as pool:
        done = run_tuning(subject, plan, Workforce(pool, target, Progress(quiet)), folder, resume, {})
    failures = [trial.failure for trial in done.trials if trial.failure]
    return TuningResult(done.elites[0], done.elites, done.runs, done.test_costs(done.elite_ids[0]).tolist(), failures)
