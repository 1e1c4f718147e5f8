"""What the words above a table of hours or changeovers say: whom it concerns, its unit, and what its hours are."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from aad import InputError
from aad.errors import brief, unknown
from aad.files import Row

from ..dates import UNITS
from ..raw import Cell, Owner, field_name, warn
from .plant import Plant
from .tables import Table
from .vocabulary import CHANGEOVERS, HOURS, PIECES, near_miss, unit_in

_FILLERS = re.compile(
    r"a|all|an|and|at|between|by|for|from|in|of|on|per|the|to|each|every|our|times?|hours|tables?|matrix|list|data|"
    r"input|family|families|products?|lots?|stages?|machines?|shop|plant|factory|plan|planned|setups?|calendars?|"
    r"schedule|pattern|settings|limits?|rules?|buffers?|waits?|waiting|progress|status|floor|reports?|actuals?|"
    r"weekly|daily|week|days?|dates?|public|bank|rows?|columns?|(sheet|tabelle|feuil|hoja|工作表)\d*|"
    r"时间|表|矩阵|日历|单位"
)
_LISTING = re.compile(r"[,;&/+、和及]|\band\b", re.IGNORECASE)
_NEGATIONS = ("not", "no", "except", "but", "without", "excluding", "other", "others", "non", "除")
_CHINESE = sorted(
    (word for word in (*HOURS, *UNITS, "时间", "矩阵", "表", "除") if not word.isascii()), key=len, reverse=True
)


class _Reading(NamedTuple):
    owners: list[Owner]
    kind: str | None
    strangers: list[str]


def words_of(text: object) -> list[str]:
    spaced = re.sub("|".join(_CHINESE), r" \g<0> ", field_name(text))
    return [word for word in re.split(r"[\W_]+", spaced) if word]


def _read(text: str, plant: Plant) -> _Reading:
    owners, rest = plant.mentioned_in(text)
    words = words_of(CHANGEOVERS.sub(" ", rest))
    strangers = [word for word in words if word not in (*HOURS, *UNITS, *PIECES) and not _FILLERS.fullmatch(word)]
    kinds = {HOURS[word] for word in words if word in HOURS}
    if len(kinds) > 1 and not _LISTING.search(text):  # As in "extra shifts", unlike "shifts and breaks".
        kinds.discard("open")
    return _Reading(owners, kinds.pop() if len(kinds) == 1 else None, strangers)


def _lies_in(owner: Owner, others: list[Owner]) -> bool:
    return owner in others or (owner[0], None) in others


class Captions:
    """The nearest text has the say: a matrix's corner, then the captions from the last, then the sheet's name."""

    def __init__(self, table: Table, plant: Plant, corner: Iterable[Cell] = ()) -> None:
        self._table, self._plant = table, plant
        self._texts = [
            each for each in (*corner, *reversed(table.captions), table.sheet_name) if each.value is not None
        ]
        self._readings = [_read(str(each.value), plant) for each in self._texts]
        self.unit = next(filter(None, (unit_in(str(each.value)) for each in self._texts)), None)
        self._owners = next((each.owners for each in self._readings if each.owners), [])
        for text, reading in zip(self._texts, self._readings):
            self._check(text, reading)
            if text is not table.sheet_name:
                table.ledger.note(text.place, text.value)

    def _check(self, text: Cell, reading: _Reading) -> None:
        said, names = f"{text.place}: {brief(text.value)}", self._plant.all_names()
        if reading.owners and not all(_lies_in(own, reading.owners) for own in self._owners):
            raise InputError(f"{said} names other stages or machines than the words below it; name them in one place")
        if reading.owners and any(word in _NEGATIONS for word in reading.strangers):
            raise InputError(f"{said} could hold for what it names or for all else; name those for which it holds")
        if reading.strangers:
            stranger = " ".join(reading.strangers)
            may_be_stage = CHANGEOVERS.search(str(text.value)) and not self._owners and not stranger.isdecimal()
            if may_be_stage or near_miss(stranger.replace(" ", ""), names):
                raise InputError(f"{said}: {unknown('stage', stranger, names)}")
            if not (text is self._table.sheet_name and stranger.isdecimal()):
                warn(f"{said}: aad does not know {brief(stranger)} there, and uses the table as if it were not said")

    def kind_of_hours(self, headings: set[str]) -> str | None:
        """Return "open", "closed" or "overtime", by the words of the headings or else by the nearest text."""
        own = min(headings, key=lambda kind: kind == "open", default=None)
        for text, (_, kind, _) in zip(self._texts, self._readings):
            if text is self._table.sheet_name:
                return own if own or self._table.shares_sheet else kind
            if kind and own in (None, "open"):
                return kind
            if kind not in (None, "open", *headings):
                readings = f"its caption says {kind}, and its headings say {own}; make them agree"
                raise InputError(f"{self._table.header.place()}: these hours can be read in two ways: {readings}")
        return own

    def owners_of(self, row: Row, columns: dict[str, int]) -> list[Owner]:
        """Return whom a row concerns. Where it names nobody, the captions do, or else it holds for all."""
        stages = {stage for stage, _ in self._owners}
        own = self._plant.place(self._table, row, columns, stages.pop() if len(stages) == 1 else None)
        within = [
            each
            for each in self._owners
            if own[0] in (None, each[0]) and (None in (own[1], each[1]) or own[1] == each[1])
        ]
        if self._owners and not within and self._table.captions:
            raise InputError(f"{row.place()}: this row names another stage or machine than its table's caption")
        return within if within and own[1] is None else [own]


def account_for_captions(table: Table, plant: Plant) -> None:
    """For a table whose rows say all: its captions are only checked, and carried along."""
    Captions(table, plant)
