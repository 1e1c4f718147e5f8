"""Tuning from Python: a function, or a problem's algorithms."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from aad.api import arguments
from aad.api.display import StudyResult, table_of
from aad.api.numbers import positive, whole
from aad.errors import InputError
from aad.execution.pools import open_pool
from aad.feedback import Progress
from aad.problem import Problem
from aad.report.content import Table
from aad.report.verdict import tuning_verdict
from aad.space.space import Configuration
from aad.studies.resumption import plan_as_stored, subject_as_stored
from aad.studies.subject import Subject
from aad.studies.tuning import check_tuning, run_tuning
from aad.tuning.ledger import mean_cost
from aad.tuning.plan import Plan, Standing
from aad.tuning.protocol import check_settings
from aad.tuning.runner import Workforce


@dataclass(frozen=True)
class TuningResult(StudyResult):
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
    cost
        The winner's mean on its training runs, or NaN if it had none. Costs here have the function's sign.
    """

    best: Configuration
    elites: list[Configuration]
    runs: int
    test_costs: list[float]
    failures: list[str]
    verdict: str = ""
    cost: float = field(default=math.nan, compare=False)

    def _table(self) -> Table:
        return table_of(self.elites)

    def _caption(self) -> str:
        return f"The best configurations, from the winner on. Its mean in training is {self.cost:.6g}.\n{self.verdict}"


def _result(subject: Subject, standing: Standing, test_costs: Sequence[float] = (), verdict: str = "") -> TuningResult:
    sign = -1 if subject.target.describe().get("maximise") else 1
    elites, tests = list(map(arguments.coding_of(subject).decoded, standing.elites)), [sign * c for c in test_costs]
    return TuningResult(elites[0], elites, standing.runs, tests, standing.failures, verdict, sign * standing.cost)


def tune(
    target: Callable[..., Any] | str | Path | Problem | type[Problem],
    space: Any = None,
    instances: Sequence[Any] | str | Path | None = None,
    *,
    budget: int | None = None,
    seconds: float | None = None,
    maximise: bool = False,
    callback: Callable[[TuningResult], Any] | None = None,
    evaluations: int | None = None,
    time_factor: float | None = None,
    tuner: str = "ifrace",
    test_instances: Sequence[Any] | str | Path = (),
    features: Sequence[Sequence[float]] | Mapping[Any, Sequence[float]] | None = None,
    initial: Sequence[Mapping[str, Any]] | Mapping[str, Any] = (),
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
        Parameters called `instance` and `seed` get those wherever they stand, and a function may leave them out.
    space
        For a function: a `ConfigSpace.ConfigurationSpace`, an `aad.Space`, a dict of `aad.Real` and its kin, or a
        parameter file of irace or in PCS.
        For a problem: a space's name, a space file, or the same as a dict.
    instances
        For a function: any objects, or a folder for its files.
        For a problem: a folder, files or its own objects; generated if left out.
    budget
        The most runs of the target that tuning may make; test instances come on top. Resuming may raise it.
    seconds
        The most time on the clock that tuning may take, with or without a budget; compiling and tests come on top.
    maximise
        For a function: seek the highest result.
    callback
        Is given the `TuningResult` so far after each batch of trials, and stops the tuning by returning True.
    evaluations, time_factor
        For a problem: the length of one run, as ``--evals`` and ``--time-factor`` give it.
    tuner
        Its name. For a problem of your own, ``stepwise`` is the one that the command uses.
    features
        For each instance, numbers that describe it, as rows or as a dict by instance. SMAC uses them.
    from_scratch
        For a problem: neither start from its default configuration, nor fall back on it. A built-in problem with
        nothing of yours (components, options, a space, instances or `initial`) never starts from its default.
    initial
        Configurations to try first. Values that they leave out take their domains' defaults.
    deterministic
        Whether a configuration always gives the same result on an instance. It then never runs there twice.
    settings
        The tuner's own options, such as ``{"testType": "t-test"}``.
    workers
        Child processes; all cores if left out. With 0, the function runs in this process, without a timeout.
    scheduler
        The address of a Dask scheduler, whose workers then run the trials.
    timeout
        The seconds after which a call counts as hung; an hour for a function if left out.
    out
        A folder for ``run.sqlite``, ``best.json``, ``designed.json`` and ``report.html``; else nothing is written.
    resume, trust_changes
        Go on with the run in `out`; and do so even if the target's code has changed, as that alters no cost.
    """
    began = time.monotonic() if arguments.is_function(target) else None
    runs, seconds = whole("budget", budget, 1), positive("seconds", seconds)
    seed, workers = whole("seed", seed, 0) or 0, whole("workers", workers, 0)
    if runs is None and seconds is None:
        raise InputError("give a budget of runs, or seconds, or both")
    folder = arguments.run_folder(out, resume)
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function of one TuningResult")
    length = arguments.run_length(evaluations, time_factor, timeout)
    subject = arguments.subject_of(target, space, instances, test_instances, features, maximise, length, initial)
    first, chosen = arguments.first_configurations(subject, initial), arguments.plain_settings(settings)
    plan = Plan(tuner, subject.space, runs, seed, None, first, bool(deterministic), chosen, run_ahead)
    plan = replace(plan, seconds=seconds, began=began)
    if callback is not None:
        plan = replace(plan, watch=lambda standing: bool(callback(_result(subject, standing))))
    if subject.catalog:
        from aad.studies.setup import for_users_problem, with_start

        has_users_input = not all(each.is_generated for each in (*subject.training, *subject.test))
        plan = with_start(subject, replace(plan, from_scratch=bool(from_scratch)), space or "full", has_users_input)
        plan = for_users_problem(subject, plan, True, seconds is None)
    check_settings(plan.settings, [tuner])
    if folder and resume:
        subject = subject_as_stored(subject, folder, subject.baselines, Progress(quiet))
        plan = plan_as_stored(plan, subject, folder, [False] * len(first))
    check_tuning(subject, plan, folder, resume, trust_changes, Progress(quiet))
    with open_pool(workers, scheduler) as pool:
        done = run_tuning(subject, plan, Workforce(pool, subject.target, Progress(quiet)), folder, resume, {})
    failures = [trial.failure for trial in done.trials if trial.failure]
    winner, verdict = done.elite_ids[0], tuning_verdict(done)
    cost = mean_cost(trial.cost for trial in done.counted if trial.configuration == winner)
    Progress(quiet).say(verdict)
    standing = Standing(done.elites, done.runs, cost, failures)
    return _result(subject, standing, done.test_costs(winner).tolist(), verdict)._with(done)
