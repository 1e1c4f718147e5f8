"""Compiled functions that Python calls directly, with arguments of its own."""

from collections.abc import Callable
from typing import Any

import numba

from aad.compiler.cache import Source, describe_type
from aad.compiler.generator import with_choice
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


def _is_generator(kind: Any) -> bool:
    return isinstance(kind, numba.types.NumPyRandomGeneratorType)


def _compile(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    names, salt = [f"argument{index}" for index in range(len(kinds))], str([*map(describe_type, kinds)])
    passed = [f"with_choice({name})" if _is_generator(kind) else name for name, kind in zip(names, kinds)]
    head, helpers = f"def entry({', '.join(names)}):\n    return function", {"with_choice": with_choice}
    if not (is_ours(function) and kinds and is_large(kinds[0])):
        return Source(f"{head}({', '.join(passed)})\n", function, kinds, helpers, salt).compile()
    # It borrows its first argument as components do, and so shares their kernels.
    source, helpers = f"{head}(load(argument0, KIND), {', '.join(passed[1:])})\n", {**helpers, "load": load}
    entry = Source(source, function, (numba.intp, *kinds[1:]), {**helpers, "KIND": kinds[0]}, salt).compile()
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
