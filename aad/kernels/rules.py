"""How a decoder calls the rules that are chosen for its problem's `rule_slots`."""

from aad.compiler.kernels import kernel
from aad.compiler.native import address_of
from aad.kernels.calls import call_row
from aad.types import Array, Search


@kernel
def apply_rule(search: Search, slot: int, table: Array, count: int) -> None:
    """Judge `count` candidates by the rule in the problem's rule slot of this index.

    `table` is a contiguous matrix of float64, with a column for each candidate. It has a row for each of the slot's
    `numbers`, then one for each of its `indices`, and then one that receives the rule's values.
    """
    call_row(search, int(search.rule_rows[slot]), address_of(table), table.shape[1], count)


@kernel
def rule_needs(search: Search, slot: int, row: int) -> bool:
    """Tell whether the chosen rule asks for a row of its table. If not, that need not be worked out."""
    return int(search.rule_needs[slot]) >> row & 1 == 1
