"""From a configuration to a running algorithm, and from its archive to a result."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from aad.checks.fronts import require_valid_front
from aad.errors import InputError, RunError
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.sampled_bounds import bounds_of
from aad.search.run import Run
from aad.search.team import Team
from aad.space.space import Configuration
from aad.types import Array, Generator

MILESTONE_GROWTH = 1.05


class Milestone(NamedTuple):
    """The best so far at one moment of a search.

    Attributes
    ----------
    evaluations, seconds
        What the search had spent.
    front
        As in `Result`; with one objective, the best value is ``front[0, 0]``.
    violation
        The least violation so far. While it is above 0, the front is empty.
    """

    evaluations: int
    seconds: float
    front: Array
    violation: float


@dataclass(frozen=True)
class Result:
    """What `solve` found.

    Attributes
    ----------
    front
        A row of objectives for each solution, from the best in the first objective on. They are in the units
        and signs of the result file. It is empty if no solution was feasible.
    evaluations, seconds
        What the search spent, without start-up and compiling.
    configuration
        The algorithm, with every active parameter.
    interrupted
        Whether Ctrl-C ended the search early.
    violation
        0, or if no solution was feasible, the violation of the `nearest`.
    history
        A `Milestone` for each change of the front, but only one while the evaluations grow by 5%; and one at the end.
    threads
        How many searches shared the archive.
    abandoned
        How many of the evaluations the decoder gave up early, as `hopeless`.
    """

    front: Array
    evaluations: int
    seconds: float
    configuration: Configuration
    interrupted: bool
    _problem: Problem = field(repr=False)
    _instance: Any = field(repr=False)
    _run: Run = field(repr=False)
    violation: float = 0.0
    history: Sequence[Milestone] = field(default=(), repr=False)
    threads: int = 1
    abandoned: int = 0

    def _described(self, index: int) -> dict[str, Any]:
        problem, run = self._problem, self._run
        objectives, given = run.outputs(run.solution(index))[0].tolist(), run.layout.as_given(run.solution(index))
        shown = problem.shown(self._instance, objectives)
        fields = {"objectives": {name: value for name, value in zip(problem.objectives, shown) if np.isfinite(value)}}
        if run.layout.variables:
            fields["variables"] = {name: values.tolist() for name, values in given.items()}
        return fields if self.violation else {**fields, **problem.explain(self._instance, run.data, given)}

    def solution(self, index: int = 0) -> dict[str, Any]:
        """Return one solution as the result file has it: its `objectives` and its `variables`, by name."""
        if self.violation:
            raise RunError(f"{no_feasible_solution(self.evaluations, self.violation)}; see nearest()")
        return self._described(range(len(self.front))[index])

    def nearest(self) -> dict[str, Any]:
        """Return the solution with the least `violation`, which is the first of the front if any was feasible."""
        return {"violation": self.violation, **self._described(0)}

    def to_dict(self, indices: list[int] | None = None) -> dict[str, Any]:
        """Return what a result file says of the search, with all solutions or with these."""
        solutions = [self.solution(index) for index in (range(len(self.front)) if indices is None else indices)]
        return {
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 6),
            "threads": self.threads,
            "interrupted": self.interrupted,
            "configuration": self.configuration,
            **self._problem.result_record(self._instance),
            "solutions": solutions,
            **({"nearest": self.nearest()} if self.violation else {}),
        }


def no_feasible_solution(evaluations: int, violation: float) -> str:
    return f"no solution was feasible in {evaluations:,} evaluations: the nearest has a violation of {violation:.6g}"


def _milestone(run: Run) -> Milestone:
    front = run.front()[: 0 if run.violation else None] * run.signs + 0.0
    return Milestone(run.evaluations, run.seconds, front, run.violation)


def _record_history(run: Run) -> list[Milestone]:
    history: list[Milestone] = []

    def record() -> None:
        history.append(_milestone(run))
        run.search["next_milestone"] = int(history[-1].evaluations * MILESTONE_GROWTH) + 1

    run.on_milestone, run.search["next_milestone"] = record, 0
    return history


@contextlib.contextmanager
def _stopping_on_interrupt(run: Run | Team) -> Iterator[list[int]]:
    """Turn Ctrl-C into the end of the budget, since an exception cannot pass through compiled code."""
    received: list[int] = []

    def stop(number: int, _: Any) -> None:
        received.append(number)
        run.halt()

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
    on_point: Callable[[], None] | None = None,
    starts: Sequence[Array] = (),
    keeps_history: bool = False,
    threads: int = 1,
) -> Result:
    """Assemble a complete configuration, run it and check its front.

    `watch` is called about once a millisecond of the search, and `on_point` for each point that is checked.
    """
    chosen, threads = list(catalog.chosen(configuration)), min(threads, evaluations or threads)

    def new_run(rng: Generator, copies_data: bool = False) -> Run:
        run = Run(catalog.problem, instance, chosen, configuration, rng, starts, copies_data)
        if not run.has_bounds:
            run.place_objectives(bounds_of(catalog, instance))
        return run

    run = new_run(rng := np.random.default_rng(seed))
    try:
        members = [new_run(each, True) for each in rng.spawn(threads)] if threads > 1 else []
    except (OSError, MemoryError):
        raise InputError(f"there is not enough memory for {threads} threads; use fewer") from None
    searcher = Team(run, members) if members else run
    run.on_checkpoint = (lambda: watch(run)) if watch else None
    history = _record_history(run) if keeps_history else []
    with _stopping_on_interrupt(searcher) as interrupts:
        took = searcher.execute(evaluations, seconds)
    run.on_checkpoint = run.on_milestone = None
    last, components = _milestone(run), [entry for entry, _ in chosen]
    if run.search.archive_size == 0:
        raise RunError(f"the framework {configuration['framework']!r} evaluated no feasible solution")
    require_valid_front(catalog.problem, instance, run, components, on_point)
    spent, stopped = last.evaluations, bool(interrupts)
    history = [*(each for each in history if each.evaluations < spent), last._replace(seconds=took)]
    return Result(
        last.front,
        spent,
        took,
        configuration,
        stopped,
        catalog.problem,
        instance,
        run,
        last.violation,
        history,
        threads,
        sum(int(each.search["abandoned"]) for each in (run, *members)),
    )
