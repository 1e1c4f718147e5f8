"""The run store: one SQLite file for each run, with every trial committed as it ends."""

import contextlib
import json
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from filelock import FileLock, Timeout

from aad.errors import InputError
from aad.execution.jobs import Outcome
from aad.files.folders import RUN_STORE, WINNERS
from aad.files.writing import make_folder
from aad.space.space import Configuration, configuration_key
from aad.tuning.database import BUSY_SECONDS, choose_journal, open_read_only

FORMAT_VERSION = 1
FILE_NAME = RUN_STORE
INSTANCES_OF_PHASE = {"tune": "tune", "confirm": "tune", "ablate": "tune", "test": "test", "long": "test"}
LONG_STRETCH = 8  # A run of the phase "long" lasts this many times as long as the others.

# The kinds of note that aad reads, with their fields. A tuner's own notes may be of any kind.
NOTE_FIELDS = {
    "best": {"configurations"},
    "race": {"iteration", "candidates"},
    "step": {"iteration", "dropped", "instances", "seeds"},
    "elites": {"elites"},
}

_SCHEMA = f"""
BEGIN;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE configurations (id INTEGER PRIMARY KEY, value TEXT UNIQUE NOT NULL);
CREATE TABLE trials (
    phase TEXT NOT NULL, configuration INTEGER NOT NULL, instance INTEGER NOT NULL, seed INTEGER NOT NULL,
    cost REAL NOT NULL, seconds REAL NOT NULL, failure TEXT, detail TEXT, ended REAL NOT NULL,
    number INTEGER,  -- The place in the budget; NULL for a trial that ran ahead and has not been asked for.
    PRIMARY KEY (phase, configuration, instance, seed)
);
CREATE TABLE notes (id INTEGER PRIMARY KEY, spent INTEGER NOT NULL, value TEXT NOT NULL);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class TrialKey(NamedTuple):
    """The phase is one of `INSTANCES_OF_PHASE`."""

    phase: str
    configuration: int
    instance: int
    seed: int


class StoredTrial(NamedTuple):
    phase: str
    configuration: int
    instance: int
    seed: int
    cost: float
    seconds: float
    failure: str | None
    detail: str | None
    ended: float
    number: int | None


def _cause(error: Exception) -> str:
    if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return f"cannot write: {error}. If the disk is full, make room and go on with --resume"
    return f"not a readable run store ({error})"


def holds_run(folder: Path) -> bool:
    """A store whose making was cut short holds none. One that cannot be read counts, so that it is not replaced."""
    if not (folder / FILE_NAME).exists():
        return False
    try:
        with contextlib.closing(open_read_only(folder / FILE_NAME)) as database:
            if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                return True
            tables = database.execute("SELECT 1 FROM sqlite_master").fetchone()
            return bool(tables and database.execute("SELECT 1 FROM facts UNION ALL SELECT 1 FROM trials").fetchone())
    except (sqlite3.Error, OSError):
        return True


class Store:
    """Use `create`, `reopen` or `read`. Without a folder, the store lives in memory."""

    def __init__(self, folder: Path | None, writable: bool) -> None:
        self.folder = folder
        self._lock = FileLock(folder / ".lock") if folder and writable else None
        try:
            if self._lock:
                self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder}: another process is working on this run") from None
        except NotImplementedError:  # Some network file systems have no such locks.
            self._lock = None
        except OSError as error:
            raise InputError(f"{folder}: cannot write here: {error.strerror}") from None
        try:
            self._connect(writable)
        except (sqlite3.Error, OSError, InputError) as error:
            if self._lock:
                self._lock.release()
            cause = error if isinstance(error, InputError) else _cause(error)
            raise InputError(f"{(folder or Path()) / FILE_NAME}: {cause}") from None

    def _connect(self, writable: bool) -> None:
        if self.folder and not writable:
            database = open_read_only(self.folder / FILE_NAME)
        else:
            database = sqlite3.connect(self.folder / FILE_NAME if self.folder else ":memory:", timeout=BUSY_SECONDS)
        self._database = database
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise InputError(f"the run has format {version}, and this aad reads up to {FORMAT_VERSION}; upgrade aad")
        if version == 0 and (not writable or database.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise InputError("not a run store of aad")
        if self.folder and writable:
            choose_journal(database, self.folder)
        if version == 0:
            database.executescript(_SCHEMA)
        self._ids = {value: id for id, value in database.execute("SELECT id, value FROM configurations")}

    @staticmethod
    def require_vacant(folder: Path) -> None:
        make_folder(folder)
        if holds_run(folder) or any((folder / name).exists() for name in (*WINNERS, "report.html", "summary.csv")):
            raise InputError(
                f"{folder}: holds a run already; go on with --resume, or choose another --out (in Python: resume, out)"
            )

    @classmethod
    def create(cls, folder: Path | None) -> Self:
        if folder:
            cls.require_vacant(folder)
        return cls(folder, writable=True)

    @classmethod
    def reopen(cls, folder: Path, writable: bool = True) -> Self:
        if folder.is_file() and holds_run(folder.parent):
            raise InputError(f"{folder}: this is a file of a run; give its folder, {folder.parent}")
        if not holds_run(folder):
            state = "is still empty" if (folder / FILE_NAME).exists() else "is missing"
            raise InputError(f"{folder}: holds no run ({FILE_NAME} {state})")
        return cls(folder, writable)

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls.reopen(folder, writable=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            self._database.commit()
        except sqlite3.Error as failure:
            error = error or failure
        if self._lock:
            with contextlib.suppress(sqlite3.Error):  # A report may be reading it.
                self._database.execute("PRAGMA busy_timeout = 0")
                self._database.execute("PRAGMA journal_mode = DELETE")  # So it opens from read-only media too.
        self._database.close()
        if self._lock:
            self._lock.release()
        if isinstance(error, sqlite3.Error):
            raise InputError(f"{(self.folder or Path()) / FILE_NAME}: {_cause(error)}") from None

    def fact(self, name: str, default: Any = None) -> Any:
        row = self._database.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
        return json.loads(row[0]) if row else default

    def facts(self) -> dict[str, Any]:
        return {name: json.loads(value) for name, value in self._database.execute("SELECT name, value FROM facts")}

    def set_facts(self, **facts: Any) -> None:
        with self._database:
            rows = [(name, json.dumps(value)) for name, value in facts.items()]
            self._database.executemany("INSERT OR REPLACE INTO facts VALUES (?, ?)", rows)

    def forget_facts(self, *names: str) -> None:
        with self._database:
            self._database.executemany("DELETE FROM facts WHERE name = ?", [(name,) for name in names])

    def id_of(self, configuration: Mapping[str, Any]) -> int:
        """Return a configuration's number, counted from 1 in the order of first appearance."""
        key = configuration_key(configuration)
        if key not in self._ids:
            self._ids[key] = len(self._ids) + 1
            self._database.execute("INSERT INTO configurations VALUES (?, ?)", (self._ids[key], key))
        return int(self._ids[key])

    def configurations(self) -> dict[int, Configuration]:
        return {id: json.loads(value) for id, value in self._database.execute("SELECT id, value FROM configurations")}

    def add_trial(self, key: TrialKey, outcome: Outcome) -> None:
        detail = json.dumps(outcome.detail) if outcome.detail else None
        failure = outcome.failure and outcome.failure.encode(errors="replace").decode()
        with self._database:
            row = (*key, outcome.cost, outcome.seconds, failure, detail, time.time())
            self._database.execute("INSERT INTO trials VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)", row)

    def count_trials(self, keys: Sequence[TrialKey], first_number: int) -> None:
        """Give trials their places in the budget."""
        query = "UPDATE trials SET number = ? WHERE phase = ? AND configuration = ? AND instance = ? AND seed = ?"
        self._database.executemany(query, [(number, *key) for number, key in enumerate(keys, first_number)])

    def forget_failures(self) -> None:
        with self._database:
            self._database.execute("DELETE FROM trials WHERE failure IS NOT NULL")
            self._database.execute("DELETE FROM notes")
            self._database.execute("DELETE FROM facts WHERE name = 'leg'")

    def forget_latest(self, seconds: float, suspects: int) -> None:
        """Forget the failures of the last seconds, and those of the last few trials that may have been cut short."""
        query = """DELETE FROM trials WHERE ended >= ?1 - ?2 AND (failure IS NOT NULL OR
            seconds > ?1 - ended AND rowid IN (SELECT rowid FROM trials ORDER BY ended DESC LIMIT ?3))"""
        with self._database:
            self._database.execute(query, (time.time(), seconds, suspects))

    def trials(self, phase: str | None = None) -> Iterator[StoredTrial]:
        query = "SELECT * FROM trials WHERE ?1 IS NULL OR phase = ?1 ORDER BY phase DESC, number IS NULL, number, ended"
        return map(StoredTrial._make, self._database.execute(query, (phase,)).fetchall())

    def outcomes(self) -> dict[TrialKey, Outcome]:
        return {
            TrialKey(*trial[:4]): Outcome(trial.cost, trial.seconds, trial.failure, json.loads(trial.detail or "null"))
            for trial in self.trials()
        }

    def set_note(self, index: int, spent: int, note: Mapping[str, Any]) -> None:
        """A replay writes the same notes again, under the same indices."""
        self._database.execute("INSERT OR REPLACE INTO notes VALUES (?, ?, ?)", (index, spent, json.dumps(note)))

    def note_count(self) -> int:
        return int(self._database.execute("SELECT COALESCE(MAX(id) + 1, 0) FROM notes").fetchone()[0])

    def notes(self, kind: str) -> list[tuple[int, dict[str, Any]]]:
        """Return the notes of one kind that have its fields, each with the number of trials spent before it."""
        # Not json_extract, which before SQLite 3.42 fails on a note that holds inf or NaN.
        query = "SELECT spent, value FROM notes WHERE instr(value, ?) ORDER BY id"
        found = [(spent, json.loads(value)) for spent, value in self._database.execute(query, (json.dumps(kind),))]
        fields = NOTE_FIELDS.get(kind, set())
        return [(spent, note) for spent, note in found if note.get("kind") == kind and fields <= note.keys()]
