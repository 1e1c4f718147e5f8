"""Annealing each lot's cuts on the soft makespan, with the machines' sequences pinned."""

import math

import numpy as np

from aad import Array, Generator, below, kernel, large_kernel

from ..instances.data import Data
from ..solution.layout import is_split, lot_of, machine_of, pin_at, row_of
from ..solution.splits import conform, copy_draft, most_sublots, read_splits, write_splits
from ..timing.forward import needs_machine
from ..timing.soft import AFTER, BEFORE, BEYOND, END, FREE, HEADS, NEVER, TAILS, growth, through_lot
from .edits import add_across, remove_across, resplit_across, shift_across


@kernel
def _accepts(cost: float, heat: float, rng: Generator) -> bool:
    return cost <= 0 or (cost < 12 * heat and rng.random() < math.exp(-cost / heat))


@kernel
def _count(data: Data, lot: int, draft: Array) -> int:
    """Return the sublots beyond one at each stage."""
    total = 0
    for stage in range(data.stages):
        total += draft[row_of(data, stage), 0] - 1
    for stage in range(data.stages if data.constrained else 0):
        total -= 0 if needs_machine(data, lot, stage) else draft[row_of(data, stage), 0] - 1
    return total


@kernel
def _edit(data: Data, lot: int, draft: Array, split: bool, extend: float, rng: Generator) -> None:
    way, stage = below(rng, 8 if split else 3), 1 + below(rng, data.stages - 1)
    if way < 2:
        add_across(data, lot, stage, draft, extend, rng)
    elif way < 3:
        resplit_across(data, lot, stage, draft, extend, rng)
    elif way < 5:
        remove_across(draft, rng)
    else:
        shift_across(draft, data.container[lot], rng)
    conform(data, lot, draft)


@large_kernel
def recut(
    data: Data,
    solution: Array,
    rate: float,
    total: float,
    soft: Array,
    links: Array,
    price: float,
    heat: float,
    tries: int,
    extend: float,
    allowance: int,
    rng: Generator,
) -> int:
    """Anneal each lot's cuts in turn, the more the more paths run through it. Return the candidates judged.

    The neighbours' heads and tails may lag behind a change to another lot; the decoder has the last word.
    """
    around, judged, first_machine = np.empty((3, data.stages)), 0, np.empty((data.stages, data.lots))
    for stage in range(data.stages):
        for position in range(data.lots):
            pin = pin_at(data, solution, stage, position)
            free = data.busy_until[stage, machine_of(pin)] * rate
            first_machine[stage, lot_of(pin)] = free if needs_machine(data, lot_of(pin), stage) else NEVER
    for position in range(data.lots):
        lot = solution[position]
        if most_sublots(data, lot) < 2:
            continue
        for stage in range(data.stages):
            before, after = links[BEFORE, stage, lot], links[AFTER, stage, lot]
            around[FREE, stage] = soft[HEADS, stage, before] if before >= 0 else first_machine[stage, lot]
            around[BEYOND, stage] = soft[TAILS, stage, after] if after >= 0 else NEVER
        draft, trial = read_splits(data, solution, lot, 0), data.draft[1]
        old, count = through_lot(data, lot, draft, rate, around), _count(data, lot, draft)
        share, changed, earlier = math.exp(min(old - total, 0.0)), False, judged
        wanted = tries * (share + 0.25 * is_split(data, solution, lot))
        for _ in range(min(int(wanted + rng.random()), allowance - judged)):
            copy_draft(draft, trial)
            _edit(data, lot, trial, count > 0, extend, rng)
            new, new_count = through_lot(data, lot, trial, rate, around), _count(data, lot, trial)
            cost, judged = growth(old, new, total), judged + 1
            if _accepts(cost + price * (new_count - count), heat, rng):
                copy_draft(trial, draft)
                total, old, count, changed = total + cost, new, new_count, True
        if changed:
            write_splits(data, solution, lot, draft)
        if judged > earlier:  # `around` holds the ends of the last candidate.
            through_lot(data, lot, draft, rate, around)
        for stage in range(data.stages):
            soft[HEADS, stage, lot] = around[END, stage]
    return judged
