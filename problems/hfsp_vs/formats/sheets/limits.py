"""Longest waits and buffers in a spreadsheet. They hold in front of their stage, unless headed with after."""

import re

from aad import InputError
from aad.errors import brief
from aad.files import Row

from ..raw import EMPTY, Cell, name_in
from ..values import truth_in
from .tables import Table
from .vocabulary import LIMITS, heading_of, is_dash, squashed

_UNLIMITED = ("unlimited", "nolimit", "infinite", "inf", "∞", "any", "不限", "无限")
_ZERO = {"max_wait": ("nowait", "无等待"), "buffer": ("blocking", "nobuffer", "阻塞")}


def _limit(rule: str, meaning: str, cell: Cell) -> Cell | None:
    if squashed(cell.value) in ("none", "无") and cell.value is not None:
        raise InputError(f"{cell.place}: {brief(cell.value)} could mean 0 or no limit; write 0, or leave it empty")
    if cell.value is None or is_dash(cell.value) or squashed(cell.value) in _UNLIMITED:
        return None
    if meaning == "no_wait":
        return cell._replace(value=0) if truth_in(cell) else None
    if rule == "buffer" and (count := re.fullmatch(r"([0-9]{1,9}) ?lots?", str(cell.value), re.IGNORECASE)):
        return cell._replace(value=count[1])
    return cell._replace(value=0) if squashed(cell.value) in _ZERO[rule] else cell


class Limits:
    def __init__(self) -> None:
        self._cells: dict[str, dict[int, Cell]] = {"max_wait": {}, "buffer": {}}

    def read(self, table: Table, row: Row, columns: dict[str, int], stage: int) -> None:
        for meaning in (each for each in LIMITS if each in columns):
            rule, cell = "buffer" if "buffer" in meaning else "max_wait", table.cell(row, columns[meaning])
            if rule == "buffer" and heading_of(table.header.cell(columns[meaning])).brackets not in ("", "lots"):
                raise InputError(f"{table.header.place(columns[meaning])}: a buffer counts lots, and nothing else")
            if limit := _limit(rule, meaning, cell):
                known = self._cells[rule].setdefault(stage + meaning.endswith("after"), limit)
                if (name_in(known.value), known.unit) != (name_in(limit.value), limit.unit):
                    raise InputError(f"{cell.place}: a stage has one limit, and this differs from {known.place}")

    def by_stage(self, rule: str, stages: int) -> list[Cell]:
        cells, name = self._cells[rule], rule.replace("_", " ")
        if stages in cells:
            raise InputError(f"{cells[stages].place}: nothing follows the last stage, so no limit holds after it")
        if 0 in cells and stages - 1 not in cells:
            readings = f"give it at the next stage, or head the column '{name} after'"
            raise InputError(
                f"{cells[0].place}: nothing is limited in front of the first stage; for the way out of it, {readings}"
            )
        return [cells.get(stage, EMPTY) for stage in range(stages)] if cells else []
