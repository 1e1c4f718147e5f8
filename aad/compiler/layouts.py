"""Some helpers pass an array on by its address alone, so one of another type would be misread in silence."""

from collections.abc import Callable, Sequence
from typing import Any

from numba import types

from aad.errors import InputError

SOLUTION = "a flat, contiguous int32 array; use aad.new_solutions, or .astype(np.int32)"
SCORES = "a flat, contiguous float64 array; use aad.new_scores"

_BY_ADDRESS = {
    "aad.kernels.calls": (
        *("aggregate", "apply_move", "cross", "evaluate", "evaluate_prefix"),
        *("improve", "initialize", "insert_best", "perturb"),
    ),
    "aad.kernels.arrays": ("copy_entries", "copy_solution"),
}


class LayoutError(InputError):
    """The message goes on from the name of the component."""


def check_arguments(function: Callable[..., Any], kinds: Sequence[Any]) -> None:
    """Refuse, while compiling, a call of such a helper with these numba types."""
    if function.__name__ not in _BY_ADDRESS.get(function.__module__, ()):
        return
    for name, kind in zip(function.__code__.co_varnames, kinds):
        if isinstance(kind, types.Array):
            is_scores = name in ("scores", "weights")
            fits = kind.dtype in ((types.float64,) if is_scores else (types.int32, types.uint32))
            if not fits or kind.layout != "C":
                given = f"{kind.dtype}" if kind.layout == "C" else f"a view with gaps or steps, of {kind.dtype}"
                needed = SCORES if is_scores else SOLUTION
                raise LayoutError(f"gives aad.{function.__name__} {given} as `{name}`, which must be {needed}")
