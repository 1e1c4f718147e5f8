"""What the floor reports, in a spreadsheet: a row for each lot and stage."""

from collections.abc import Collection, Iterator

from aad import InputError
from aad.errors import unknown

from ..raw import Cell, RawReport, name_in
from ..values import truth_in
from .captions import account_for_captions
from .plant import Plant
from .tables import Table
from .vocabulary import PROGRESS, STATUSES, is_dash, squashed


def _status(status: Cell, done: Cell) -> str | None:
    word = None if status.value is None else STATUSES.get(squashed(status.value), "cancelled")
    if word == "cancelled":
        raise InputError(f"{status.place}: {unknown('status', status.value, ['done', 'running', 'not started'])}")
    if done.value is not None and name_in(done.value).isdecimal() and name_in(done.value) != "0":
        raise InputError(
            f"{done.place}: a number here could mean yes, or so many units; write yes, or use 'units done'"
        )
    if (is_done := truth_in(done)) is not None and word and is_done != (word == "done"):
        raise InputError(f"{done.place}: this contradicts {status.place}")
    return word or {True: "done", False: "open", None: None}[is_done]


def read_progress(tables: list[Table], plant: Plant, dropped: Collection[str]) -> Iterator[RawReport]:
    """`dropped` are the names of the lots that are not planned."""
    for table in tables:
        columns = table.columns(
            ["lot", "stage", "machine", *PROGRESS], {"from": "started_at", "start": "started_at", "end": "finished_at"}
        )
        account_for_captions(table, plant)
        for row in table.rows:
            lot, status, done, *facts = (table.cell(row, columns.get(key)) for key in ("lot", *PROGRESS))
            made, started, finished = (cell._replace(value=None) if is_dash(cell.value) else cell for cell in facts)
            stage, machine = plant.stage(table.cell(row, columns["stage"])), plant.place(table, row, columns)[1]
            word, is_blank = _status(status, done), all(cell.value is None for cell in (made, started, finished))
            if word is None and is_blank:
                raise InputError(f"{row.place()}: this row reports nothing; give a status, the units done or a time")
            if squashed(status.value) == "notstarted" and (
                started.value is not None or made.value not in (None, 0, "0")
            ):
                raise InputError(f"{status.place}: the rest of this row says that it has started")
            made = made._replace(value=0) if word == "open" and is_blank else made
            if name_in(lot.value) not in dropped:
                yield RawReport(lot, stage, machine, None if word is None else word == "done", made, started, finished)
