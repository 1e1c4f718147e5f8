from .native import address_of as address_of, integers_at as integers_at
from .rules import apply_rule as apply_rule, rule_needs as rule_needs
from .vectors import (
    gather_eight as gather_eight,
    load_eight as load_eight,
    match_eight as match_eight,
    scan_eight as scan_eight,
    store_eight as store_eight,
)
from .walking import (
    Walker as Walker,
    has_delta as has_delta,
    is_smooth as is_smooth,
    measure_walker as measure_walker,
    new_walker as new_walker,
    take_move as take_move,
    try_move as try_move,
)
