"""The budget of a search, shared by all frameworks."""

from aad.compiler.kernels import kernel
from aad.compiler.native import call_python
from aad.compiler.state import CHECKPOINT
from aad.types import Search


@kernel
def running(search: Search) -> bool:
    """Tell whether any budget is left."""
    return not search.stopped


@kernel
def remaining(search: Search) -> int:
    """Return how many evaluations may still be made."""
    return 0 if search.stopped else int(search.max_evaluations - search.evaluations)


@kernel
def progress(search: Search) -> float:
    """Return the share of the budget that is used, from 0 to 1."""
    if search.stopped:
        return 1.0
    return float(max(search.time_share, search.evaluations / search.max_evaluations))


@kernel
def spend(search: Search, evaluations: int) -> None:
    """Count candidates that a component has judged without `evaluate`. Now and then this looks at the clock."""
    search.evaluations += evaluations
    search.countdown -= 1
    if search.evaluations >= search.max_evaluations:
        search.stopped = 1
    if search.countdown <= 0:
        call_python(search.python, CHECKPOINT, 0, 0, 0, 0)
