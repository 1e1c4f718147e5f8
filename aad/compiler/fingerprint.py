"""A digest of everything that a function's machine code depends on.

numba's own cache looks at one file's time stamp, and so misses edits to helpers and constants in other files.
"""

import enum
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from aad.compiler.extensions import has_fixed_signatures, is_jitclass, methods_of, users_overloads
from aad.introspection.bytecode import code_objects, names_used_by
from aad.introspection.origins import is_ours, is_settled

_PLAIN = int | float | complex | str | bytes | np.generic | np.dtype | None
_CHANGED_SINCE_FIRST_RELEASE = (
    "aad.problems.",
    "aad.kernels.calls.aggregate",
    "aad.kernels.calls.evaluate_prefix",
    "aad.kernels.arrays.copy_scores",
    "aad.kernels.arrays.shuffle",
)


def _has_changed(helper: FunctionType) -> bool:
    return f"{helper.__module__}.{helper.__qualname__}".startswith(_CHANGED_SINCE_FIRST_RELEASE)


class Fingerprint:
    """Walks the functions and constants that a function reaches.

    Attributes
    ----------
    helpers
        The undecorated functions that it reaches.
    freezing
        The user's helpers for which numba may hold machine code already, each after those that it calls.
    overloads
        The user's functions under numba's `overload` that it reaches.
    first_digest
        The digest without numba's extensions and options. Run stores of release 0.1.0 hold this one. It is None if
        the function reaches a helper of aad that has changed since, as a difference would then say nothing.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.helpers: list[FunctionType] = []
        self.freezing: list[Any] = []
        self.overloads: list[FunctionType] = []
        self._hash = hashlib.sha256()
        self._seen: set[Any] = set()
        self._names: set[str] = set()
        self._later: list[Any] = []
        self._visit(function, ())
        self.first_digest = None if any(map(_has_changed, self.helpers)) else self._hash.hexdigest()
        while pending := [*self._later, *self._overloads_reached()]:
            self._later, found = [], self.freezing
            self.freezing = []
            self._visit(pending, ())
            self.freezing += found
        self.digest = self._hash.hexdigest()

    def _overloads_reached(self) -> Iterator[FunctionType]:
        for template in users_overloads():
            target, code = template.key, template._overload_func
            name = getattr(template, "_attr", None) or getattr(target, "__name__", None)
            is_operator = getattr(target, "__module__", None) == "_operator"
            if code not in self._seen and (target in self._seen or name in self._names or is_operator):
                self.freezing.append(code if hasattr(template, "_attr") else target)
                self.overloads.append(code)
                yield code

    def _add(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode())

    def _visit(self, value: Any, names: tuple[str, ...]) -> None:
        if isinstance(value, _PLAIN):
            self._add(value)
        elif isinstance(value, tuple | list):
            self._add(len(value), getattr(value, "_fields", ()))
            for item in value:
                self._visit(item, names)
        elif isinstance(value, ModuleType):
            self._visit_module(value, names)
        elif isinstance(value, FunctionType):
            if self._visit_function(value):
                self.helpers.append(value)
                self.freezing += [] if is_ours(value) else [value]
        elif isinstance(getattr(value, "py_func", None), FunctionType):
            self._add(sorted(map(repr, value.targetoptions.items())))
            if self._visit_function(value.py_func):
                self.freezing.append(value)
                declared = value.nopython_signatures if has_fixed_signatures(value) else ()
                self._later.append(repr((value.locals, declared)))
        elif isinstance(wrapped := getattr(value, "__wrapped__", None), FunctionType):  # vectorize, cfunc
            self._visit_function(wrapped)
            self._later.append(repr((getattr(value, "types", None), getattr(value, "_sig", None))))
        elif isinstance(value, np.ndarray):
            self._add(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, frozenset):
            self._add(sorted(map(repr, value)))
        elif isinstance(value, type):
            members = getattr(value, "__members__", {})
            self._add(value.__qualname__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ()), members)
            if is_jitclass(value) and value not in self._seen:
                self._seen.add(value)
                self._later += [repr(value.class_type.struct), *methods_of(value)]  # type: ignore[attr-defined]
        else:
            self._add(type(value).__qualname__, getattr(value, "__name__", ""))
            self._later += [repr(value)] if isinstance(value, enum.Enum | slice | range) else []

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
        if function.__module__ == "aad.compiler.native":  # Its file is part of every cache key.
            return False
        names = names_used_by(function)
        self._names.update(names)
        for code in code_objects(function.__code__):
            self._add(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable)
            self._visit([constant for constant in code.co_consts if not isinstance(constant, CodeType)], ())
        self._visit([cell.cell_contents for cell in function.__closure__ or ()], names)
        self._visit(function.__defaults__, names)
        for name in names:
            if name in function.__globals__:
                self._visit(function.__globals__[name], names)
        return True
