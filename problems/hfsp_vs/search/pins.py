"""Fixing a decoder's plan in the solution, for the improvers that change plans directly."""

from aad import Array, Search, evaluate, kernel

from ..instances.data import Data
from ..solution.layout import is_pinned, lot_of, pin_at, set_pin


@kernel
def pin_plan(search: Search, data: Data, solution: Array, scores: Array) -> None:
    if not is_pinned(data, solution):
        evaluate(search, solution, scores)
        for stage in range(data.stages):
            for position in range(data.lots):
                set_pin(data, solution, stage, position, data.plan[stage, position])


@kernel
def follow_first_stage(data: Data, solution: Array) -> None:
    """A solution stays pinned only while its order is that of the first stage's pins."""
    for position in range(data.lots):
        solution[position] = lot_of(pin_at(data, solution, 0, position))
