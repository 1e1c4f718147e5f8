"""Walking from solution to solution by moves, each judged by the problem's delta if it has one, else decoded whole."""

from typing import NamedTuple

import numpy as np

from aad.compiler.kernels import kernel, large_kernel
from aad.compiler.native import address_of, words_at
from aad.compiler.state import DELTA, FACTS, ONLY_MAKE, ONLY_PROPOSE, SMOOTH
from aad.kernels.archive import is_covered
from aad.kernels.arrays import copy_scores, copy_solution, new_solutions
from aad.kernels.budget import spend
from aad.kernels.calls import apply_move, call_row, evaluate
from aad.kernels.feasibility import is_feasible, penalise
from aad.types import Array, Search

MOST_UNCHECKED = 500
TOLERANCE = 1e-6  # Relative. Rounding errors add up between two checks.
NO_VIOLATION = 1e-9  # What rounding may leave of a violation that deltas have taken away.


class Walker(NamedTuple):
    """One solution that changes move by move. Make it with `new_walker`.

    Attributes
    ----------
    solution
        Where it is. After writing to this, call `measure_walker`.
    here, there
        The measures of the solution, and of the latest move that was tried: the objectives, the guide, and last the
        violation. Unlike scores, they keep the objectives of an infeasible solution. They are inf for one of no use.
    trial, scores
        Room for aad's own use.
    """

    solution: Array
    here: Array
    there: Array
    trial: Array
    scores: Array


@kernel
def new_walker(search: Search) -> Walker:
    """Return a `Walker`, whose solution is yet to be filled."""
    solutions, measures = new_solutions(search, 2), np.full((3, search.objective_count + 2), np.inf)
    return Walker(solutions[0], measures[0], measures[1], solutions[1], measures[2])


@kernel
def _fact(search: Search, move: int, column: int) -> int:
    return int(words_at(search.move_facts, search.move_count * FACTS)[move * FACTS + column])


@kernel
def has_delta(search: Search, move: int) -> bool:
    """Tell whether `try_move` can judge a move without the decoder."""
    return _fact(search, move, DELTA) >= 0


@kernel
def is_smooth(search: Search, move: int) -> bool:
    """Tell whether a move changes only real variables, so that its steps can be as small as they like."""
    return _fact(search, move, SMOOTH) == 1


@kernel
def _measure(search: Search, solution: Array, measures: Array) -> None:
    count = search.objective_count
    evaluate(search, solution, measures)
    has_guide = measures[count] != measures[0] and search.delta_count == 0  # A delta says nothing of the guide.
    measures[count + 1] = 0.0
    if not is_feasible(measures) and measures[0] < np.inf:
        measures[count + 1] = min(search.violation[0], 1e30)
        for index in range(count):  # A decoder need not finish with an infeasible solution.
            value = search.decoded[index]
            measures[index] = value if abs(value) < np.inf else search.ideal[index] + search.scale[index]
    if not has_guide:
        measures[count] = measures[0]


@kernel
def measure_walker(search: Search, walker: Walker) -> None:
    """Evaluate the walker's solution into ``walker.here``."""
    _measure(search, walker.solution, walker.here)
    search.unchecked = 0


@large_kernel
def _confirm(search: Search, walker: Walker, move: int) -> None:
    """Make the pending edit on a copy, and hold what the deltas have added up to against the decoder."""
    solution, here, there, trial, predicted = walker
    count = search.objective_count
    copy_scores(there, predicted)
    copy_solution(search, solution, trial)
    call_row(search, search.move_row + move, address_of(trial), ONLY_MAKE, 0)
    _measure(search, trial, there)
    for index in range(count + 2 if there[0] < np.inf else 0):
        typical = search.step[index] if index < count else search.step[0] if index == count else 1.0
        if not abs(there[index] - predicted[index]) <= TOLERANCE * (abs(there[index]) + abs(here[index]) + typical):
            search.wrong_delta = search.stopped = 1
        here[index] += there[index] - predicted[index]
    here[count + 1] = here[count + 1] if here[count + 1] > NO_VIOLATION else 0.0
    search.unchecked = 0


@kernel
def try_move(search: Search, walker: Walker, move: int) -> bool:
    """Draw a neighbour by a move, and put its measures into ``walker.there``. It counts as one evaluation.

    Returns False, and counts nothing, if the move found nothing to change. Whatever enters the archive is decoded.
    """
    solution, here, there, trial, scores = walker
    count, delta = search.objective_count, _fact(search, move, DELTA)
    search.pending_move = -1
    if delta < 0 or search.stopped or here[0] == np.inf:
        copy_solution(search, solution, trial)
        if not apply_move(search, move, trial):
            return False
        _measure(search, trial, there)
        return True
    if call_row(search, search.move_row + move, address_of(solution), ONLY_PROPOSE, 0) == 0:
        return False
    call_row(search, delta, address_of(solution), address_of(there), 0)
    for index in range(count):
        scores[index] = there[index] = here[index] + search.signs[index] * there[index]
    violation = here[count + 1] + search.violation[0]
    there[count], there[count + 1] = there[0], violation if violation > NO_VIOLATION else 0.0
    penalise(scores[:count], there[count + 1])
    if search.unchecked > MOST_UNCHECKED or not is_covered(search, scores):
        _confirm(search, walker, move)
    else:
        search.pending_move = move
        spend(search, 1)
    return True


@kernel
def take_move(search: Search, walker: Walker) -> None:
    """Go on to the neighbour of the latest `try_move`."""
    if search.pending_move < 0:
        copy_solution(search, walker.trial, walker.solution)
    else:
        call_row(search, search.move_row + search.pending_move, address_of(walker.solution), ONLY_MAKE, 0)
        search.pending_move, search.unchecked = -1, search.unchecked + 1
    copy_scores(walker.there, walker.here)
