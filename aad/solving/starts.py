"""Starting solutions as users give them, checked before compiled code sees them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aad.algorithm import Result
from aad.checks.fronts import Validator
from aad.errors import InputError, brief
from aad.files.documents import read_result
from aad.problem import Problem, layout_of, variables_of
from aad.types import Array


def _encoded(problem: Problem, instance: Any, given: Any) -> Array:
    """With an encoding of its own, a solution is its whole array."""
    blank, values = problem.encoding(instance).blank, given.get("solution") if isinstance(given, Mapping) else given
    values = np.asarray(values)
    if values.shape != np.shape(blank) or values.dtype.kind not in "biu":
        raise InputError(f"{problem.name!r} needs its encoding, {len(blank)} whole numbers, or in Python a Result")
    return values.astype(np.int32)


def _solution(problem: Problem, instance: Any, given: Any) -> Array:
    if not (variables := variables_of(problem)):
        return _encoded(problem, instance, given)
    if not isinstance(given, Mapping):
        raise InputError(f"it must be a dict such as {{{next(iter(variables))!r}: [...]}}, not {brief(given)}")
    is_from_result = isinstance(given.get("variables"), Mapping)
    return layout_of(problem, instance).pack(given["variables"] if is_from_result else given)


def starting_solutions(problem: Problem, instance: Any, start: Any) -> list[Array]:
    source = "start"
    if isinstance(start, str | Path):
        source, start = str(start), read_result(Path(start))
    if isinstance(start, Mapping) and "solutions" in start and "solutions" not in variables_of(problem):
        start = start["solutions"] or start.get("nearest")
    if isinstance(start, Result):
        run = start._run
        start = [run.layout.as_given(solution) for solution in run.solutions()]
    elif start is None:
        start = []
    elif not isinstance(start, list | tuple | np.ndarray) or (len(start) and np.isscalar(start[0])):
        start = [start]
    solutions = []
    for number, given in enumerate(start, 1):
        try:
            solutions.append(solution := _solution(problem, instance, given))
            if fault := Validator(problem, instance).solution_fault(solution):
                raise InputError(f"it is {fault}")
        except InputError as error:
            raise InputError(f"{source}, solution {number}: {error}") from None
    return solutions
