"""Short labels for long names, which keep the part that tells a name from the others."""

import re
from collections.abc import Sequence

Part = tuple[int, int, int]  # Where it starts, where it differs, and where it ends.


def _shared(one: str, other: str) -> int:
    return next((at for at, (a, b) in enumerate(zip(one, other)) if a != b), min(len(one), len(other)))


def telling_parts(names: Sequence[str]) -> list[Part]:
    """Return for each name the number or word in which it first differs from the most similar name."""
    order, parts = sorted(range(len(names)), key=names.__getitem__), [(0, 0, 0)] * len(names)
    for rank, lot in enumerate(order):
        name, near = names[lot], [names[other] for other in order[max(rank - 1, 0) : rank + 2] if other != lot]
        at = min(max((_shared(name, other) for other in near), default=0), len(name) - 1)
        words = (word.span() for word in re.finditer(r"\d+|[^\W\d]+|.", name, re.DOTALL))
        start, end = next((span for span in words if at < span[1]), (0, 0))
        is_told_by_start = at - start < 3 and not name[start:end].isdecimal()
        parts[lot] = start, start if is_told_by_start else at, end
    return parts


def label(name: str, part: Part, room: int) -> str:
    """Return at most `room` characters. The page's script does the same."""
    name = name.replace("\n", " ")
    if len(name) <= room:
        return name
    mark = "…" if room > 4 else ""
    kept = room - len(mark)
    end = min(part[2], part[1] + kept)
    return name[:kept] + mark if end <= kept else mark + name[max(end - kept, part[0]) : end]
