"""Instances as JSON."""

import json
from collections.abc import Sequence
from typing import Any

from aad import InputError
from aad.errors import brief, unknown

from ..shop import Shop
from .checking import Cell, RawLot, RawShop, check_size, field_name

_SHOP_FIELDS = ("machines", "max_sublots", "lots", "name", "stages", "busy_until", "setup_mode", "sublot_mode")
_LOT_FIELDS = ("units", "unit_time", "name", "setup", "transport", "release", "due")
_REMARKS = ("comment", "comments", "note", "notes", "description")


def _fields(value: Any, known: Sequence[str], required: int, within: str) -> dict[str, Any]:
    """The first `required` of the known fields must be there."""
    if not isinstance(value, dict):
        raise InputError(f"{within}expected an object with the fields {', '.join(known[:required])}")
    fields, spellings = {}, {name.replace("_", ""): name for name in known}
    for key, item in value.items():
        name = key if key in known else spellings.get(field_name(key).replace("_", ""))
        if name is None and (key.startswith(("_", "$", "#", "//")) or field_name(key) in _REMARKS):
            continue
        if name is None or name in fields:
            raise InputError(
                within + (f"the field {brief(name)} is given twice" if name else unknown("field", key, known))
            )
        fields[name] = item
    for name in known[:required]:
        if name not in fields:
            raise InputError(f"{within}the field {name!r} is missing")
    return fields


def _cells(value: Any, place: str, length: int | None, each: str = "stage") -> list[Cell]:
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list, as in [1, 2], with an entry for each {each}")
    if length is not None and len(value) != length:
        raise InputError(f"{place}: expected {length} entries, one for each {each}, and found {len(value)}")
    return [Cell(item, f"{place}[{index}]") for index, item in enumerate(value)]


def _lot(value: Any, index: int, stages: int) -> RawLot:
    named = value.get("name") if isinstance(value, dict) else None
    place = f"lots[{index}]" + (f" ({named[:30]})" if isinstance(named, str) else "")
    fields = _fields(value, _LOT_FIELDS, 2, f"{place}: ")
    transport = fields.get("transport", [0] * (stages - 1))
    if isinstance(transport, list) and len(transport) == stages and transport[-1] == 0:
        transport = transport[:-1]
    name, units, release, due = (Cell(fields.get(key), f"{place}.{key}") for key in ("name", "units", "release", "due"))
    return RawLot(
        name,
        units,
        _cells(fields["unit_time"], f"{place}.unit_time", stages),
        _cells(fields["setup"], f"{place}.setup", stages) if "setup" in fields else [],
        _cells(transport, f"{place}.transport", stages - 1, "stage but the last"),
        release,
        due,
    )


def from_json(document: Any) -> RawShop:
    fields = _fields(document, _SHOP_FIELDS, 3, "")
    for name, each in (("machines", "stage"), ("lots", "lot")):
        if not isinstance(fields[name], list):
            raise InputError(f"{name}: expected a list with an entry for each {each}")
    stages = len(fields["machines"])
    check_size(len(fields["lots"]), stages)
    busy = _cells(fields["busy_until"], "busy_until", stages) if fields.get("busy_until") else []
    return RawShop(
        machines=_cells(fields["machines"], "machines", None),
        max_sublots=Cell(fields["max_sublots"], "max_sublots"),
        lots=[_lot(lot, index, stages) for index, lot in enumerate(fields["lots"])],
        stage_names=_cells(fields["stages"], "stages", stages) if fields.get("stages") else [],
        busy_until=[_cells(*stage, None, "machine") for stage in busy],
        name=fields.get("name"),
        setup_mode=Cell(fields.get("setup_mode"), "setup_mode"),
        sublot_mode=Cell(fields.get("sublot_mode"), "sublot_mode"),
    )


def to_json(shop: Shop) -> str:
    """Write a lot on each line, and only the fields that say something."""

    def times(values: Any) -> list[float]:
        return [shop.in_user_units(value) for value in values]

    head: dict[str, Any] = {"name": shop.name, "machines": shop.machines.tolist(), "stages": shop.stage_names}
    head |= {"max_sublots": shop.max_sublots, "setup_mode": shop.setup_mode, "sublot_mode": shop.sublot_mode}
    if any(map(any, shop.busy_until)):
        head["busy_until"] = list(map(times, shop.busy_until))
    lines = []
    for index, name in enumerate(shop.lot_names):
        lot = {"name": name, "units": int(shop.units[index]), "unit_time": times(shop.unit_time[:, index])}
        lot |= {"setup": times(shop.setup[:, index]), "transport": times(shop.transport[:-1, index])}
        lot |= {"release": shop.in_user_units(shop.release[index])} if shop.release.any() else {}
        lot |= {} if shop.due is None else {"due": shop.in_user_units(shop.due[index])}
        lines.append(" " + json.dumps(lot, ensure_ascii=False))
    return json.dumps(head, ensure_ascii=False)[:-1] + ', "lots": [\n' + ",\n".join(lines) + "\n]}\n"
