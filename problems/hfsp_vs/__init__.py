"""The hybrid flow shop with variable sublots (HFSP-VS). Importing it registers the problem and its components."""

from . import decoders, initializers, rule_decoder, rules, search, table_decoder, variation  # noqa: F401
from .dispatch import dispatch_lot, follows_pins, replay_pinned
from .problem import HybridFlowShop
from .shop import Shop
from .splits import add_cut, most_sublots, read_splits, remove_cut, write_splits
from .tally import write_objectives
from .timing.forward import arrivals, earliest_setup, open_stage, try_operation
from .timing.state import Timing

__all__ = [
    "HybridFlowShop", "Shop", "Timing", "add_cut", "arrivals", "dispatch_lot", "earliest_setup", "follows_pins",
    "most_sublots", "open_stage", "read_splits", "remove_cut", "replay_pinned", "try_operation", "write_objectives",
    "write_splits",
]  # fmt: skip
