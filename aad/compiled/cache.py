"""Compiling generated source through a cache in the user's own folder, keyed by content."""

import atexit
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from filelock import FileLock

from aad.compiled import borrowing, native, pipeline, state
from aad.compiled.fingerprint import Fingerprint, is_settled, names_used_by
from aad.compiled.pipeline import KERNELS, InnerPipeline, hand_over_environments
from aad.files.writing import write_text

_INNER = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": InnerPipeline}

_jitable: set[FunctionType] = set()
_loaded: dict[str, Any] = {}
_specialised: dict[tuple[Any, ...], Callable[..., Any]] = {}


class UncompilableError(Exception):
    """numba rejected a function; the message is its reason, in one line."""


@functools.cache
def cache_folder() -> Path:
    """Return $AAD_CACHE_DIR or the user's cache folder, or a temporary one if that cannot be written."""
    folder = Path(os.environ.get("AAD_CACHE_DIR") or platformdirs.user_cache_dir("aad")).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="aad-cache-"))
        os.environ["AAD_CACHE_DIR"] = str(folder)  # Workers share it.
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@functools.cache
def _toolchain() -> bytes:
    versions = repr((sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK, state.SEARCH))
    sources = [Path(str(module.__file__)).read_bytes() for module in (native, borrowing, pipeline)]
    return versions.encode() + b"".join(sources)


def describe_type(kind: Any) -> str:
    """Spell a numba type with the field names that its own name leaves out."""
    members = "".join(map(describe_type, kind)) if isinstance(kind, numba.types.BaseTuple) else ""
    return f"{kind}{getattr(kind, 'fields', '')}{members}"


def _reason(error: Exception) -> str:
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()]
    telling = [line for line in lines if line and not line.startswith(("Failed in ", "-", "During:"))]
    causes = [line for line in telling if re.match(r"(Untyped|Unknown|Unsupported|Use of|Cannot|NameError)", line)]
    places = [line for line in lines if line.startswith('File "') and str(cache_folder()) not in line]
    cause = (causes or telling or [type(error).__name__])[0]
    if cause.endswith(":") and cause != telling[-1]:
        cause += " " + telling[telling.index(cause) + 1].lstrip("> ")
    return f"{cause} ({places[0].rstrip(':')})" if places else cause


def is_ours(function: Callable[..., Any]) -> bool:
    return function.__module__.startswith("aad.")


def _compiled_copy(function: Any, key: str, options: dict[str, Any], copies: dict[Any, Any]) -> Any:
    """Jit a copy of a function under a unique name, with copies of the user's helpers that it names.

    numba freezes a helper's globals when it first compiles it, so a shared one could outlive an edit in a notebook.
    """
    plain = getattr(function, "py_func", function)
    names = dict(plain.__globals__)
    copy = FunctionType(plain.__code__, names, None, plain.__defaults__, plain.__closure__)
    copy.__qualname__ = f"{plain.__name__}_{key}_{len(copies)}"
    copies[function] = numba.jit(**{**options, "nopython": True})(copy)
    for name in names_used_by(plain):
        helper = names.get(name)
        inner = getattr(helper, "py_func", helper)
        takes_any_types = getattr(helper, "_can_compile", True)
        if isinstance(inner, FunctionType) and takes_any_types and not (is_ours(inner) or is_settled(inner.__module__)):
            own = _INNER if helper in KERNELS else getattr(helper, "targetoptions", {})
            names[name] = copies[helper] if helper in copies else _compiled_copy(helper, key, own, copies)
    return copies[function]


def compile_source(
    source: str, function: Callable[..., Any], signature: Any, names: dict[str, Any], salt: str = ""
) -> Any:
    """Compile the `entry` that `source` defines around `function`; `names` are its other globals.

    `salt` must tell apart all values of `names`. Raises `UncompilableError`.
    """
    fingerprint = Fingerprint(function)
    key = hashlib.sha256(_toolchain() + repr((source, fingerprint.digest, salt)).encode()).hexdigest()[:24]
    if key not in _loaded:
        for helper in fingerprint.helpers:
            if helper not in KERNELS | _jitable and helper is not function:  # For those reached through a module.
                _jitable.add(helper)
                numba.extending.register_jitable(helper)
        inner = _compiled_copy(function, key, _INNER, {})
        path = cache_folder() / f"entry_{key}.py"
        with FileLock(path.with_suffix(".lock")):
            _loaded[key] = _compile_file(path, source, signature, {**names, "function": inner})
    if isinstance(_loaded[key], str):
        raise UncompilableError(_loaded[key])
    return _loaded[key]


def _compile_file(path: Path, source: str, signature: Any, names: dict[str, Any]) -> Any:
    """Return the compiled entry, or the reason why there is none."""
    failure = path.with_suffix(".failed")
    if failure.exists():
        return failure.read_text(encoding="utf-8")
    if not path.exists():
        write_text(path, source)
    module = sys.modules.setdefault(f"aad_{path.stem}", ModuleType(f"aad_{path.stem}"))
    vars(module).update(names)
    exec(compile(source, str(path), "exec"), vars(module))

    def build() -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            entry = numba.njit(signature, cache=True, no_cfunc_wrapper=True)(module.entry)
        hand_over_environments(entry)
        return entry

    try:
        try:
            return build()
        except Exception:
            # Cached code may be cut short, or name a module that this process lacks.
            cached = list((path.parent / "__pycache__").glob(f"{path.stem}.*"))
            if not cached:
                raise
            for file in cached:
                file.unlink()
            return build()
    except (OSError, MemoryError):
        raise
    except Exception as error:  # numba reports unsupported code by many kinds of exception.
        if os.environ.get("AAD_STRICT"):
            raise
        write_text(failure, _reason(error))
        return _reason(error)


def compile_for(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """Return `function` compiled, through the cache, for arguments of the same types as these."""
    kinds = tuple(map(numba.typeof, arguments))
    if (function, kinds) not in _specialised or not is_ours(function):
        listed = ", ".join(f"argument{index}" for index in range(len(kinds)))
        source = f"def entry({listed}):\n    return function({listed})\n"
        _specialised[function, kinds] = compile_source(source, function, kinds, {}, str([*map(describe_type, kinds)]))
    return _specialised[function, kinds]
