"""Which functions are kernels."""

from collections.abc import Callable
from typing import Any

KERNELS: dict[Callable[..., Any], bool] = {}  # For each, whether it is written out in its callers.
VIEWS: set[Callable[..., Any]] = set()  # Those whose results own no memory.
