"""Kernels: helpers that are compiled into the components that call them, and stay plain functions for Python."""

import functools
import os
import secrets
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import overload

from aad.compiler.marks import KERNELS, VIEWS
from aad.errors import InputError
from aad.introspection.origins import is_ours

Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_NUMBA = (0, 68)
USES_OVERRIDES = numba.version_info.short == TESTED_NUMBA and os.environ.get("AAD_STOCK_NUMBA", "") in ("", "0")

SOLUTION = "a flat, contiguous int32 array; use aad.new_solutions, or .astype(np.int32)"
SCORES = "a flat, contiguous float64 array; use aad.new_scores"

_BY_ADDRESS: set[Callable[..., Any]] = set()


class LayoutError(InputError):
    """The message goes on from the name of the component."""


def _check_layouts(function: Callable[..., Any], kinds: Mapping[str, Any]) -> None:
    for name, kind in kinds.items():
        if isinstance(kind, types.Array):
            is_scores = name in ("scores", "weights")
            fits = kind.dtype in ((types.float64,) if is_scores else (types.int32, types.uint32))
            if not fits or kind.layout != "C":
                given = f"{kind.dtype}" if kind.layout == "C" else f"a view with gaps or steps, of {kind.dtype}"
                needed = SCORES if is_scores else SOLUTION
                raise LayoutError(f"gives aad.{function.__name__} {given} as `{name}`, which must be {needed}")


def unique_copy(function: Any, names: dict[str, Any]) -> FunctionType:
    """Of two functions that have one name in machine code, a process would keep only the first that it loads."""
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{secrets.token_hex(8)}"
    return copy


@functools.cache
def make_jitable(function: Any, inline: bool = False) -> None:
    """Let compiled code call a user's plain function."""
    overload(function, {"forceinline": inline}, False)(lambda *_, **__: unique_copy(function, function.__globals__))


def _register_ours(function: Callable[..., Any], inline: bool) -> None:
    def implementation(*kinds: Any, **named: Any) -> Callable[..., Any]:
        if function in _BY_ADDRESS:
            _check_layouts(function, dict(zip(function.__code__.co_varnames, kinds)) | named)
        return function

    options: dict[str, Any] = {"forceinline": inline, "error_model": "numpy", "fastmath": False}
    if USES_OVERRIDES:
        from aad.compiler.overrides import KernelPipeline

        options |= {"pipeline_class": KernelPipeline, "_nrt": True}
    overload(function, {**options, "no_cfunc_wrapper": True}, strict=False)(implementation)


def kernel(function: Function, inline: bool = True) -> Function:
    """Mark a helper of components. It is compiled into its callers, and stays a plain function for Python."""
    KERNELS[function] = inline
    if is_ours(function):
        _register_ours(function, inline)
    else:
        make_jitable(function, inline)
    return function


def large_kernel(function: Function) -> Function:
    """Like `kernel`, for a long function that several places call."""
    return kernel(function, inline=False)


def view_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that returns a view on an address."""
    VIEWS.add(function)
    return kernel(function)


def address_kernel(function: Function) -> Function:
    """Like `kernel`, for one that passes arrays on by address. It refuses those that it would misread."""
    _BY_ADDRESS.add(function)
    return kernel(function)
