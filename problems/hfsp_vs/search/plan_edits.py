"""An improver that pins the plan and anneals it by whole decodes, so that it suits every shop and objective."""

import math

from aad import (
    Array,
    Generator,
    Integer,
    Real,
    Search,
    apply_move,
    below,
    component,
    copy_scores,
    copy_solution,
    energy,
    evaluate,
    is_order_move,
    kernel,
    large_kernel,
    new_scores,
    new_solutions,
    random_move,
    remaining,
    require_energy,
    running,
)

from ..instances.data import COUPLED, Data
from ..solution.layout import is_pinned, lot_of, machine_of, make_pin, pin_at, set_pin
from ..timing.forward import needs_machine
from ..timing.state import pace_on
from .pins import follow_first_stage, pin_plan

TAILS = 0.2  # In a coupled shop, the share of the changes in which two machines trade their later lots.


@kernel
def _position_of(data: Data, solution: Array, stage: int, lot: int) -> int:
    position = 0
    while lot_of(pin_at(data, solution, stage, position)) != lot:
        position += 1
    return position


@kernel
def _fits(data: Data, lot: int, stage: int, machine: int) -> bool:
    return needs_machine(data, lot, stage) and pace_on(data, lot, stage, machine) >= 0


@kernel
def _relocate(data: Data, solution: Array, stage: int, source: int, target: int, machine: int) -> bool:
    """Move a lot to another position, and to a machine if that can run it. Tell whether any sequence changed."""
    pin, step = pin_at(data, solution, stage, source), 1 if target > source else -1
    moved = make_pin(lot_of(pin), machine) if _fits(data, lot_of(pin), stage, machine) else pin
    changed = moved != pin
    for position in range(source, target, step):
        passed = pin_at(data, solution, stage, position + step)
        changed |= machine_of(passed) == machine_of(moved)
        set_pin(data, solution, stage, position, passed)
    set_pin(data, solution, stage, target, moved)
    return changed and needs_machine(data, lot_of(pin), stage)


@kernel
def _exchange(data: Data, solution: Array, stage: int, here: int, there: int) -> bool:
    """Let two lots trade positions, and machines too if each can run on the other's."""
    one, other = pin_at(data, solution, stage, here), pin_at(data, solution, stage, there)
    if _fits(data, lot_of(one), stage, machine_of(other)) and _fits(data, lot_of(other), stage, machine_of(one)):
        one, other = make_pin(lot_of(one), machine_of(other)), make_pin(lot_of(other), machine_of(one))
    set_pin(data, solution, stage, here, other)
    set_pin(data, solution, stage, there, one)
    return here != there


@large_kernel
def _exchange_tails(data: Data, solution: Array, stage: int, start: int, other: int) -> bool:
    """From one position on, let the machine there and another trade all their lots, as far as they can run them."""
    one, changed = machine_of(pin_at(data, solution, stage, start)), False
    for position in range(start, data.lots if one != other else 0):
        pin = pin_at(data, solution, stage, position)
        machine = one + other - machine_of(pin)
        if machine_of(pin) in (one, other) and _fits(data, lot_of(pin), stage, machine):
            set_pin(data, solution, stage, position, make_pin(lot_of(pin), machine))
            changed = True
    return changed


@kernel
def _edit_plan(data: Data, solution: Array, spread: float, rng: Generator) -> bool:
    """Move a lot to the side of a near one, or exchange the two, at one stage or at several in a row."""
    stage, here = below(rng, data.stages), below(rng, data.lots)
    is_coupled = data.features & COUPLED != 0
    if is_coupled and rng.random() < TAILS:
        return _exchange_tails(data, solution, stage, here, below(rng, data.machines[stage]))
    reach = min(1 + int(rng.random() ** 3 * data.lots), data.lots)
    there = min(max(here + below(rng, 2 * reach + 1) - reach, 0), data.lots - 1)
    lot, other = lot_of(pin_at(data, solution, stage, here)), lot_of(pin_at(data, solution, stage, there))
    first = last = stage
    if rng.random() < spread:
        far = 0.85 if is_coupled else 0.6  # A lot that may not wait can seldom overtake.
        first, last = 0 if rng.random() < far else stage, data.stages - 1 if rng.random() < far else stage
    way, changed = below(rng, 3), False
    for at in range(first, last + 1):
        here, there = _position_of(data, solution, at, lot), _position_of(data, solution, at, other)
        if way == 0:
            changed |= _exchange(data, solution, at, here, there)
        else:
            machine = machine_of(pin_at(data, solution, at, there if way == 1 else here))
            drawn = below(rng, data.machines[at]) if way == 2 and at == stage else machine
            changed |= _relocate(data, solution, at, here, there, drawn)
    follow_first_stage(data, solution)
    return changed


@component(
    "improver",
    problem="hfsp_vs",
    uses=["move"],
    replaceable=True,
    heat=Real(0.02, 2, default=0.2, log=True, meaning="the loss that a change may bring, in temperatures"),
    spread=Real(0, 0.8, default=0.3, meaning="the chance that a change reaches over several stages"),
    recutting=Real(0, 0.8, default=0.25, meaning="the share of the tries that are moves on sublots"),
    tries=Integer(20, 1000, default=200, log=True, meaning="changes in one call"),
)
def plan_edits(
    search: Search,
    instance: Data,
    solution: Array,
    scores: Array,
    rng: Generator,
    heat: float,
    spread: float,
    recutting: float,
    tries: int,
) -> None:
    """Fix the machine sequences in the solution, then anneal them and the sublots, with a decode for each change.

    A lot moves to another place or machine, or trades places with another, at one stage or at several.
    """
    if remaining(search) < 3:
        return
    pin_plan(search, instance, solution, scores)
    trial, trial_scores, current = new_solutions(search, 1)[0], new_scores(search, 1)[0], energy(search, scores)
    for turn in range(tries):
        copy_solution(search, solution, trial)
        move = random_move(search, rng)
        if instance.max_sublots > 1 and rng.random() < recutting and not is_order_move(search, move):
            changed = apply_move(search, move, trial) and is_pinned(instance, trial)
        else:
            changed = _edit_plan(instance, trial, spread, rng)
        if running(search) and (changed or turn == 0):  # One is always judged, so that the budget runs out.
            bar = current - heat * search.temperature * math.log(1 - rng.random())
            require_energy(search, bar)
            evaluate(search, trial, trial_scores)
            if energy(search, trial_scores) <= bar:
                copy_solution(search, trial, solution)
                copy_scores(trial_scores, scores)
                current = energy(search, scores)
