"""The files of the compile cache. None is trusted: damaged machine code would crash the process that loads it."""

import atexit
import functools
import hashlib
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import platformdirs

from aad.files.writing import probe, write_json, write_text


@functools.cache
def cache_folder() -> Path:
    """Return $AAD_CACHE_DIR or the user's cache folder, or a temporary one if that cannot be written."""
    folder = Path(os.environ.get("AAD_CACHE_DIR") or platformdirs.user_cache_dir("aad")).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe(folder)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="aad-cache-"))
        os.environ["AAD_CACHE_DIR"] = str(folder)  # Workers share it.
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def remember(name: str, value: Any) -> None:
    write_json(cache_folder() / name, [value, _checksum(json.dumps([name, value]).encode())], indent=None)


def recall(name: str) -> Any:
    """Return what `remember` stored under a name; None if there is nothing, or it is damaged."""
    try:
        value, checksum = json.loads((cache_folder() / name).read_bytes())
    except (OSError, ValueError, TypeError):
        return None
    return value if checksum == _checksum(json.dumps([name, value]).encode()) else None


def source_file(stem: str, source: str) -> Path:
    """Return a file with this source. numba goes by its time stamp, so a sound one is left alone."""
    path = cache_folder() / f"{stem}.py"
    if not path.exists() or path.read_bytes() != source.encode():
        write_text(path, source)
    return path


def seal(stem: str, code_folder: Path) -> None:
    """Record the checksums of the machine code that numba has just stored."""
    remember(f"{stem}.seal", {file.name: _checksum(file.read_bytes()) for file in code_folder.glob(f"{stem}.*")})


def is_sound(stem: str, code_folder: Path) -> bool:
    sealed = recall(f"{stem}.seal")
    try:
        return bool(sealed) and all(_checksum((code_folder / name).read_bytes()) == sealed[name] for name in sealed)
    except OSError:
        return False


def discard(stem: str, code_folder: Path) -> None:
    for file in code_folder.glob(f"{stem}.*"):
        file.unlink()
