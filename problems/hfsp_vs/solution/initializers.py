"""The paper's split and order initializers, and the unsplit start."""

import numpy as np

from aad import (
    Array,
    Generator,
    Search,
    below,
    component,
    evaluate_prefix,
    insert_best,
    kernel,
    new_scores,
    relocate,
    remaining,
    shuffle,
    sort_by,
)

from ..instances.data import Data
from ..timing.state import terms_of
from .layout import count_rows, row_number, row_start, set_row_start
from .splits import conform_lots, honour_equal, most_sublots, split_evenly

RESTRICTED_SHARE = 0.2  # GRASP lists the lots in the best fifth of the range of increases.


@kernel
def _append_row(data: Data, solution: Array, lot: int, row: int, draft: Array) -> None:
    """Write the first row of a draft. Rows must come in order, which spares shifting all that follows."""
    honour_equal(data, lot, draft)
    number = row_number(data, lot, row)
    start = row_start(data, solution, number)
    for index in range(draft[0, 0]):
        solution[start + index] = draft[0, index + 1]
    set_row_start(data, solution, number + 1, start + draft[0, 0])
    if data.constrained and number == count_rows(data) - 1:
        conform_lots(data, solution)


@kernel
def _append_sublot(draft: Array, size: int) -> None:
    if size > 0:
        count = draft[0, 0]
        draft[0, count + 1] = size + (draft[0, count] if count else 0)
        draft[0, 0] = count + 1


@component("split_initializer", "RI", problem="hfsp_vs", default=True)
def random_sizes(instance: Data, solution: Array, rng: Generator) -> None:
    """Each size uniform from 0 to what is left; the last sublot takes the rest.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    draft = instance.draft[0]
    for lot in range(instance.lots):
        for row in range(instance.rows_per_lot):
            draft[0, 0], left, draws = 0, instance.units[lot], 0
            while left > 0:
                draws += 1
                size = left if draws >= instance.max_sublots else below(rng, left + 1)
                _append_sublot(draft, size)
                left -= size
            _append_row(instance, solution, lot, row, draft)


@component("split_initializer", "UI", problem="hfsp_vs")
def uniform_sizes(instance: Data, solution: Array) -> None:
    """As many near-equal sublots as are allowed.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    draft = instance.draft[0]
    for lot in range(instance.lots):
        split_evenly(draft, 0, instance.units[lot], most_sublots(instance, lot))
        for row in range(instance.rows_per_lot):
            _append_row(instance, solution, lot, row, draft)


@component("split_initializer", "MI", problem="hfsp_vs")
def mixed_sizes(instance: Data, solution: Array, rng: Generator) -> None:
    """UI, then a uniform amount moves within each pair of opposite sublots, and the sizes are shuffled.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    draft, count = instance.draft[0], instance.max_sublots
    sizes = np.empty(count, np.int32)
    for lot in range(instance.lots):
        for row in range(instance.rows_per_lot):
            for index in range(count):
                sizes[index] = instance.units[lot] // count + int(index < instance.units[lot] % count)
            for index in range(count // 2):
                giver = index if rng.random() < 0.5 else count - 1 - index
                amount = below(rng, sizes[giver] + 1)
                sizes[giver] -= amount
                sizes[count - 1 - giver] += amount
            shuffle(sizes, rng)
            draft[0, 0] = 0
            for size in sizes:
                _append_sublot(draft, int(size))
            _append_row(instance, solution, lot, row, draft)


@component("split_initializer", problem="hfsp_vs")
def unsplit(solution: Array) -> None:
    """One sublot everywhere, as the blank solution has it."""


@kernel
def _sort_by_work(data: Data, order: Array, stages: int, sign: int) -> None:
    work = np.zeros(data.lots, np.int64)
    for stage in range(stages):
        for lot in range(data.lots):
            work[lot] += sign * terms_of(data, lot, stage).work
    sort_by(order, work)


@kernel
def _insert_in_turn(search: Search, solution: Array, lots: int) -> None:
    for placed in range(2, lots + 1):
        if remaining(search) > 1:
            insert_best(search, solution, placed)


@kernel
def _append_greedily(search: Search, solution: Array, order: Array, rng: Generator) -> None:
    shuffle(order, rng)
    scores, costs = new_scores(search, 1)[0], np.empty(len(order))
    for position in range(len(order) - 1):
        least, most = np.inf, -np.inf
        for candidate in range(position, len(order)):
            order[position], order[candidate] = order[candidate], order[position]
            evaluate_prefix(search, solution, position + 1, scores)
            order[position], order[candidate] = order[candidate], order[position]
            if scores[0] == np.inf:
                return
            costs[candidate], least, most = scores[0], min(least, scores[0]), max(most, scores[0])
        pick, listed = position, 0
        for candidate in range(position, len(order)):
            if costs[candidate] <= least + RESTRICTED_SHARE * (most - least):
                listed += 1
                pick = candidate if below(rng, listed) == 0 else pick
        relocate(order, pick, position)


@component("order_initializer", "SPT", problem="hfsp_vs")
def shortest_first(instance: Data, order: Array) -> None:
    """Lots by rising total work.

    Source: aad's reading of Zhang, Meng, Sang and Lu (2022).
    """
    _sort_by_work(instance, order, instance.stages, 1)


@component("order_initializer", "VSPT", problem="hfsp_vs")
def shortest_start_first(instance: Data, order: Array) -> None:
    """Lots by rising work in the first half of the stages.

    Source: aad's reading of Zhang, Meng, Sang and Lu (2022).
    """
    _sort_by_work(instance, order, max(1, instance.stages // 2), 1)


@component("order_initializer", "NEH", problem="hfsp_vs", uses=["inserter"])
def neh(search: Search, instance: Data, solution: Array, order: Array) -> None:
    """Insert lots by falling total work, each where the decoder likes it best.

    Source: after Nawaz, Enscore and Ham (1983).
    """
    _sort_by_work(instance, order, instance.stages, -1)
    _insert_in_turn(search, solution, len(order))


@component("order_initializer", "GRASP", problem="hfsp_vs")
def grasp(search: Search, solution: Array, order: Array, rng: Generator) -> None:
    """Append a random lot from among those that add least to the first objective.

    Source: aad's reading of Zhang, Meng, Sang and Lu (2022).
    """
    _append_greedily(search, solution, order, rng)


@component("order_initializer", "GRASP_NEH", problem="hfsp_vs", uses=["inserter"])
def grasp_neh(search: Search, solution: Array, order: Array, rng: Generator) -> None:
    """Insert lots as NEH does, in the order that GRASP gives.

    Source: aad's reading of Zhang, Meng, Sang and Lu (2022).
    """
    _append_greedily(search, solution, order, rng)
    _insert_in_turn(search, solution, len(order))
