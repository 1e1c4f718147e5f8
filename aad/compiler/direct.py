"""Compiled functions that Python calls directly, with arguments of its own."""

from collections.abc import Callable
from typing import Any

import numba

from aad.compiler.cache import compile_source, describe_type
from aad.compiler.storage import is_large, is_plain_record, load, pack, room_for, store
from aad.introspection.origins import is_ours
from aad.types import Array

_specialised: dict[tuple[Any, ...], Callable[..., Any]] = {}


def _store(address: int, value: Any) -> None:
    store(address, value)


def stored(value: Any, kind: Any = None) -> Array:
    """Return memory from which entries can borrow a value, for as long as both are kept."""
    memory = room_for(value)
    if numba.config.DISABLE_JIT:
        return memory
    kind = kind or numba.typeof(value)
    if is_plain_record(kind):
        pack(memory, value, kind)
    else:
        _compiled(_store, (numba.intp, kind))(memory.ctypes.data, value)
    return memory


def _compile(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    names, salt = [f"argument{index}" for index in range(len(kinds))], str([*map(describe_type, kinds)])
    head = f"def entry({', '.join(names)}):\n    return function"
    if not (is_ours(function) and kinds and is_large(kinds[0])):
        return compile_source(f"{head}({', '.join(names)})\n", function, kinds, {}, salt)
    # It borrows its first argument as components do, and so shares their kernels.
    source = f"{head}(load(argument0, KIND), {', '.join(names[1:])})\n"
    entry = compile_source(source, function, (numba.intp, *kinds[1:]), {"load": load, "KIND": kinds[0]}, salt)
    latest: list[Any] = [(None, None)]  # Checking a front makes hundreds of calls with the same one.

    def call(first: Any, *rest: Any) -> Any:
        known, memory = latest[0]
        if known is not first:
            latest[0] = known, memory = first, stored(first, kinds[0])
        return entry(memory.ctypes.data, *rest)

    return call


def _compiled(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Callable[..., Any]:
    if (function, kinds) not in _specialised or not is_ours(function):
        _specialised[function, kinds] = _compile(function, kinds)
    return _specialised[function, kinds]


def compile_for(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """Return `function` compiled, through the cache, for arguments of the same types as these."""
    return function if numba.config.DISABLE_JIT else _compiled(function, tuple(map(numba.typeof, arguments)))
