"""Tables that time a lot in constant time at each stage, however many sublots it has.

A lot's end at a stage is the longest of the paths that enter it at that or an earlier stage, from the moment at which
its machine there was free. The lengths of those paths depend on the lot's cuts alone, so they are worked out once.
They serve the mirrored shop as well, in which the clock runs backwards from the last stage.

A *turn* is a stage, counted in the direction of the decode. A lot's table has a row for each turn, with

WORK
    The time for which the lot takes up its machine.
LEAD
    The time from the start of its setup to its arrival at the next turn, by which the lots are sorted there.
REACHES
    The paths from its machine's free time to its end at each later turn, in blocks of eight.

The rows are followed by its *dues*: for each turn, the time before which the turns so far do not let it end there.

`data.paths` holds the lots' tables and a spare one, then room for the paths to each sublot of one lot at two stages.
It ends with eight entries of `NO_PATH`, a 0, and seven more. Each window on those starts a path at another stage.
"""

import numpy as np

from aad import Array, copy_entries, kernel, raw
from aad.compiled import load_eight, match_eight, scan_eight, store_eight

from ..instances.data import Data
from ..instances.table_room import LEAD, REACHES, WORK
from ..solution.layout import count_rows, cut_range, row_number, row_start
from .state import terms_of


@kernel
def row_at(data: Data, turn: int, lot: int) -> int:
    return lot * data.table_size + turn * data.row_size


@kernel
def dues_at(data: Data, lot: int) -> int:
    return row_at(data, data.stages, lot)


@kernel
def _fill_reaches(data: Data, solution: Array, lot: int, block: int, mirrored: bool) -> None:
    """Note the paths that enter a lot at one of the eight stages from `block`."""
    cuts, paths, last = raw(solution), raw(data.paths), data.stages - 1
    here, units, fed_from = row_at(data, 0, data.lots + 1), len(data.paths) - 16, 0
    there = here + 8 * data.max_sublots
    for stage in range(block, data.stages):
        terms, (first, stop) = terms_of(data, lot, stage), cut_range(data, solution, lot, stage)
        before, feeder, done = units + max(8 + block - stage, 0), fed_from, 0
        wait, lag, index = terms.setup, terms.lag + terms.hold, first
        while index < stop:
            ahead = scan_eight(cuts, feeder, cuts[index]) if stage > block else 0
            if ahead == 8:
                feeder += 8
                continue
            work, at = (cuts[index] - done) * terms.unit_time, here + 8 * (index - first)
            fed = there + 8 * (feeder + ahead - fed_from) if stage > block else units
            store_eight(paths, at, np.maximum(load_eight(paths, before) + wait, load_eight(paths, fed) + lag) + work)
            before, done, wait, lag, index = at, cuts[index], 0, terms.lag, index + 1
        at = row_at(data, last - stage if mirrored else block, lot) + REACHES + stage - block - 1
        for source in range(min(stage - block, 8)):
            paths[at], at = paths[before + source], at - 1 + (0 if mirrored else data.row_size)
        paths[row_at(data, last - stage if mirrored else stage, lot) + WORK] = terms.work
        here, there, fed_from = there, here, first


@kernel
def _fill_leads(data: Data, solution: Array, lot: int, mirrored: bool, patience: float) -> None:
    cuts, paths = raw(solution), raw(data.paths)
    for turn in range(data.stages - 1):
        stage, row = data.stages - 2 - turn if mirrored else turn, row_at(data, turn, lot)
        upstream, downstream = terms_of(data, lot, stage), terms_of(data, lot, stage + 1)
        first, stop = cut_range(data, solution, lot, stage)
        fed_first, fed_stop = cut_range(data, solution, lot, stage + 1)
        if mirrored:
            before = cuts[stop - 2] if stop - first > 1 else 0
            while fed_stop - 1 > fed_first and cuts[fed_stop - 2] > before:
                fed_stop -= 1
            units = data.units[lot] - (cuts[fed_stop - 2] if fed_stop - 1 > fed_first else 0)
            soonest = units * downstream.unit_time + downstream.lag
        else:
            while cuts[first] < cuts[fed_first]:
                first += 1
            soonest = upstream.setup + cuts[first] * upstream.unit_time
            soonest += downstream.lag + downstream.hold - downstream.setup
        unbroken = paths[row + REACHES] - paths[row + data.row_size + WORK]
        paths[row + LEAD] = soonest + int(patience * (unbroken - soonest))


@kernel
def _end_of_match(solution: Array, at: int, stop: int, known: Array, start: int) -> int:
    """Return where, from `at` on, the cuts first differ from those that are known from `start` on; or past `stop`."""
    shift, same = start - at, 8
    while same == 8 and at < stop:
        same = match_eight(raw(solution), at, raw(known), at + shift)
        at += same
    return at


@kernel
def _lot_start(data: Data, solution: Array, lot: int) -> int:
    return row_start(data, solution, row_number(data, lot, 0))


@kernel
def update_tables(data: Data, solution: Array, mirrored: bool, patience: float) -> None:
    """Work out the table anew for each lot whose cuts are not those of the last call.

    Most changes are taken back at once, so the table that was replaced last is kept as the spare.
    """
    known, spare, paths, aside = data.tabled, data.spare_cuts, data.paths, row_at(data, 0, data.lots)
    end, lot, restored = row_start(data, solution, count_rows(data)), 0, int(spare[0])
    stop = _lot_start(data, solution, restored + 1)
    if restored >= 0 and _end_of_match(solution, _lot_start(data, solution, restored), stop, spare, 1) >= stop:
        copy_entries(paths, aside, paths, row_at(data, 0, restored), data.table_size)
        spare[0] = -1
    else:
        restored = -1
    while lot < data.lots:
        at = _end_of_match(solution, _lot_start(data, solution, lot), end, known, _lot_start(data, known, lot))
        if at >= end:
            break
        while _lot_start(data, solution, lot + 1) <= at:
            lot += 1
        if lot != restored:
            if lot != spare[0]:
                spare[0], start = lot, _lot_start(data, known, lot)
                copy_entries(known, start, spare, 1, _lot_start(data, known, lot + 1) - start)
                copy_entries(paths, row_at(data, 0, lot), paths, aside, data.table_size)
            for block in range(0, max(data.stages - 1, 1), 8):
                _fill_reaches(data, solution, lot, block, mirrored)
            _fill_leads(data, solution, lot, mirrored, patience)
        lot += 1
    if lot:
        copy_entries(solution, data.offsets_at, known, data.offsets_at, end - data.offsets_at)
