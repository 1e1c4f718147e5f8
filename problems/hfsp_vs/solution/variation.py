"""The paper's moves on sublots and its split crossover."""

from aad import Array, Categorical, Generator, Real, another, below, component, copy_entries, kernel
from aad.compiled import address_of, integers_at
from aad.operators import insert, swap

from ..instances.data import Data
from .layout import SLACK, count_rows, row_start, set_row_start
from .splits import conform_lots, most_sublots, random_split_lot, read_splits, remove_cut, write_splits

MOST_MOVED = 5
OPENS = Categorical((False, True), meaning="whether units may also go to an empty sublot, and so open it")


@kernel
def _open_sublot(draft: Array, row: int, column: int) -> None:
    """Put an empty sublot before the one that ends at this column."""
    draft[row, 0] += 1
    for later in range(draft[row, 0], column - 1, -1):
        draft[row, later] = draft[row, later - 1] if later > 1 else 0


@kernel
def _transfer(draft: Array, row: int, slots: int, container: int, rng: Generator) -> None:
    """The taker is one of `slots` sublots, of which those beyond the row's own are empty."""
    count = draft[row, 0]
    giver = 1 + below(rng, count)
    taker = 1 + another(rng, slots, giver - 1)
    size = draft[row, giver] - (draft[row, giver - 1] if giver > 1 else 0)
    amount = min(size, container * below(rng, MOST_MOVED + 1))
    if amount == 0:
        return
    if taker > count:
        taker = 1 + below(rng, count + 1)
        giver += int(taker <= giver)
        _open_sublot(draft, row, taker)
    for column in range(min(giver, taker), max(giver, taker)):
        draft[row, column] += amount if taker < giver else -amount
    if amount == size:
        remove_cut(draft, row, giver)


@component("move", problem="hfsp_vs", default=True, opens=OPENS)
@kernel
def change(instance: Data, solution: Array, rng: Generator, opens: bool) -> None:
    """In a split lot, move 0 to 5 units, or containers, between two random sublots at every stage.

    With `opens`, any lot may be drawn. Equal sublots leave no such freedom, so there a lot gains or loses one sublot.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    lot = below(rng, instance.lots) if instance.equal or opens else random_split_lot(instance, solution, rng)
    if lot < 0:
        return
    draft = read_splits(instance, solution, lot, 0)
    if instance.equal:
        draft[0, 0] = max(1, min(draft[0, 0] + 2 * below(rng, 2) - 1, most_sublots(instance, lot)))
    else:
        for row in range(instance.rows_per_lot):
            slots = max(draft[row, 0], most_sublots(instance, lot) if opens else 0)
            if slots > 1:
                _transfer(draft, row, slots, instance.container[lot], rng)
    write_splits(instance, solution, lot, draft)


@component("move", problem="hfsp_vs", default=True, opens=OPENS)
def insert_change(instance: Data, solution: Array, order: Array, rng: Generator, opens: bool) -> None:
    """`insert`, then `change`.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    insert(order, rng)
    change(instance, solution, rng, opens)


@component("move", problem="hfsp_vs", default=True, opens=OPENS)
def swap_change(instance: Data, solution: Array, order: Array, rng: Generator, opens: bool) -> None:
    """`swap`, then `change`.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    swap(order, rng)
    change(instance, solution, rng, opens)


@component(
    "split_crossover",
    problem="hfsp_vs",
    default=True,
    selection_probability=Real(0, 1, default=0.7, meaning="the better parent's chance"),
)
def rows(
    instance: Data, first: Array, second: Array, child: Array, rng: Generator, selection_probability: float
) -> None:
    """Take each lot's sublots at each stage from the better parent with this probability, else from the other.

    Source: Zhang, Meng, Sang and Lu (2022).
    """
    threshold, coins = int(selection_probability * 65536), 0
    position, distance = row_start(instance, child, 0), address_of(first) - address_of(second)
    for number in range(count_rows(instance)):
        coins = below(rng, 1 << 48) if number % 3 == 0 else coins >> 16
        # Chosen by arithmetic, as a branch on the coin would often be mispredicted.
        parent = integers_at(address_of(second) + distance * int(coins & 0xFFFF < threshold), len(first))
        start = row_start(instance, parent, number)
        count = row_start(instance, parent, number + 1) - start
        # A fixed size needs no loop; later rows overwrite the rest.
        copy_entries(parent, start, child, position, SLACK)
        if count > SLACK:
            copy_entries(parent, start, child, position, count)
        position += count
        set_row_start(instance, child, number + 1, position)
    if len(instance.skipped):
        conform_lots(instance, child)
