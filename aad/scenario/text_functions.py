"""The functions of R by which scenarios put paths together. They only join and split text."""

import os
import posixpath
from collections.abc import Callable
from pathlib import Path
from typing import Any

from aad.errors import InputError
from aad.space.expressions import as_text

MAX_CHARACTERS = 2_000_000


def _texts(value: Any) -> list[str]:
    return [as_text(each) for each in (value if isinstance(value, list) else [value]) if each is not None]


def _joined(parts: tuple[Any, ...], separator: Any) -> Any:
    """Shorter vectors are repeated to the length of the longest."""
    columns, gap = [texts for part in parts if (texts := _texts(part))], as_text(separator)
    count = max(map(len, columns), default=0)
    if count * sum(max(map(len, column)) + len(gap) + 1 for column in columns) > MAX_CHARACTERS:
        raise InputError(f"the text is longer than the limit of {MAX_CHARACTERS:,} characters")
    rows = [gap.join(column[row % len(column)] for column in columns) for row in range(count)]
    return rows[0] if count == 1 else rows


def _variable(name: Any, unset: Any = None) -> Any:
    if (value := os.environ.get(as_text(name), unset)) is None:
        raise InputError(f"the environment variable {as_text(name)} is not set")
    return value


def text_functions(folder: Path) -> dict[str, Callable[..., Any]]:
    """irace reads a scenario with its `folder` as the working directory."""
    return {
        "file.path": lambda *parts, fsep="/": _joined(parts, fsep),
        "paste": lambda *parts, sep=" ": _joined(parts, sep),
        "paste0": lambda *parts: _joined(parts, ""),
        "getwd": lambda: folder.as_posix(),
        "dirname": lambda path: posixpath.dirname(as_text(path).rstrip("/")) or ".",
        "basename": lambda path: posixpath.basename(as_text(path).rstrip("/")),
        "path.expand": lambda path: os.path.expanduser(as_text(path)),
        "normalizePath": lambda path, **_: os.path.abspath(folder / os.path.expanduser(as_text(path))),
        "Sys.getenv": _variable,
    }
