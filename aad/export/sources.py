"""The files that a user's code needs: its own, the helpers beside it, and the data that it names."""

import ast
import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from aad.files.folders import RUN_STORE, files_below

MOST_BYTES = 100_000_000  # Of one named file or folder.
MOST_NAME_LENGTH = 250


def files_of(path: Path) -> list[Path]:
    """Return a file itself, or the files of a folder but for Python's caches and what runs have left there."""
    found = [file for file in files_below(path) if "__pycache__" not in file.parts] if path.is_dir() else [path]
    return [file for file in found if not (file.parent / RUN_STORE).exists() or file.parent == path or file == path]


def _nodes(file: Path) -> Iterator[ast.AST]:
    try:
        return ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError):  # Then nothing that works has imported it.
        return iter(())


def imported_by(file: Path) -> set[str]:
    """Return the top names of all absolute imports, those inside functions too."""
    names = set()
    for node in _nodes(file):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module or "")
    return {name.partition(".")[0] for name in names}


def _named_by(file: Path, home: Path) -> Iterator[Path]:
    for node in _nodes(file):
        text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
        if not (text.strip("./\\ ") and len(text) < MOST_NAME_LENGTH and text.isprintable()):
            continue
        if not os.path.exists(path := Path(os.path.normpath(file.parent / text))):
            continue
        place = f"{file}, line {getattr(node, 'lineno', 1)}"
        if Path(text).is_absolute() or not path.is_relative_to(home):
            warnings.warn(f"{place}: {text} is not exported, as it is not named from the code's folder", stacklevel=1)
        elif sum(each.stat().st_size for each in files_of(path)) > MOST_BYTES:
            warnings.warn(f"{place}: {text} is not exported, as it has over {MOST_BYTES // 10**6} MB", stacklevel=1)
        else:
            yield path


def needed_files(plugins: Sequence[Path]) -> set[Path]:
    """Return all that these plugins need. They are files or packages in one folder, and all that is found is too."""
    home, waiting, needed = plugins[0].parent, list(plugins), set[Path]()
    while waiting:
        for file in set(files_of(waiting.pop())) - needed:
            needed.add(file)
            if file.suffix == ".py":
                helpers = (home / f"{name}{ending}" for name in imported_by(file) - {"aad"} for ending in (".py", ""))
                waiting += [*filter(Path.exists, helpers), *_named_by(file, home)]
    return needed
