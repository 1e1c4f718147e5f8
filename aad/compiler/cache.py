"""Compiling generated source through a cache in the user's own folder, keyed by content."""

import contextlib
import functools
import gc
import hashlib
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core import errors

from aad.compiler import cache_files, generator, state  # noqa: F401  # Importing `choosing` teaches numba.
from aad.compiler.advice import advice
from aad.compiler.cache_files import cache_folder
from aad.compiler.counting import KERNELS
from aad.compiler.extensions import is_overloaded, thaw
from aad.compiler.fingerprint import Fingerprint
from aad.compiler.linking import hand_over_environments
from aad.compiler.pipeline import INNER, EntryPipeline
from aad.compiler.start_up import load_array_functions
from aad.errors import InputError, is_strict
from aad.introspection.bytecode import names_used_by
from aad.introspection.origins import is_ours, is_settled

_FAULTS_OF_THE_CODE = (errors.TypingError, errors.UnsupportedError, errors.UnsupportedBytecodeError)
_FAULTS_OF_THE_MACHINE = re.compile(
    r"ImportError|ModuleNotFoundError|MemoryError|OSError|RecursionError|Internal error"
)
# The files that shape machine code without being a helper that a function names.
_TOOLS = (
    "compiler/native kernels/vectors compiler/storage search/returns compiler/generator kernels/edits "
    "kernels/feasibility compiler/state compiler/pipeline compiler/counting compiler/lowering compiler/linking"
)
_INNER = {**INNER, "forceinline": True}

_jitable: set[FunctionType] = set()
_loaded: dict[str, Any] = {}


class UncompilableError(Exception):
    """numba rejected a function; the message is its reason: one line, or under AAD_STRICT all of it."""


@functools.cache
def _toolchain() -> bytes:
    versions = repr((sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK, state.SEARCH))
    sources = [(Path(__file__).parents[1] / f"{name}.py").read_bytes() for name in _TOOLS.split()]
    return versions.encode() + b"".join(sources)


def describe_type(kind: Any) -> str:
    """Spell a numba type with the field names that its own name leaves out."""
    members = "".join(map(describe_type, kind)) if isinstance(kind, numba.types.BaseTuple) else ""
    return f"{kind}{getattr(kind, 'fields', '')}{members}"


def _reason(error: Exception) -> str:
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    if is_strict():
        return text
    text = re.sub(r"Record\(max_evaluations.*?;True\)", "search", text)
    lines = [line.strip() for line in text.splitlines()]
    telling = [line for line in lines if line and not line.startswith(("Failed in ", "-", "During:"))]
    causes = [line for line in telling if re.match(r"(Untyped|Unknown|Unsupported|Use of|Cannot|NameError)", line)]
    places = [line for line in lines if line.startswith('File "') and str(cache_folder()) not in line]
    cause = (causes or telling or [type(error).__name__])[0]
    if cause.endswith(":") and cause != telling[-1]:
        cause += " " + telling[telling.index(cause) + 1].lstrip("> ")
    return f"{cause} ({places[0].rstrip(':')})" if places else cause


def _compiled_copy(function: Any, key: str, options: dict[str, Any], copies: dict[Any, Any]) -> Any:
    """Jit a copy of a function under a unique name, with copies of the user's helpers that it names.

    numba freezes a helper's globals when it first compiles it, so a shared one could outlive an edit in a notebook.
    """
    plain = getattr(function, "py_func", function)
    names = dict(plain.__globals__)
    copy = FunctionType(plain.__code__, names, None, plain.__defaults__, plain.__closure__)
    copy.__qualname__ = f"{plain.__name__}_{key}_{len(copies)}"
    copies[function] = numba.jit(**{**options, "nopython": True})(copy)
    inherited = {name: value for name, value in options.items() if name == "error_model"}
    for name in names_used_by(plain):
        helper = names.get(name)
        inner = getattr(helper, "py_func", helper)
        can_be_copied = getattr(helper, "_can_compile", True) and not is_overloaded(helper)
        if isinstance(inner, FunctionType) and can_be_copied and not (is_ours(inner) or is_settled(inner.__module__)):
            options = {**getattr(helper, "targetoptions", {}), "locals": getattr(helper, "locals", {})}
            own = {**inherited, **(_INNER if helper in KERNELS else options)}
            names[name] = copies[helper] if helper in copies else _compiled_copy(helper, key, own, copies)
    return copies[function]


def compile_source(
    source: str,
    function: Callable[..., Any],
    signature: Any,
    names: dict[str, Any],
    salt: str = "",
    divides: bool = False,
    by_address: bool = False,
) -> Any:
    """Compile the `entry` that `source` defines around `function`; `names` are its other globals.

    `salt` must tell apart all values of `names`. With `divides`, division by zero raises nothing.
    One that is only called `by_address` gets no wrapper for Python. Raises `UncompilableError`.
    """
    fingerprint = Fingerprint(function)
    content = repr((source, fingerprint.digest, salt, divides, by_address))
    key = hashlib.sha256(_toolchain() + content.encode()).hexdigest()[:24]
    if key not in _loaded or (isinstance(_loaded[key], str) and is_strict()):
        for helper in fingerprint.helpers:  # For those reached through a module.
            if helper not in KERNELS | _jitable and helper is not function and not is_overloaded(helper):
                _jitable.add(helper)
                numba.extending.register_jitable(helper)
        options = {**_INNER, "error_model": "numpy"} if divides else _INNER
        names = {**names, "function": _compiled_copy(function, key, options, {})}
        freezing = [] if is_ours(function) else fingerprint.freezing
        with FileLock(cache_folder() / f"entry_{key}.lock"):
            _loaded[key] = _compile_file(f"entry_{key}", source, signature, names, freezing, by_address)
    if isinstance(_loaded[key], str):
        theirs = [each for each in (getattr(function, "py_func", function), *fingerprint.helpers) if not is_ours(each)]
        raise UncompilableError(_loaded[key] if is_strict() else advice(theirs, _loaded[key]))
    return _loaded[key]


def _compile_file(
    stem: str, source: str, signature: Any, names: dict[str, Any], freezing: list[Any], by_address: bool
) -> Any:
    """Return the compiled entry, or the reason why there is none."""
    if not is_strict() and (reason := cache_files.recall(f"{stem}.failed")):
        return reason
    module = sys.modules.setdefault(f"aad_{stem}", ModuleType(f"aad_{stem}"))
    vars(module).update(names)
    exec(compile(source, str(cache_files.source_file(stem, source)), "exec"), vars(module))
    try:
        with warnings.catch_warnings(), _without_collecting():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            return _load_or_build(stem, module.entry, signature, freezing, by_address)
    except (OSError, MemoryError, InputError):
        raise
    except Exception as error:  # numba reports unsupported code by many kinds of exception.
        is_lasting = isinstance(error, _FAULTS_OF_THE_CODE) and not _FAULTS_OF_THE_MACHINE.search(str(error))
        if is_lasting and not is_strict():
            cache_files.remember(f"{stem}.failed", _reason(error))
        return _reason(error)


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, which the garbage collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load_or_build(
    stem: str, function: Callable[..., Any], signature: Any, freezing: list[Any], by_address: bool
) -> Any:
    load_array_functions()
    wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": by_address}
    entry = numba.njit(cache=True, nogil=True, pipeline_class=EntryPipeline, **wrappers)(function)
    folder = Path(entry.stats.cache_path)
    if cache_files.is_sound(stem, folder):
        with contextlib.suppress(Exception):  # Cached code may name a module that this process lacks.
            entry.compile(signature)
    if not entry.overloads:
        cache_files.discard(stem, folder)
        for helper in freezing:
            thaw(helper)
        entry.compile(signature)
    if entry.stats.cache_misses:
        cache_files.seal(stem, folder)
    entry.disable_compile()
    hand_over_environments(entry)
    return entry
