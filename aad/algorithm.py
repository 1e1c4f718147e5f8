"""From a configuration to a running algorithm, and from its archive to a result."""

import contextlib
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aad.compiled.run import Run, prepare
from aad.errors import InputError, RunError, unknown, warn_interpreted
from aad.files.documents import read_settings
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.registry.plugins import catalog_of, load_problem
from aad.space.narrowing import narrow
from aad.space.space import Configuration, Space
from aad.types import Array

Choice = str | Path | Mapping[str, Any]


def _settings(choice: Choice, presets: Mapping[str, Mapping[str, Any]], kind: str) -> Mapping[str, Any]:
    if isinstance(choice, Mapping):
        return choice
    if str(choice) in presets:
        return presets[str(choice)]
    path = Path(choice)
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"{unknown(kind, str(choice), presets)} (or give a file)")
    return read_settings(path)


@contextlib.contextmanager
def _blaming(choice: Choice) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if isinstance(choice, Mapping) else f"{choice}: {error}") from None


def configuration_of(catalog: Catalog, choice: Choice) -> Configuration:
    """Return a complete configuration from a preset's name, a file or a mapping."""
    given = _settings(choice, {"default": {}, **catalog.problem.configurations()}, "configuration")
    spelling = {name.casefold(): name for name in catalog.space.parameters}
    with _blaming(choice):
        named = {n if n in catalog.space.parameters else spelling.get(n.casefold(), n): v for n, v in given.items()}
        if len(named) < len(given):
            raise InputError("a parameter is given twice, in different letter case")
        configuration = catalog.space.complete(named)
    if not isinstance(choice, Mapping) and (unused := [name for name in named if name not in configuration]):
        warnings.warn(f"{choice}: inactive in this configuration, and ignored: {', '.join(unused)}", stacklevel=1)
    return configuration


def narrowed_space(catalog: Catalog, choice: Choice) -> Space:
    wishes = _settings(choice, {"full": {}, **catalog.problem.spaces()}, "space")
    with _blaming(choice):
        return narrow(catalog.space, wishes)


def derive_space(problem: str | Path | Problem, space: Choice = "full") -> Space:
    """Return the space of a problem's algorithms, narrowed by a preset's name, a file or a mapping."""
    return narrowed_space(catalog_of(load_problem(problem)), space)


@dataclass(frozen=True)
class Result:
    """What a search found. `front` has the objectives of each solution, by rising first objective."""

    front: Array
    evaluations: int
    seconds: float
    configuration: Configuration
    interrupted: bool
    _problem: Problem
    _instance: Any
    _run: Run

    def solution(self, index: int) -> dict[str, Any]:
        """Return one solution as the result file has it."""
        problem, solution = self._problem, self._run.solution(range(len(self.front))[index])
        objectives = problem.shown(self._instance, self._run.decode(solution).tolist())
        explained = problem.explain(self._instance, self._run.data, solution)
        return {"objectives": dict(zip(problem.objectives, objectives)), **explained}

    def to_dict(self, indices: list[int] | None = None) -> dict[str, Any]:
        """Return the content of a result file, with all solutions or with these."""
        solutions = [self.solution(index) for index in (range(len(self.front)) if indices is None else indices)]
        return {
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 6),
            "interrupted": self.interrupted,
            "configuration": self.configuration,
            "solutions": solutions,
        }


@contextlib.contextmanager
def _stopping_on_interrupt(run: Run) -> Iterator[list[int]]:
    """Turn Ctrl-C into the end of the budget, since an exception cannot pass through compiled code."""
    received: list[int] = []

    def stop(number: int, _: Any) -> None:
        received.append(number)
        run.search.stopped = 1

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        yield received
        return
    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield received
    finally:
        signal.signal(signal.SIGINT, previous)


def run_algorithm(
    catalog: Catalog,
    configuration: Configuration,
    instance: Any,
    seed: int,
    evaluations: int | None,
    seconds: float | None,
    watch: Callable[[Run], None] | None = None,
) -> Result:
    """Assemble a complete configuration and run it. `watch` is called about once a millisecond."""
    run = Run(catalog.problem, instance, catalog.chosen(configuration), configuration, np.random.default_rng(seed))
    run.on_checkpoint = (lambda: watch(run)) if watch else None
    with _stopping_on_interrupt(run) as interrupts:
        took = run.execute(evaluations, seconds)
    run.on_checkpoint = None
    if run.search.archive_size == 0:
        raise RunError(f"the framework {configuration['framework']!r} evaluated no feasible solution")
    spent = int(run.search.evaluations)
    return Result(run.front(), spent, took, configuration, bool(interrupts), catalog.problem, instance, run)


def solve(
    problem: str | Path | Problem,
    instance: Any,
    config: Choice = "default",
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
) -> Result:
    """Search an instance, given as a path or as the problem's own object, until either budget ends.

    Ctrl-C ends the search early and sets `Result.interrupted`.
    """
    budgets = [budget for budget in (evaluations, seconds) if budget is not None]
    if not budgets or not all(0 < budget < np.inf for budget in budgets):
        raise InputError("give a budget above zero: evaluations, seconds or both")
    catalog = catalog_of(load_problem(problem))
    configuration = configuration_of(catalog, config)
    if isinstance(instance, str | Path):
        instance = catalog.problem.read(Path(instance))
    warn_interpreted(prepare((entry for entry, _ in catalog.chosen(configuration)), catalog.problem.data(instance)))
    return run_algorithm(catalog, configuration, instance, seed, evaluations, seconds)
