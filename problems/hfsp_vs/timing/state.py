"""What all forms of the timing share: an operation's durations, and the state of the machines at the stage in hand."""

from typing import NamedTuple

from aad import Array, kernel, raw

from ..instances.data import Data, Terms

_TERMS = len(Terms._fields)


class Timing(NamedTuple):
    """When a lot ends at a stage. It would end no later on a machine that became free only at `needed_from`.

    Where closed hours fall into the operation, `needed_from` only tells whether the lot waited for its own units.
    """

    end: int
    needed_from: int


@kernel
def terms_in(table: Array, data: Data, lot: int, stage: int) -> Terms:
    terms, at = raw(table), _TERMS * (stage * data.lots + lot)
    return Terms(terms[at], terms[at + 1], terms[at + 2], terms[at + 3], terms[at + 4])


@kernel
def set_terms(table: Array, data: Data, lot: int, stage: int, unit_time: int, setup: int) -> None:
    terms, at = raw(table), _TERMS * (stage * data.lots + lot)
    terms[at], terms[at + 1] = unit_time, setup
    terms[at + 3], terms[at + 4] = setup * data.attached, setup + unit_time * data.units[lot]


@kernel
def terms_of(data: Data, lot: int, stage: int) -> Terms:
    """Return an operation's durations. Every form of the timing takes them from here."""
    return terms_in(data.terms, data, lot, stage)


@kernel
def pace_on(data: Data, lot: int, stage: int, machine: int) -> int:
    """Return a lot's unit time on a machine, or -1 if that cannot run it."""
    at = raw(data.paces_at)[stage]
    if at < 0:
        return terms_of(data, lot, stage).unit_time
    return int(raw(data.paces)[at + lot * raw(data.machines)[stage] + machine])


@kernel
def setup_after(data: Data, family: int, lot: int, stage: int, machine: int) -> int:
    """Return a lot's setup time on a machine that is set up for a family."""
    at = raw(data.changeovers_at)[stage * len(data.family_on) + machine]
    listed = raw(data.changeovers)[at + family * data.families + raw(data.family)[lot]] if at >= 0 else -1
    own = terms_of(data, lot, stage).setup
    return int(listed if listed >= 0 else own)


@kernel
def occupy(data: Data, lot: int, stage: int, machine: int, timing: Timing) -> None:
    """Give a lot its machine, and note whether it had to wait for that or for its own units."""
    free, last_lot = raw(data.free), raw(data.last_lot)
    raw(data.blocker[stage])[lot] = last_lot[machine] | -int(timing.needed_from > free[machine])
    free[machine], last_lot[machine] = timing.end, lot
