"""The search of `aad solve`, in a process that another one watches."""

import gc
import secrets
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from aad.algorithm import Milestone
from aad.checks.fronts import name_suspects
from aad.errors import InputError, RunError
from aad.execution.serve import describe_failure
from aad.execution.watchdog import PULSE
from aad.feedback import Progress
from aad.files.writing import write_json
from aad.introspection.origins import is_ours
from aad.problem import Problem
from aad.registry.catalog import Catalog
from aad.registry.choices import Choice, is_preset
from aad.registry.plugins import place_in_plugin
from aad.solving.job import Job
from aad.solving.result import Result, plain_content
from aad.solving.steering import Steering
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
    errors: Array | None = None


def plan_search(catalog: Catalog, choice: Choice, instance: Any, steering: Steering, where: str) -> Job:
    if steering.seconds is None and steering.evaluations is None:
        seconds = SECONDS_PER_SIZE * catalog.problem.size(instance)
        steering = replace(steering, seconds=min(max(seconds, LEAST_SECONDS), MOST_SECONDS))
    job = Job(catalog, choice, instance, steering, Progress(), where)
    if not job.suspects and (theirs := [entry for entry in catalog.in_slot("move") if not is_ours(entry.function)]):
        example = f'"move.{theirs[0].name}": 1'
        warnings.warn(f"your moves are off in this configuration; give --config a file with {example}", stacklevel=1)
    elif catalog.plugged_in and is_preset(choice, ["default"]) and set(job.suspects).isdisjoint(catalog.plugged_in):
        advice = f"to use your {catalog.plugged_in[0]}, give --config a file that names it"
        warnings.warn(f"the default algorithm has none of your plugins' components; {advice}", stacklevel=1)
    return job


def _as_message(job: Job, error: Exception) -> Exception:
    if isinstance(error, InputError | RunError):
        return error
    if not job.suspects:
        return RunError(f"a component raised {describe_failure(error)}")
    where = f"It came from {place}" if (place := place_in_plugin(error)) else name_suspects(job.suspects)
    return InputError(f"a component raised {type(error).__name__}: {error}. {where}")


class _Rescue:
    """The file for the best so far, if the search ends badly. What may be untrue never takes the place of a result."""

    def __init__(self, out: Path | None) -> None:
        is_file = out and not (out.exists() and not out.is_file())
        name = f"aad-{secrets.token_hex(4)}" if out is None or not is_file else out.stem
        self._path = (out.parent if out and is_file else Path(tempfile.gettempdir())) / f"{name}.unchecked.json"
        self.sentence, self._is_written = f"The best so far, unchecked, is in {self._path}.", False

    def write(self, result: Result, cause: str = "the search had not ended") -> None:
        write_json(self._path, {"unchecked": cause, **plain_content(result)}, indent=None)
        self._is_written = True
        PULSE.name_rescue(self.sentence)

    def discard(self) -> None:
        if self._is_written:
            PULSE.name_rescue("")
            self._path.unlink(missing_ok=True)


def _collect_again() -> None:
    gc.freeze()
    gc.enable()


def search(job: Job, starts: Sequence[Array], out: Path | None) -> Found:
    gc.disable()  # This process is short-lived, and clearing up after the compiler would only keep people waiting.
    rescue = _Rescue(out)
    try:
        result = job.run(starts, _collect_again, rescue.write)
    except Exception as error:
        if not job.has_begun:
            raise
        said = _as_message(job, error)
        if not (so_far := getattr(error, "result", None)):
            raise said from None
        rescue.write(so_far, str(said))
        kind = InputError if isinstance(said, InputError) else RunError
        raise kind(f"{str(said).rstrip('.')}. {rescue.sentence}") from None
    rescue.discard()
    return Found(result.front, result.to_dict, history=result.history, errors=result.errors)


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
