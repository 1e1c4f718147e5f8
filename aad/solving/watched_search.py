"""The search of `aad solve`, which shows its progress and tells the watching process that it is alive."""

import contextlib
import gc
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from aad.algorithm import Milestone, run_algorithm
from aad.checks.fronts import name_suspects
from aad.errors import InputError, RunError
from aad.execution.processes import HANG_SECONDS
from aad.execution.serve import describe_failure
from aad.execution.watchdog import PULSE
from aad.feedback import Progress, duration
from aad.introspection.origins import is_ours
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.registry.components import Component
from aad.registry.plugins import place_in_plugin
from aad.search.run import Run
from aad.solving.job import check_threads, get_ready, tracing_faults
from aad.space.space import Configuration
from aad.studies.options import Options
from aad.types import Array

SECONDS_PER_SIZE, LEAST_SECONDS, MOST_SECONDS = 0.02, 2.0, 20.0
EXACT_SECONDS = 60.0


@dataclass(frozen=True)
class Found:
    """A front in the user's units. `content` returns the result file's fields, with the solutions at these indices."""

    front: Array
    content: Callable[[list[int]], dict[str, Any]]
    proven: Sequence[bool] = ()
    history: Sequence[Milestone] = ()
    picked: int | None = None  # By an earlier command.
    is_saved: bool = False


def _warn_of_unused_moves(catalog: Catalog, chosen: Sequence[Component]) -> None:
    theirs = [entry for entry in catalog.in_slot("move") if not is_ours(entry.function)]
    if theirs and all(is_ours(entry.function) for entry in chosen):
        example = f'"move.{theirs[0].name}": 1'
        warnings.warn(f"your moves are off in this configuration; give --config a file with {example}", stacklevel=1)


def search(
    catalog: Catalog,
    configuration: Configuration,
    instance: Any,
    options: Options,
    seconds: float | None,
    starts: Sequence[Array],
    threads: int,
) -> Found:
    check_threads(threads)
    progress, problem = Progress(), catalog.problem
    components = [entry for entry, _ in catalog.chosen(configuration)]
    suspects = [entry for entry in components if not is_ours(entry.function)]
    _warn_of_unused_moves(catalog, components)
    PULSE.name_suspects(name_suspects(suspects) if suspects else "")
    gc.disable()  # This process is short-lived, and clearing up after the compiler would only keep people waiting.
    get_ready(catalog, components, instance, progress, options.timeout)
    gc.freeze()
    gc.enable()
    if seconds is None and options.evals is None:
        seconds = min(max(SECONDS_PER_SIZE * problem.size(instance), LEAST_SECONDS), MOST_SECONDS)
    patience = options.timeout or (np.inf if numba.config.DISABLE_JIT else HANG_SECONDS)  # A debugger may hold it.
    with contextlib.ExitStack() as stack:
        bars: list[Callable[[float], None]] = []
        shown = shown_at = evaluations = 0.0

        def watch(run: Run) -> None:
            nonlocal shown, shown_at, evaluations
            if not run.search["stopped"] and run.evaluations > evaluations:
                evaluations = run.evaluations
                PULSE.beat()
            if not bars:  # Only now, so that Ctrl-C keeps the front from the moment that this says so.
                title = f"searching for {duration(seconds)}" if seconds else "searching"
                bars.append(stack.enter_context(progress.step(title, 1)))
            if time.monotonic() > shown_at + 0.2:
                bars[0](run.progress - shown)
                shown, shown_at = run.progress, time.monotonic()

        try:
            with tracing_faults(catalog, instance, options.timeout), PULSE.searching(patience):
                seed = options.seed or 0
                budget, watchers = (options.evals, seconds), (watch, PULSE.beat)
                result = run_algorithm(
                    catalog, configuration, instance, seed, *budget, *watchers, starts, True, threads
                )
        except (InputError, RunError):
            raise
        except Exception as error:
            if not suspects:
                raise RunError(f"a component raised {describe_failure(error)}") from None
            where = f"It came from {place}" if (place := place_in_plugin(error)) else name_suspects(suspects)
            raise InputError(f"a component raised {type(error).__name__}: {error}. {where}") from None
    front = np.array([problem.shown(instance, point) for point in result.front.tolist()], float)
    return Found(front, result.to_dict, history=result.history)


def solve_exactly(problem: Problem, instance: Any, options: Options, seconds: float | None) -> Found:
    if options.evals:
        raise InputError("--exact is limited by --seconds, not by --evals")
    PULSE.keep_result()
    content = problem.solve_exactly(instance, seconds or EXACT_SECONDS, options.seed or 0)
    solutions = content["solutions"]
    return Found(
        np.array([list(solution["objectives"].values()) for solution in solutions], float),
        lambda indices: {
            **problem.result_record(instance),
            **content,
            "solutions": [solutions[index] for index in indices],
        },
        [solution["proven"] for solution in solutions],
    )
