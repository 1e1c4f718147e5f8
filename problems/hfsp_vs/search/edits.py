"""Edits to one lot's draft. A cut helps only where the next stage has it too, so each edit spans stages."""

from aad import Array, Generator, Real, below, kernel, large_kernel

from ..instances.data import Data
from ..instances.rich_data import SKIPS
from ..solution.layout import row_of
from ..solution.splits import add_cut, find_cut, most_sublots, remove_cut

EXTEND = 0.45
EXTENSION = Real(
    0.1, 0.98, default=EXTEND, meaning="the chance that a change of sublots takes in one more stage, each way"
)


@large_kernel
def _span(data: Data, lot: int, stage: int, extend: float, rng: Generator) -> tuple[int, int]:
    """Draw a first and a last stage around the transfer into `stage`."""
    first, last = max(stage - 1, 0), stage
    while data.constrained and first > 0 and data.role[first, lot] == SKIPS:
        first -= 1
    while data.constrained and last < data.stages - 1 and data.role[last, lot] == SKIPS:
        last += 1
    if rng.random() < 0.15:
        return (0, last) if rng.random() < 0.5 else (first, data.stages - 1)
    while first > 0 and rng.random() < extend:
        first -= 1
    while last < data.stages - 1 and rng.random() < extend:
        last += 1
    return first, last


@large_kernel
def _rows_with(draft: Array, row: int, cut: int) -> tuple[int, int]:
    first = last = row
    while first > 0 and find_cut(draft, first - 1, cut):
        first -= 1
    while last < len(draft) - 1 and find_cut(draft, last + 1, cut):
        last += 1
    return first, last


@large_kernel
def _random_cut(draft: Array, rng: Generator) -> tuple[int, int]:
    """Return the row and the position of a uniformly drawn cut; the position is 0 if the lot is unsplit."""
    total = 0
    for row in range(len(draft)):
        total += draft[row, 0] - 1
    ticket = below(rng, total)
    for row in range(len(draft)):
        if ticket < draft[row, 0] - 1:
            return row, int(draft[row, ticket + 1])
        ticket -= draft[row, 0] - 1
    return 0, 0


@kernel
def add_across(data: Data, lot: int, stage: int, draft: Array, extend: float, rng: Generator) -> None:
    """Make a new cut around a stage, or carry an existing cut to one more stage."""
    most = most_sublots(data, lot)
    row, cut = _random_cut(draft, rng)
    if cut and len(draft) > 1 and rng.random() < 0.4:
        first, last = _rows_with(draft, row, cut)
        before = first > 0 and (last == len(draft) - 1 or rng.random() < 0.5)
        add_cut(draft, first - 1 if before else min(last + 1, len(draft) - 1), cut, most)
        return
    first, last = _span(data, lot, stage, extend, rng)
    row = row_of(data, stage)
    column = 1 + below(rng, draft[row, 0])
    start = draft[row, column - 1] if column > 1 else 0
    upstream, here = data.unit_time[max(stage - 1, 0), lot] + 0.1, data.unit_time[stage, lot] + 0.1
    share = upstream / (upstream + here) if rng.random() < 0.5 else rng.random()
    cut = start + max(1, int(share * (draft[row, column] - start) + 0.5))
    for row in range(row_of(data, first), row_of(data, last) + 1):
        add_cut(draft, row, cut, most)


@kernel
def remove_across(draft: Array, rng: Generator) -> None:
    """Remove a cut from all the neighbouring stages that have it, or from those at one end."""
    row, cut = _random_cut(draft, rng)
    if cut:
        first, last = _rows_with(draft, row, cut)
        way = below(rng, 5)
        first, last = ((first, last), (first, row), (row, last), (first, first), (last, last))[way]
        for row in range(first, last + 1):
            remove_cut(draft, row, find_cut(draft, row, cut))


@kernel
def shift_across(draft: Array, container: int, rng: Generator) -> None:
    """Move a cut at all the neighbouring stages that have it; at times all later or earlier cuts go along."""
    row, cut = _random_cut(draft, rng)
    if not cut:
        return
    first, last = _rows_with(draft, row, cut)
    distance = container + int(rng.random() ** 3 * 0.15 * draft[row, draft[row, 0]])
    distance *= 2 * below(rng, 2) - 1
    way = below(rng, 6)
    low, high = 1 if way == 0 else cut, draft[row, draft[row, 0]] - 1 if way == 1 else cut
    for row in range(first, last + 1):
        count, kept, units = draft[row, 0], 0, draft[row, draft[row, 0]]
        for column in range(1, count):
            moved = draft[row, column] + (distance if low <= draft[row, column] <= high else 0)
            if (draft[row, kept] if kept else 0) < moved < units:  # A cut that is overtaken disappears.
                kept += 1
                draft[row, kept] = moved
        draft[row, 0], draft[row, kept + 1] = kept + 1, units


@kernel
def split_geometrically(draft: Array, row: int, units: int, count: int, ratio: float) -> None:
    """Give a row `count` sublots, each `ratio` times the one before."""
    ratio = min(max(ratio, 0.01 ** (30 / max(count, 30))), 100 ** (30 / max(count, 30)))  # Keeps the sum finite.
    total, size = 0.0, 1.0
    for _ in range(count):
        total, size = total + size, size * ratio
    reached, size, cut = 0.0, units / total, 0
    for column in range(1, count + 1):
        reached, size = reached + size, size * ratio
        cut = min(max(cut + 1, int(reached + 0.5)), units - count + column)
        draft[row, column] = cut
    draft[row, 0], draft[row, count] = count, units


@kernel
def pace_ratio(data: Data, lot: int, first: int, last: int) -> float:
    """Return the growth from sublot to sublot that best suits the same split at stages `first` to `last`."""
    inner = 0.1
    for stage in range(first + 1, last):
        inner += data.unit_time[stage, lot]
    return float((inner + data.unit_time[last, lot]) / (inner + data.unit_time[first, lot]))


@kernel
def resplit_across(data: Data, lot: int, stage: int, draft: Array, extend: float, rng: Generator) -> None:
    """Split a span of stages anew, geometrically, with about as many sublots as it had."""
    first, last = _span(data, lot, stage, extend, rng)
    row, cut = _random_cut(draft, rng)
    if cut and len(draft) > 1 and rng.random() < 0.5:
        first, last = _rows_with(draft, row, cut)
        stage = row
    count = draft[row_of(data, stage), 0] + below(rng, 3) - 1
    count = min(max(count, 1 if cut else 2), most_sublots(data, lot))
    ratio = pace_ratio(data, lot, first, last)
    if last > first + 1 and rng.random() < 0.5:
        inner = first + below(rng, last - first)
        ratio = pace_ratio(data, lot, inner, inner + 1 + below(rng, last - inner))
    for row in range(row_of(data, first), row_of(data, last) + 1):
        split_geometrically(draft, row, data.units[lot], count, ratio)
