"""The check of a front, after its search and before anyone sees it."""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from aad.errors import InputError, RunError, brief
from aad.introspection.origins import is_ours
from aad.problem import Problem, layout_of
from aad.registry.components import Component
from aad.registry.declarations import checked_data, is_permutation
from aad.search.run import Run
from aad.types import Array

TOLERANCE = 1e-6  # Relative. The problem may add up its account in another order than the decoder.

ASSIGN_THEM = "a decoder must assign a number to every objective, not return it or add to it"


class InvalidFrontError(InputError):
    """A search that used a user's code ended with something untrue. One of the `suspects` is the cause."""

    def __init__(self, message: str, suspects: Sequence[Component] = ()) -> None:
        super().__init__(message)
        self.suspects = suspects


def differ(one: float, other: float) -> bool:
    tolerance = 0.0 if one.is_integer() and other.is_integer() else TOLERANCE
    return not math.isclose(one, other, rel_tol=tolerance, abs_tol=tolerance / 1000)


def may_be_noisy(problem: Problem, decoder: Component) -> bool:
    """A decoder may simulate, by drawing from `rng`, unless the problem knows the true objectives."""
    return "rng" in decoder.arguments and type(problem).true_objectives is Problem.true_objectives


def prepare_checks(problem: Problem, instance: Any) -> None:
    """Let a problem compile its own checks now, while no clock runs."""
    with contextlib.suppress(Exception):  # The real check reports whatever goes wrong here.
        blank = problem.encoding(instance).blank.astype("int32")
        given = layout_of(problem, instance).as_given(blank)
        problem.is_valid(instance, given)
        problem.true_objectives(instance, checked_data(problem, instance), given)


class Validator:
    """Says what is wrong with a solution of one instance, or None."""

    def __init__(self, problem: Problem, instance: Any) -> None:
        self._problem, self._instance, self._layout = problem, instance, layout_of(problem, instance)
        encoding = problem.encoding(instance)
        self._order_length, self._length_at = encoding.order_length * ("order" in problem.parts), encoding.length_at

    def solution_fault(self, solution: Array) -> str | None:
        if fault := self._layout.fault(solution):
            return f"an invalid solution: {fault}"
        if self._order_length and not is_permutation(solution[: self._order_length]):
            return "an invalid solution: the order is not a permutation, as an item is lost or repeated"
        if self._length_at is not None and not self._length_at < solution[self._length_at] <= len(solution):
            return "an invalid solution: its length is out of range"
        try:
            is_valid = self._problem.is_valid(self._instance, self._layout.as_given(solution))
            return None if is_valid else "an invalid solution"
        except Exception as error:
            return f"a solution on which the problem's is_valid raises {error!r}"


class Inspector(Validator):
    """Also says what is wrong with the objectives of one run."""

    def __init__(self, problem: Problem, instance: Any, run: Run) -> None:
        super().__init__(problem, instance)
        self._data, self._signs = run.data, run.signs.tolist()
        self._ideal = (run.signs * (run.search.ideal[: len(run.signs)] if run.has_bounds else -np.inf)).tolist()

    def objectives_fault(self, solution: Array, objectives: Sequence[float]) -> str | None:
        """The decoder must just have decoded the solution. The objectives have the user's signs."""
        try:
            truth = self._problem.true_objectives(self._instance, self._data, self._layout.as_given(solution))
        except Exception as error:
            return f"objectives that the problem cannot account for: {error}"
        if truth is not None and np.shape(truth) != (len(objectives),):
            return f"objectives for which true_objectives gives {brief(truth)}, and not a list of {len(objectives)}"
        for index, (name, value, ideal) in enumerate(zip(self._problem.objectives, objectives, self._ideal)):
            if not math.isfinite(value):
                return f"{name} = {value}; {ASSIGN_THEM}"
            if truth is not None and differ(value, float(truth[index])):
                given, true = (self._problem.shown(self._instance, each)[index] for each in (objectives, truth))
                return f"{name} = {given} for a solution whose true {name} is {true}"
            if (value - ideal) * self._signs[index] < 0 and differ(value, ideal):
                return f"{name} = {value:.15g}, which is better than the ideal of {ideal:.15g} in the problem's bounds"
        return None


def front_fault(
    problem: Problem,
    instance: Any,
    run: Run,
    on_point: Callable[[], None] | None = None,
    most_decodes: int | None = None,
) -> tuple[str, bool] | None:
    """Return the first thing that is wrong with a run's front, and whether only the decoder can be the cause."""
    inspector, is_noisy = Inspector(problem, instance, run), may_be_noisy(problem, run.decoder)
    size = int(run.search.archive_size)
    sample = range(size) if most_decodes is None else np.linspace(0, size - 1, most_decodes).astype(int)
    for index, (stored, solution) in enumerate(zip(run.front().tolist(), run.solutions())):
        if on_point:
            on_point()
        if fault := inspector.solution_fault(solution):  # First, as decoding an invalid solution may crash.
            return fault, False
        failures = run.failures.count
        decoded = run.decode(solution).tolist() if index in sample else None
        if decoded is None or run.failures.count > failures:
            continue
        own = (run.signs * (stored if is_noisy else decoded)).tolist()
        if not run.violation and (fault := inspector.objectives_fault(solution, own)):
            return fault, True
        if not is_noisy and stored != decoded and any(map(differ, stored, decoded)):
            stored, decoded = ((run.signs * each).tolist() for each in (stored, decoded))
            return f"the objectives {stored} for a solution that decodes to {decoded}", False
    return None


def name_suspects(suspects: Sequence[Component]) -> str:
    listed = ", ".join(f"the {entry} ({entry.place})" for entry in suspects)
    if len(suspects) == 1:
        return f"The cause must be {listed}"
    return f"The cause must be one of {listed}; `aad check` with --instances may show which"


def require_valid_front(
    problem: Problem,
    instance: Any,
    run: Run,
    components: Sequence[Component],
    on_point: Callable[[], None] | None,
    most_decodes: int | None,
) -> None:
    decoder = run.decoder
    if run.search.wrong_delta:
        suspects = [entry for entry in components if entry.slot.edit]
        said = "a change that a delta gave was not the decoder's, so the search was stopped and its result is not used"
        raise InvalidFrontError(f"{said}. {name_suspects(suspects)}", suspects)
    if found := front_fault(problem, instance, run, on_point, most_decodes):
        said = f"the search ended with {found[0]}, so its result is not used"
        suspects = [entry for entry in components if not is_ours(entry.function)]
        suspects = [decoder] if found[1] and decoder in suspects else suspects
        if suspects:
            rival = ", unless the problem itself is wrong there" if found[1] and not is_ours(type(problem)) else ""
            raise InvalidFrontError(f"{said}. {name_suspects(suspects)}{rival}", suspects)
        if not is_ours(type(problem)):
            raise InvalidFrontError(f"the problem {problem.name!r}: {said}")
        raise RunError(f"{said}. All its components are built in, so this is a fault in aad")
