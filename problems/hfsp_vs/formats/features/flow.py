"""The rules on how lots flow: longest waits, buffers, and lots that come after others."""

import graphlib
from collections.abc import Sequence
from typing import Any

from aad import InputError
from aad.errors import brief, unknown

from ..raw import RawShop, name_in
from ..values import Times, whole_in

MAX_PREDECESSORS = 100_000


def _predecessors(raw: RawShop, names: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    index, after = {name: lot for lot, name in enumerate(names)}, []
    if sum(len(lot.after) for lot in raw.lots) > MAX_PREDECESSORS:
        raise InputError(f"after: the lots may name at most {MAX_PREDECESSORS:,} others in all")
    for lot in raw.lots:
        for cell in lot.after:
            if isinstance(cell.value, list | dict) or name_in(cell.value) not in index:
                advice = "if it is finished and its row is gone, delete its name here too"
                raise InputError(f"{cell.place}: {unknown('lot', cell.value, names)} ({advice})")
        after.append(tuple(dict.fromkeys(index[name_in(cell.value)] for cell in lot.after)))
    try:
        graphlib.TopologicalSorter(dict(enumerate(after))).prepare()
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        chain = ", which comes after ".join(brief(names[lot]) for lot in (*circle[1:6], *circle[6:][-1:]))
        said = f"no plan can keep the rule 'after': the lot {brief(names[circle[0]])} comes after {chain}"
        raise InputError(f"{raw.lots[circle[0]].after[0].place}: {said}") from None
    return tuple(after) if any(after) else ()


class Flow:
    def __init__(self, raw: RawShop, names: Sequence[str], times: Times) -> None:
        self._waits = [None if cell.value is None else times.duration(cell) for cell in raw.max_wait]
        self._places = [whole_in(cell, raw.decimal_mark) for cell in raw.buffers]
        self._after = _predecessors(raw, names)
        self.longest = max((wait or 0 for wait in self._waits), default=0)

    def fields(self, tick: int) -> dict[str, Any]:
        limits = {"max_wait": [wait and wait // tick for wait in self._waits], "buffers": self._places}
        given = {name: tuple(own) for name, own in limits.items() if any(each is not None for each in own)}
        return given | {"after": self._after}
