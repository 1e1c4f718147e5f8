"""The files of the compile cache. None is trusted: damaged machine code would crash the process that loads it."""

import atexit
import contextlib
import functools
import hashlib
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import platformdirs
from filelock import FileLock

from aad.errors import InputError
from aad.files.writing import probe, write_json, write_text

UNUSED_DAYS = 30
MOST_BYTES = 500_000_000

_DAY = 86_400
_OUR_FILE = re.compile(r"((?:entry|checked)_[0-9a-f]{24})\.")  # The folder may be one that holds other things too.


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


@contextlib.contextmanager
def locked(stem: str) -> Iterator[None]:
    """Keep other processes from the files of an entry. numba's own errors in writing them name no file."""
    try:
        with FileLock(cache_folder() / f"{stem}.lock"):
            yield
    except OSError as error:
        raise InputError(f"{error.filename or cache_folder()}: cannot write: {error.strerror or error}") from None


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
    with contextlib.suppress(OSError):
        os.utime(cache_folder() / name)  # It counts as used.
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
    _prune_once(code_folder)


def is_sealed(stem: str) -> bool:
    return (cache_folder() / f"{stem}.seal").exists()


def is_sound(stem: str, code_folder: Path) -> bool:
    sealed = recall(f"{stem}.seal")
    try:
        return bool(sealed) and all(_checksum((code_folder / name).read_bytes()) == sealed[name] for name in sealed)
    except OSError:
        return False


def discard(stem: str, code_folder: Path) -> None:
    for file in code_folder.glob(f"{stem}.*"):
        file.unlink()


def prune(*folders: Path) -> None:
    """Delete what has long been unused, and then the least recently used until the rest fits. Today's stays."""
    groups: dict[str, dict[Path, os.stat_result]] = {}
    for file in (file for folder in folders for file in folder.iterdir()):
        if match := _OUR_FILE.match(file.name):
            with contextlib.suppress(OSError):  # Another process may be pruning too.
                groups.setdefault(match[1], {})[file] = file.stat()
    kept_bytes, now = 0, time.time()
    ages = {stem: now - max((each.st_mtime for each in files.values()), default=now) for stem, files in groups.items()}
    for stem in sorted(ages, key=ages.__getitem__):
        kept_bytes += sum(each.st_size for each in groups[stem].values())
        if ages[stem] > (_DAY if kept_bytes > MOST_BYTES else UNUSED_DAYS * _DAY):
            for file in groups[stem]:
                with contextlib.suppress(OSError):
                    file.unlink()


@functools.cache
def _prune_once(code_folder: Path) -> None:
    prune(cache_folder(), code_folder)
