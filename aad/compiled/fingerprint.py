"""A digest of everything that a function's machine code depends on.

numba's own cache looks at one file's time stamp, and so misses edits to helpers and constants in other files.
"""

import hashlib
import sys
import sysconfig
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_SETTLED = ("numpy", "numba", "llvmlite", "scipy")  # Their versions stand for their code.
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


def is_settled(module_name: str | None) -> bool:
    top = (module_name or "").partition(".")[0]
    if top in sys.stdlib_module_names:  # A user's own file may have such a name too.
        return (getattr(sys.modules.get(top), "__file__", None) or _STANDARD_LIBRARY).startswith(_STANDARD_LIBRARY)
    return top in _SETTLED


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def names_used_by(function: FunctionType) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for code in _code_objects(function.__code__) for name in code.co_names))


class Fingerprint:
    """Walks the functions and constants that a function reaches. `helpers` lists the undecorated functions."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.helpers: list[FunctionType] = []
        self._hash = hashlib.sha256()
        self._seen: set[Any] = set()
        self._visit(function, ())
        self.digest = self._hash.hexdigest()

    def _add(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode())

    def _visit(self, value: Any, names: tuple[str, ...]) -> None:
        if isinstance(value, ModuleType):
            self._visit_module(value, names)
        elif isinstance(value, FunctionType):
            if self._visit_function(value):
                self.helpers.append(value)
        elif isinstance(getattr(value, "py_func", None), FunctionType):
            self._add(sorted(map(repr, value.targetoptions.items())))
            self._visit_function(value.py_func)
        elif isinstance(wrapped := getattr(value, "__wrapped__", None), FunctionType):  # vectorize, cfunc
            self._visit_function(wrapped)
        elif isinstance(value, np.ndarray):
            self._add(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, tuple | list):
            self._add(len(value), getattr(value, "_fields", ()))
            for item in value:
                self._visit(item, names)
        elif isinstance(value, frozenset):
            self._add(sorted(map(repr, value)))
        elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | None):
            self._add(value)
        elif isinstance(value, type):
            members = getattr(value, "__members__", {})
            self._add(value.__qualname__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ()), members)
        else:
            self._add(type(value).__qualname__, getattr(value, "__name__", ""))

    def _visit_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._add(module.__name__)
        if is_settled(module.__name__) or (module, names) in self._seen:
            return
        self._seen.add((module, names))
        for name in names:
            if hasattr(module, name):
                self._visit(getattr(module, name), names)

    def _visit_function(self, function: FunctionType) -> bool:
        self._add(function.__qualname__)
        if function in self._seen or is_settled(function.__module__):
            return False
        self._seen.add(function)
        if function.__module__ == "aad.compiled.native":  # Its file is part of every cache key.
            return False
        names = names_used_by(function)
        for code in _code_objects(function.__code__):
            self._add(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable)
            self._visit([constant for constant in code.co_consts if not isinstance(constant, CodeType)], ())
        self._visit([cell.cell_contents for cell in function.__closure__ or ()], names)
        self._visit(function.__defaults__, names)
        for name in names:
            if name in function.__globals__:
                self._visit(function.__globals__[name], names)
        return True
