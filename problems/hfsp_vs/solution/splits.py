"""Reading and writing a lot's sublots.

Components edit a draft: ``draft[row, 0]`` is the row's number of sublots, and its cuts follow from column 1.
There is a row for each stage, or a single row if sublots are consistent or equal.

The public functions here were released with the name `shop` for what is called `data` everywhere else.
"""

from aad import Array, Generator, below, copy_entries, kernel, large_kernel, raw

from ..instances.coupled_data import LIMIT, MUST_SPLIT, SLOWEST, UPSTREAM
from ..instances.data import COUPLED, Data
from ..instances.rich_data import SKIPS
from .layout import count_rows, is_split, row_number, row_start, set_row_start


@kernel
def most_sublots(shop: Data, lot: int) -> int:
    """Return how many sublots a lot may have at one stage."""
    units, container = shop.units[lot], shop.container[lot]
    return int(min(shop.max_sublots, units if container == 1 else (units + container - 1) // container))


@kernel
def random_split_lot(data: Data, solution: Array, rng: Generator) -> int:
    """Return a uniformly drawn lot that has two or more sublots somewhere, or -1."""
    rows = count_rows(data)
    if row_start(data, solution, rows) - row_start(data, solution, 0) == rows:
        return -1
    lot = below(rng, data.lots)
    while not is_split(data, solution, lot):
        lot = below(rng, data.lots)
    return lot


@kernel
def read_splits(shop: Data, solution: Array, lot: int, copy: int = 0) -> Array:
    """Return a lot's sublots as a draft. There are two drafts; `copy` picks which one is overwritten."""
    draft, entries, number = shop.draft[copy], raw(solution), row_number(shop, lot, 0)
    for row in range(shop.rows_per_lot):
        first = row_start(shop, solution, number + row)
        draft[row, 0] = count = row_start(shop, solution, number + row + 1) - first
        for index in range(count):
            draft[row, index + 1] = entries[first + index]
    return draft  # type: ignore[no-any-return]


@kernel
def split_evenly(draft: Array, row: int, units: int, count: int) -> None:
    """Give a row `count` sublots whose sizes differ by at most one."""
    draft[row, 0] = count
    for index in range(1, count + 1):
        draft[row, index] = index * (units // count) + min(index, units % count)


@kernel
def honour_equal(data: Data, lot: int, draft: Array) -> None:
    if data.equal:
        split_evenly(draft, 0, data.units[lot], draft[0, 0])


@kernel
def _fill_containers(data: Data, lot: int, draft: Array, row: int) -> None:
    units, size, count, kept = data.units[lot], data.container[lot], min(draft[row, 0], most_sublots(data, lot)), 0
    if data.equal:
        split_evenly(draft, row, (units + size - 1) // size, count)
    for column in range(1, count):
        cut = size * (draft[row, column] if data.equal else (draft[row, column] + size // 2) // size)
        if (draft[row, kept] if kept else 0) < cut < units:
            kept += 1
            draft[row, kept] = cut
    draft[row, 0], draft[row, kept + 1] = kept + 1, units


@kernel
def _waits_too_long(draft: Array, row: int, pace: int, limit: int) -> bool:
    """Tell whether some unit must wait too long for the rest of its sublot, or for those that came with it."""
    oldest = 1
    for column in range(1, draft[row, 0] + 1):
        done = draft[row, column - 1] if column > 1 else 0
        while draft[row - 1, oldest] <= done:
            oldest += 1
        newest = oldest
        while draft[row - 1, newest] < draft[row, column]:
            newest += 1
        earlier = done - (draft[row - 1, oldest - 1] if oldest > 1 else 0)
        if pace * max(draft[row - 1, newest] - draft[row - 1, oldest], earlier) > limit:
            return True
    return False


@kernel
def _repeat_row(draft: Array, row: int) -> None:
    for column in range(draft[row - 1, 0] + 1):
        draft[row, column] = draft[row - 1, column]


@large_kernel
def _keep_flowing(data: Data, lot: int, draft: Array, row: int) -> None:
    """Sublots that pass on as they come need never wait."""
    facts, own = raw(data.lot_facts[lot]), raw(data.operations[lot, row])
    if row > 0 and own[UPSTREAM] >= 0:
        if facts[MUST_SPLIT] or _waits_too_long(draft, row, facts[SLOWEST], own[LIMIT]):
            _repeat_row(draft, row)
    elif facts[MUST_SPLIT] and draft[row, 0] == 1 and most_sublots(data, lot) > 1:
        size = data.container[lot]
        add_cut(draft, row, ((data.units[lot] + size - 1) // size + 1) // 2 * size, 2)


@large_kernel
def _constrain(data: Data, lot: int, draft: Array) -> None:
    for row in range(data.rows_per_lot):
        at, skips = data.fixed_row[lot, row], data.rows_per_lot > 1 and data.role[row, lot] == SKIPS
        if at >= 0:
            for column in range(data.kept[at] + 1):
                draft[row, column] = data.kept[at + column]
        elif skips and row == 0:
            draft[row, 0], draft[row, 1] = 1, data.units[lot]
        elif skips:
            _repeat_row(draft, row)
        else:
            if data.equal or data.container[lot] > 1:
                _fill_containers(data, lot, draft, row)
            if data.features & COUPLED:
                _keep_flowing(data, lot, draft, row)


@kernel
def conform(data: Data, lot: int, draft: Array) -> None:
    """Make a draft keep the shop's rules on equal sublots, containers, skipped stages, begun work and waiting."""
    if data.constrained:
        _constrain(data, lot, draft)
    else:
        honour_equal(data, lot, draft)


@kernel
def write_splits(shop: Data, solution: Array, lot: int, draft: Array) -> bool:
    """Store a draft, and tell whether that changed anything.

    If sublots must be equal, only its count matters. Cuts are rounded to whole containers.
    """
    conform(shop, lot, draft)
    entries, number, rows = raw(solution), row_number(shop, lot, 0), shop.rows_per_lot
    position, old_end = row_start(shop, solution, number), row_start(shop, solution, number + rows)
    growth = position - old_end
    for row in range(rows):
        growth += draft[row, 0]
    if growth != 0:
        copy_entries(
            solution, old_end, solution, old_end + growth, row_start(shop, solution, count_rows(shop)) - old_end
        )
        for later in range(number + rows, count_rows(shop) + 1):
            set_row_start(shop, solution, later, row_start(shop, solution, later) + growth)
    changed = growth != 0
    for row in range(rows):
        set_row_start(shop, solution, number + row, position)
        for index in range(draft[row, 0]):
            changed |= entries[position + index] != draft[row, index + 1]
            entries[position + index] = draft[row, index + 1]
        position += draft[row, 0]
    return bool(changed)


@large_kernel
def conform_lots(data: Data, solution: Array) -> None:
    """For components that write rows themselves, without `write_splits`."""
    for lot in range(data.lots):
        write_splits(data, solution, lot, read_splits(data, solution, lot, 1))


@kernel
def find_cut(draft: Array, row: int, cut: int) -> int:
    """Return the column of a cut in a row, or 0."""
    for column in range(1, draft[row, 0] + 1):
        if draft[row, column] == cut:
            return column
    return 0


@kernel
def add_cut(draft: Array, row: int, cut: int, most: int) -> None:
    """Cut a row after `cut` units, unless it is cut there, is full, or ends before."""
    count = draft[row, 0]
    if count >= most or not 0 < cut < draft[row, count] or find_cut(draft, row, cut):
        return
    column = count
    while column > 0 and draft[row, column] > cut:
        draft[row, column + 1] = draft[row, column]
        column -= 1
    draft[row, column + 1] = cut
    draft[row, 0] = count + 1


@kernel
def remove_cut(draft: Array, row: int, column: int) -> None:
    """Join the sublot that ends at this column with the next."""
    draft[row, 0] -= 1
    for index in range(column, draft[row, 0] + 1):
        draft[row, index] = draft[row, index + 1]


@kernel
def copy_draft(source: Array, target: Array) -> None:
    for row in range(len(source)):
        for column in range(source[row, 0] + 1):
            target[row, column] = source[row, column]
