"""The public names for raw memory and the innermost loops."""

from aad.compiler.native import address_of, integers_at
from aad.kernels.rules import apply_rule, rule_needs
from aad.kernels.vectors import gather_eight, load_eight, match_eight, scan_eight, store_eight
from aad.kernels.walker import Walker, has_delta, is_smooth, measure_walker, new_walker, take_move, try_move

__all__ = [
    "Walker", "address_of", "apply_rule", "gather_eight", "has_delta", "integers_at", "is_smooth", "load_eight",
    "match_eight", "measure_walker", "new_walker", "rule_needs", "scan_eight", "store_eight", "take_move", "try_move",
]  # fmt: skip
