"""Opening SQLite files safely, wherever they lie."""

import contextlib
import shutil
import sqlite3
import tempfile
from pathlib import Path
from urllib.parse import quote

import psutil

BUSY_SECONDS = 60

_LOCAL_SYSTEMS = {
    *("ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "tmpfs", "overlay"),
    *("apfs", "hfs", "ntfs", "refs"),
}


def is_on_local_disk(folder: Path) -> bool:
    """Any kind of file system that is not known to be local counts as one on a network."""
    real = folder.resolve()
    mounts = [each for each in psutil.disk_partitions(all=True) if real.is_relative_to(each.mountpoint)]
    nearest = max(reversed(mounts), key=lambda each: len(each.mountpoint), default=None)
    return nearest is not None and nearest.fstype.lower() in _LOCAL_SYSTEMS and "remote" not in nearest.opts.split(",")


def choose_journal(database: sqlite3.Connection, folder: Path) -> None:
    """With a write-ahead log, a commit need not wait for the disk. But all its users must share a machine's memory."""
    database.execute(f"PRAGMA journal_mode = {'WAL' if is_on_local_disk(folder) else 'DELETE'}")
    database.execute("PRAGMA synchronous = NORMAL")


def _is_left_in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(19)[18:] == b"\x02"


def _copy_in_memory(path: Path) -> sqlite3.Connection:
    memory = sqlite3.connect(":memory:")
    with tempfile.TemporaryDirectory(prefix="aad-") as folder:
        for ending in ("", "-wal", "-journal"):
            with contextlib.suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{ending}", Path(folder) / f"copy{ending}")
        with contextlib.closing(sqlite3.connect(Path(folder) / "copy")) as copy:
            copy.backup(memory)
    return memory


def open_read_only(path: Path) -> sqlite3.Connection:
    """A killed run leaves a journal that only a writer can apply. That is done to a copy."""
    if not is_on_local_disk(path.parent) and _is_left_in_wal_mode(path):
        return _copy_in_memory(path)
    address = "file:///" + quote(path.absolute().as_posix().removeprefix("/"), errors="surrogateescape")
    database = sqlite3.connect(f"{address}?mode=ro", timeout=BUSY_SECONDS, uri=True)
    try:
        database.execute("SELECT 1 FROM sqlite_master").fetchall()
    except sqlite3.DatabaseError:
        database.close()
        return _copy_in_memory(path)
    return database
