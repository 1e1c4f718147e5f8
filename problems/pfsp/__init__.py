"""The permutation flow shop. Importing it registers the problem and its components."""

from . import components  # noqa: F401
from .problem import PermutationFlowShop

__all__ = ["PermutationFlowShop"]
