"""The decoder `rules`, which leaves its two decisions to the slots `priority` and `machine_choice`."""

import numpy as np

from aad import Array, Search, component, kernel, large_kernel, raw
from aad.compiled import apply_rule, rule_needs

from .data import Data
from .dispatch import (
    cannot_go_on,
    cannot_start,
    dispatch_lot,
    first_free,
    follows_pins,
    hide_absent_machines,
    replay_pinned,
    write_objectives,
)
from .layout import lot_of
from .problem import HybridFlowShop
from .ranking import RANKED, rank
from .timing.forward import arrivals, earliest_setup, open_stage, terms_of, try_operation

PRIORITY, MACHINE_CHOICE = range(2)  # As in the problem's `rule_slots`, which also give the order of the table's rows.
ARRIVAL, LAST_ARRIVAL, WORK, REMAINING_WORK, SETUP, DUE, POSITION, LOT, STAGE, URGENCY = range(10)
FREE, START, FINISH, ITS_SETUP, MACHINE, ITS_LOT, ITS_STAGE, FITNESS = range(8)


@kernel
def _number(data: Data, solution: Array, lot: int, stage: int, row: int) -> int:
    terms = terms_of(data, lot, stage)
    if row in (ARRIVAL, LAST_ARRIVAL):
        return arrivals(data, solution, lot, stage)[1 if row == LAST_ARRIVAL else 0]
    if row in (WORK, SETUP):
        return terms.setup if row == SETUP else terms.work - terms.setup
    if row in (LOT, STAGE):
        return lot if row == LOT else stage
    if row == POSITION:
        return int(raw(data.positions)[lot])
    return int(raw(data.due)[lot] if row == DUE else raw(data.remaining_work[stage])[lot])


@kernel
def _order_lots(search: Search, data: Data, solution: Array, placed: int, stage: int) -> None:
    plan, upstream = raw(data.plan[stage]), raw(data.plan[stage - 1])
    for row in range(URGENCY):
        numbers = raw(data.rule_table[row])
        for at in range(placed if rule_needs(search, PRIORITY, row) else 0):
            numbers[at] = _number(data, solution, lot_of(upstream[at]), stage, row)
    apply_rule(search, PRIORITY, data.rule_table, placed)
    rank(data.rule_table[URGENCY], placed, data.ranking)
    for position in range(placed):
        plan[position] = upstream[raw(data.ranking[RANKED])[position]]


@large_kernel
def _choose_machine(search: Search, data: Data, solution: Array, lot: int, stage: int) -> int:
    table, machines, setup = data.rule_table, data.machines[stage], terms_of(data, lot, stage).setup
    for machine in range(machines):
        table[FREE, machine], table[ITS_SETUP, machine] = data.free[machine], setup
        table[MACHINE, machine], table[ITS_LOT, machine], table[ITS_STAGE, machine] = machine, lot, stage
    if rule_needs(search, MACHINE_CHOICE, START):
        earliest = earliest_setup(data, solution, lot, stage)
        for machine in range(machines):
            table[START, machine] = max(data.free[machine], earliest) + setup
    for machine in range(machines if rule_needs(search, MACHINE_CHOICE, FINISH) else 0):
        table[FINISH, machine] = try_operation(data, solution, lot, stage, machine).end
    apply_rule(search, MACHINE_CHOICE, table, machines)
    chosen, least = first_free(raw(data.free), machines), np.inf
    for machine in range(machines):
        value = table[FITNESS, machine]
        if value < least or (value == least and data.free[machine] < data.free[chosen]):
            chosen, least = machine, value
    return chosen


@component("decoder", problem=HybridFlowShop.name, uses=["priority", "machine_choice"], replaceable=True)
def rules(search: Search, instance: Data, solution: Array, order: Array, objectives: Array) -> float:
    """Lots and machines by two dispatch rules, each of which gives a number of which the least wins.

    Pseudocode
    ----------
    for each stage, take the lots in the solution's order at the first, and by {priority} at the others:
        give the lot to the machine that is best by {machine_choice}, and run its sublots as early as they can
    """
    if follows_pins(instance, solution, order):
        return replay_pinned(search, instance, solution, objectives)
    if cannot_start(search, instance, solution, objectives):
        return np.inf
    for position in range(len(order)):
        instance.plan[0, position], instance.positions[order[position]] = order[position], position
    can_differ = False  # A rule that is told nothing of a machine leaves them all tied.
    for row in (FREE, START, FINISH, ITS_SETUP, MACHINE):
        can_differ |= rule_needs(search, MACHINE_CHOICE, row)
    for stage in range(instance.stages):
        if stage:
            _order_lots(search, instance, solution, len(order), stage)
        open_stage(instance, stage)
        hide_absent_machines(instance, stage)
        for position in range(len(order)):
            lot = lot_of(raw(instance.plan[stage])[position])
            if can_differ:
                machine = _choose_machine(search, instance, solution, lot, stage)
            else:
                machine = first_free(raw(instance.free), instance.machines[stage])
            dispatch_lot(instance, solution, stage, position, lot, machine)
        if cannot_go_on(search, instance, stage, objectives):
            return np.inf
    return write_objectives(instance, solution, len(order), objectives)
