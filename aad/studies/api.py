"""Tuning from Python: a function, or a problem's algorithms."""

import hashlib
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from aad.errors import InputError
from aad.execution.pools import open_pool
from aad.feedback import Progress
from aad.problem import Problem
from aad.registry.digests import digests_of
from aad.report.verdict import tuning_verdict
from aad.space.domains import Discrete, Numeric, Parameter
from aad.space.space import Configuration, Space
from aad.studies.options import Options
from aad.studies.resuming import plan_as_stored, subject_as_stored
from aad.studies.subject import Subject
from aad.studies.tuning import check_tuning, run_tuning
from aad.tuning.driver import Plan
from aad.tuning.protocol import check_settings
from aad.tuning.runner import Workforce
from aad.tuning.targets import FunctionTarget, Instance

FUNCTION_TIMEOUT = 3600.0


@dataclass(frozen=True)
class TuningResult:
    """What `tune` found.

    Attributes
    ----------
    best, elites
        The winning configuration, and the best few from the winner on.
    runs
        How much of the budget was spent.
    test_costs
        The winner's mean cost on each test instance.
    failures
        The cause of each trial that failed.
    verdict
        How the winner fared, in the words of the command.
    """

    best: Configuration
    elites: list[Configuration]
    runs: int
    test_costs: list[float]
    failures: list[str]
    verdict: str = ""


def _as_space(space: Any) -> Space:
    if isinstance(space, Space):
        return space
    if isinstance(space, dict) and all(isinstance(domain, Numeric | Discrete) for domain in space.values()):
        return Space(Parameter(name, domain) for name, domain in space.items())
    if not hasattr(space, "forbidden_clauses"):
        raise InputError("space must be a ConfigurationSpace, an aad.Space, or a dict of aad.Real, aad.Integer, ...")
    from aad.space.from_configspace import from_configspace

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


def _function_subject(
    function: Any, space: Any, instances: Any, test: Any, features: Any, timeout: float | None
) -> Subject:
    instances = list(instances or ())
    if not instances:
        raise InputError("give at least one instance; [None] will do for a function that has none")
    if features is not None and len(features) != len(instances):
        raise InputError(f"features has {len(features)} rows for {len(instances)} instances")
    target = FunctionTarget(function, timeout or FUNCTION_TIMEOUT)
    name = target.describe()["function"]
    test = list(test)
    # Instances may be functions, or have methods, which their pickled form only names.
    code = {"function code": digests_of(function, instances, test)}
    return Subject(name, _as_space(space), target, _instances(instances, features), _instances(test), origins=code)


def _problem_subject(reference: Any, space: Any, instances: Any, test: Any, options: Options) -> Subject:
    from aad.registry.choices import instance_of
    from aad.registry.plugins import catalog_of, load_problem
    from aad.studies.instances import read_instances
    from aad.studies.setup import problem_subject

    problem = load_problem(reference)

    def gathered(source: Any) -> list[Instance]:
        if isinstance(source, str | Path):
            return read_instances(problem, str(source))
        contents = [instance_of(problem, each) for each in source or ()]
        return _instances(contents, [list(problem.features(content).values()) for content in contents])

    return problem_subject(
        catalog_of(problem), space or "full", gathered(instances), gathered(test), options, Progress(True)
    )


def tune(
    target: Callable[[Configuration, Any, int], float] | str | Path | Problem | type[Problem],
    space: Any = None,
    instances: Sequence[Any] | str | Path | None = None,
    *,
    budget: int,
    evaluations: int | None = None,
    time_factor: float | None = None,
    tuner: str = "ifrace",
    test_instances: Sequence[Any] | str | Path = (),
    features: Sequence[Sequence[float]] | None = None,
    initial: Sequence[Mapping[str, Any]] = (),
    from_scratch: bool = False,
    deterministic: bool = False,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    run_ahead: bool | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    trust_changes: bool = False,
    quiet: bool = False,
) -> TuningResult:
    """Find the configuration that costs least over the instances.

    Parameters
    ----------
    target
        A function ``(configuration, instance, seed) -> cost``; or a problem, with all that is registered for it now.
    space
        For a function: a `ConfigSpace.ConfigurationSpace`, an `aad.Space`, or a dict of `aad.Real` and its kin.
        For a problem: a preset's name, a space file, or the same as a dict.
    instances
        For a function: any objects. For a problem: a folder, files or its own objects; generated if left out.
    budget
        The most runs of the target that tuning may make; test instances come on top.
    evaluations, time_factor
        For a problem: the length of one run, as ``--evals`` and ``--time-factor`` give it.
    features
        For each instance, numbers that describe it. SMAC uses them.
    from_scratch
        For a problem: neither start from its default configuration, nor fall back on it.
    settings
        The tuner's own options, such as ``{"testType": "t-test"}``.
    workers
        Child processes; all cores if left out. With 0, the function runs in this process, without a timeout.
    scheduler
        The address of a Dask scheduler, whose workers then run the trials.
    timeout
        The seconds after which a call counts as hung; an hour for a function if left out.
    out
        A folder for ``run.sqlite``, ``best.json`` and ``report.html``. Without it, nothing is written.
    resume, trust_changes
        Go on with the run in `out`; and do so even if the target's code has changed, as that alters no cost.
    """
    if budget < 1 or seed < 0 or (workers or 0) < 0:
        raise InputError("budget must be at least 1, and seed and workers at least 0")
    if isinstance(initial, Mapping):
        raise InputError("initial is a list of configurations; put this one in square brackets")
    if resume and out is None:
        raise InputError("resume needs `out`, the folder of the run")
    if callable(target) and not (isinstance(target, type) and issubclass(target, Problem)):
        subject = _function_subject(target, space, instances, test_instances, features, timeout)
    else:
        options = Options(evals=evaluations, time_factor=time_factor, timeout=timeout)
        subject = _problem_subject(target, space, instances, test_instances, options)
    first = [subject.space.complete(configuration) for configuration in initial]
    plan = Plan(tuner, subject.space, int(budget), seed, None, first, deterministic, settings or {}, run_ahead)
    if subject.catalog:
        from aad.studies.setup import starting_from_default

        plan = starting_from_default(subject, replace(plan, from_scratch=from_scratch), space or "full")
    check_settings(plan.settings, [tuner])
    folder = None if out is None else Path(out)
    if folder and resume:
        subject = subject_as_stored(subject, folder, subject.baselines, Progress(quiet))
        plan = plan_as_stored(plan, subject, folder, [False] * len(first))
    check_tuning(subject, plan, folder, resume, trust_changes, Progress(quiet))
    with open_pool(workers, scheduler) as pool:
        done = run_tuning(subject, plan, Workforce(pool, subject.target, Progress(quiet)), folder, resume, {})
    failures = [trial.failure for trial in done.trials if trial.failure]
    costs, verdict = done.test_costs(done.elite_ids[0]).tolist(), tuning_verdict(done)
    Progress(quiet).say(verdict)
    return TuningResult(done.elites[0], done.elites, done.runs, costs, failures, verdict)
