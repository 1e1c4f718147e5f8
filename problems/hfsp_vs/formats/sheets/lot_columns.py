"""What each column of a table of lots means. One that means nothing to aad is the planner's own."""

import re
from typing import Any, NamedTuple

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row

from ..raw import Cell, field_name, name_in, warn
from .ledger import filled, is_remark
from .own_columns import may_state_rule
from .plant import Place, Plant
from .tables import DATE_FORMAT, Table
from .vocabulary import COLUMNS, KINDS, PIECES, STAND_INS, Heading, heading_of, near_miss, without_last_unit

OF_LOT = ("lot", "units", "release", "due", "family", "container", "weight", "after")
_LONGEST_FIRST = sorted(KINDS, key=len, reverse=True)


class Time(NamedTuple):
    """A column of times. In a table with a row for each operation, the row gives the place."""

    kind: str
    stage: int | None = None
    machine: int | None = None


def _split_off_kind(name: str, places: dict[str, Place]) -> tuple[str, Place | None] | None:
    """Read a name such as ``cutting_setup``. The place is None if the rest of it names none."""
    stray = None
    for word in (word for word in _LONGEST_FIRST if word in name.replace("_", "")):
        spelt = "_?".join(word)
        for found in filter(None, (re.fullmatch(rf"(.*?)_?{spelt}", name), re.fullmatch(rf"{spelt}_?(.*)", name))):
            if (place := places.get(found[1], places.get(found[1].replace("_", "")))) is not None:
                return KINDS[word], place
            is_telling = word not in ("time", "时间") and KINDS[word] != "rate"
            stray = stray or ((KINDS[word], None) if is_telling and name.startswith(found[1]) else None)
    return stray


class LotColumns:
    """`known` has the column of each meaning, and `own` that of each of the planner's headings."""

    def __init__(self, table: Table, plant: Plant) -> None:
        self.table, self.plant = table, plant
        self.known: dict[Any, int] = {}
        self.headings: dict[int, Heading] = {}
        claims = []
        for column, cell in filled(table.header):
            for heading in (heading_of(cell), without_last_unit(heading_of(cell))):
                if claim := None if is_remark(cell) else self._claim(cell, heading):
                    self.headings[column] = heading
                    claims.append((claim[1], column, claim[0]))
                    break
        for rank, column, meaning in sorted(claims):
            if self.known.setdefault(meaning, column) != column and rank == 0:
                said = f"the column {brief(table.header.cells[column])} is there twice, or means the same as another"
                raise InputError(f"{table.header.place(column)}: {said}; see {table.header.place(self.known[meaning])}")
        self.own: dict[str, int] = {}
        statuses = (column for column, cell in filled(table.header) if heading_of(cell).meaning == "status")
        self.status = next(statuses, None) if table.kind == "lots" else None

    @property
    def has_times(self) -> bool:
        return any(isinstance(meaning, Time) for meaning in self.known)

    def _claim(self, cell: Any, heading: Heading) -> tuple[Any, int] | None:
        """Return a meaning, and a rank by which the heading yields it to another."""
        wanted = (*OF_LOT, "stage", "machine") if self.table.kind == "operations" else OF_LOT
        if heading.meaning in wanted and not (heading.key == "weight" and heading.brackets):  # As in "weight (kg)".
            return heading.meaning, int(heading.key == "priority") if heading.key in COLUMNS else STAND_INS[
                heading.key
            ][1]
        if self.table.kind == "operations":
            return (Time(KINDS[heading.key].replace("rate", "unit_time")), 0) if heading.key in KINDS else None
        if (split := _split_off_kind(heading.name, self.plant.places)) and split[1]:
            return Time(split[0].replace("rate", "unit_time"), *split[1]), 0
        place = (
            self.plant.places.get(field_name(cell))
            or self.plant.places.get(heading.name)
            or self.plant.places.get(heading.key)
        )
        return place and (Time("unit_time", *place), 1)

    def check(self) -> None:
        """Refuse what looks like a slip, lest a misspelt column be lost, and find the planner's own columns."""
        header, used = self.table.header, set(self.known.values())
        for meaning, column in self.known.items():
            self._check_unit(meaning, column)
        for column, cell in filled(header):
            if column not in used:
                if not is_remark(cell):
                    self._check_stranger(column, cell)
                name = name_in(cell)
                self.own[f"{name} ({column + 1})" if name in self.own else name] = column
        self.table.require_headings()
        self.table.ledger.use(header)
        if heading_of(header.cell(self.known.get("weight", 10**6))).key in ("priority", "优先级"):
            said = "a priority is taken as a weight, so a larger number is more urgent; call it weight to say so"
            warn(f"{header.place(self.known['weight'])}: {said}")

    def _check_stranger(self, column: int, cell: Any) -> None:
        heading, place, stages = heading_of(cell), self.table.header.place(column), [e.value for e in self.plant.names]
        kinds, absent = ("unit time", "setup", "transport"), [each for each in OF_LOT[:-1] if each not in self.known]
        spellings = [*kinds] if self.table.kind == "operations" else [f"{s} {kind}" for s in stages for kind in kinds]
        others = [*absent, *(f"{each} date" for each in absent if each in ("due", "release")), "quantity", *stages]
        near = (
            None if column in self.headings or heading.meaning else near_miss(heading.key, map(str, spellings + others))
        )
        if near or (_split_off_kind(heading.name, self.plant.places) and column not in self.headings):
            raise InputError(
                f"{place}: {unknown('column', cell, [near] if near else spellings)} (start a column of your own with #)"
            )
        rival = self.known.get(heading.meaning) if heading.meaning != "lot" and heading.key != "weight" else None
        said = f"{place}: the column {brief(cell)} is only carried along"
        if rival is not None:
            warn(
                f"{said}, as {brief(self.table.header.cells[rival])} counts in its place; "
                "put a # before the one to ignore"
            )
        elif (
            column != self.status and (advice := may_state_rule(self.table, column, self.known, self.plant)) is not None
        ):
            warn(f"{said}, not planned with{advice}; a # before it says so")

    def _check_unit(self, meaning: Any, column: int) -> None:
        heading, cell = self.headings[column], self.table.header.cells[column]
        kind, said = (
            meaning.kind if isinstance(meaning, Time) else meaning,
            f"{self.table.header.place(column)}: {brief(cell)}",
        )
        if kind in ("units", "container") and heading.brackets and field_name(heading.brackets) not in PIECES:
            warn(f"{said}: the numbers are not converted, so one unit is one of {brief(heading.brackets)}")
        if kind not in ("unit_time", "setup", "transport", "release", "due") or field_name(cell) in self.plant.places:
            if heading.brackets and kind not in ("unit_time", "units", "container"):
                self.table.ledger.note(self.table.header.place(column), cell, is_free_text=True)
            return
        if isinstance(meaning, Time) and meaning.machine is not None and kind != "unit_time":
            raise InputError(f"{said}: only unit times may differ between the machines of a stage")
        split = _split_off_kind(heading.name, self.plant.places)
        is_rate = heading.is_rate or KINDS.get(heading.key, split and split[0]) == "rate"
        if kind == "unit_time" and (heading.is_for_lot or (is_rate and not (heading.is_rate and heading.unit))):
            raise InputError(f"{said}: give the time for one unit, as in (min), or a rate, as in (pieces an hour)")
        if kind in ("setup", "transport") and is_rate:
            raise InputError(f"{said}: give a time, as in (min)")
        if heading.brackets and not heading.unit and not DATE_FORMAT.search(heading.brackets):
            warn(f"{said}: {brief(heading.brackets)} is no time unit that aad knows, so the column is not converted")

    def cell(self, row: Row, meaning: Any) -> Cell:
        column = self.known[meaning]
        heading, cell = self.headings[column], self.table.cell(row, column)
        is_time = isinstance(meaning, Time)
        return Cell(
            cell.value,
            cell.place,
            heading.unit if is_time or not heading.is_rate else None,
            heading.is_rate and is_time,
        )
