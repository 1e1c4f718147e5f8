"""Times, lengths and lists as people read them."""

import math
from collections.abc import Mapping, Sequence

from ..clocks import DAY, SECONDS_IN
from ..shop import Shop, date_at

NOISY_TICKS = 10**5


def rounded(shop: Shop, time: float) -> float:
    """Hide the noise that converted times leave in the last decimals. The page's script does the same."""
    if shop.ticks < NOISY_TICKS or shop.time_unit is None:
        return time
    scale = 100 if shop.time_unit in ("seconds", "minutes") else 10_000
    near = math.floor(time * scale + 0.5) / scale
    return int(near) if near.is_integer() else near


def time_text(shop: Shop, time: int) -> str:
    date = date_at(shop, time)
    return f"{date:%a %Y-%m-%d %H:%M}" if date else str(shop.in_user_units(time))


def length_text(shop: Shop, length: int) -> str:
    if shop.start_date is None or shop.time_unit is None:
        return f"{rounded(shop, shop.in_user_units(length))} {shop.time_unit or ''}".strip()
    days, rest = divmod(max(math.floor(length * SECONDS_IN[shop.time_unit] / shop.ticks / 60 + 0.5), 1), DAY // 60)
    parts = [f"{count} {unit}" for count, unit in zip((days, *divmod(rest, 60)), ("d", "h", "min")) if count]
    return " ".join(parts[:2])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def first_few(texts: Sequence[str], most: int) -> str:
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def some(names: Sequence[str], most: int = 6) -> str:
    return first_few([name[:40] for name in names], most)


def objective_texts(shop: Shop, objectives: Mapping[str, float]) -> list[str]:
    units = {
        name: f" {shop.time_unit}" if shop.time_unit and name not in ("sublots", "late_lots") else ""
        for name in objectives
    }
    return [f"{name.replace('_', ' ')} {rounded(shop, value):.10g}{units[name]}" for name, value in objectives.items()]
