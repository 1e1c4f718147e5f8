"""The hybrid flow shop with variable sublots (HFSP-VS). Importing it registers the problem and its components."""

from . import decoders, initializers, search, variation  # noqa: F401
from .problem import HybridFlowShop
from .shop import Shop
from .splits import add_cut, most_sublots, read_splits, remove_cut, write_splits

__all__ = ["HybridFlowShop", "Shop", "add_cut", "most_sublots", "read_splits", "remove_cut", "write_splits"]
