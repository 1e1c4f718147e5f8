"""Whether a planner's own column in the table of lots may state a rule, by its heading or by what it holds."""

import re
from collections.abc import Mapping
from typing import Any

from ..dates import looks_like_date
from ..raw import field_name, name_in
from ..values import NO, YES
from .ledger import is_remark
from .plant import Plant
from .tables import Table
from .vocabulary import LIMITS, PROGRESS, STATUSES, heading_of, rule_word_in, squashed

_LIKE_A_RULE = re.compile(
    r"(?:^|_)(?:min|max|minimum|maximum|machines?|line|sublots?|split\w*|shifts?|start|time|date|seq|rank|position|"
    r"successors?|next|previous|route|routing|operators?|workers?|crew|tools?|moulds?|molds?|dies?|fixtures?|oven|"
    r"buffer|lag|delay|hold|scrap|yield|overlap|group|campaign)(?:_|$)"
)
_DESCRIPTIVE = re.compile(
    r"customer|client|buyer|style|colou?r|size|fabric|material|article|item|product|part|sku|model|season|brand|price|"
    r"value|cost|weight|kg|invoice|ref|code|(?:^|_)(?:no|nr|number|id|po|order)$|客户|款|颜色|尺码|面料|单价|序号|编号"
)
_MOST_LOOKED_AT = 200


def _by_values(values: list[Any], lots: set[str], plant: Plant, is_descriptive: bool) -> bool:
    keys, places = [field_name(each) for each in values], plant.places
    if any(key in places and not key.isdecimal() for key in keys) or any(map(looks_like_date, values)):
        return True
    are_flags = all(key in (*YES, *NO) or squashed(key) in STATUSES for key in keys)
    are_numbers = all(re.fullmatch(r"[-+]?[\d.,]+ ?\w{0,7}%?", name_in(each)) for each in values)
    return not is_descriptive and (are_flags or are_numbers or any(name_in(each) in lots for each in values))


def may_state_rule(table: Table, column: int, known: Mapping[Any, int], plant: Plant) -> str | None:
    """Return None for a column that only describes its lots, and otherwise any advice, to follow a sentence."""
    heading, rows = heading_of(table.header.cells[column]), table.rows[:_MOST_LOOKED_AT]
    values = [row.cell(column) for row in rows if row.cell(column) is not None and not is_remark(row.cell(column))]
    if heading.meaning in LIMITS:
        return " (limits on waiting go into the table of stages)"
    if heading.meaning in PROGRESS:
        return " (what has begun goes into a table of progress)"
    if "seq" in heading.key:
        return " (to put a lot behind another, name that in a column 'after')"
    names_stage = any(field_name(each.value) in heading.name for each in plant.names)
    is_descriptive = bool(
        _DESCRIPTIVE.search(f"{heading.name} {heading.brackets}".strip()) or heading.meaning in ("lot", "notes")
    )
    if names_stage or heading.unit or _LIKE_A_RULE.search(heading.name) or rule_word_in(heading.name):
        return ""
    lots = {name_in(row.cell(known.get("lot", column))) for row in table.rows}
    if values and _by_values(values, lots, plant, is_descriptive):
        return ""
    for row in table.rows:
        table.ledger.suspect(row.place(column), row.cell(column))
    return None
