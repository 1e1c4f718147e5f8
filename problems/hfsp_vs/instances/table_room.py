"""The room for the tables of `timing.tables`, and the shops that they serve."""

from typing import Any

import numpy as np

from aad import Array

from ..shop import Shop
from ..solution.layout import LOT_MASK, make_pin, solution_size

NO_PATH = -(1 << 30)
MOST_STAGES = 33
WORK, LEAD, REACHES = range(3)  # The entries of a row.
HALF, PIN_MASK = 32, 0xFFFF_FFFF


def short_plain_shops(shop: Shop) -> bool:
    """It needs a plain shop of at most 33 stages, whose times, without decimal points, add up to under a billion."""
    return not shop.is_rich and shop.stages <= MOST_STAGES and shop.horizon < -NO_PATH


def table_fields(shop: Shop, busy_until: Array, machines: list[int], width: int) -> dict[str, Any]:
    """Return the fields of `Data` for the tables and the lanes."""
    row_size = REACHES + -(-max(shop.stages - 1, 1) // 8) * 8
    table_size = 8 + row_size * (shop.stages + 1)
    size = (shop.lots + 1) * table_size + 16 * int(shop.most_sublots.max()) if short_plain_shops(shop) else 0
    paths = np.zeros(size + 16, np.int32)
    paths[-16:], paths[-8] = NO_PATH, 0
    idle = np.full((len(machines), width), 1 << 62)
    for stage, count in enumerate(machines):
        idle[stage, :count] = np.sort(
            (busy_until[stage, :count] << HALF) + [make_pin(LOT_MASK, at) for at in range(count)]
        )
    spare = np.zeros(shop.stages * int(shop.most_sublots.max()) + 9, np.int32)
    longest = 3 * int(shop.work.max()) + int(shop.transport.max())
    return {
        "horizon": shop.horizon,
        "longest_step": longest,
        "paths": paths,
        "row_size": row_size,
        "table_size": table_size,
        "idle_machines": idle,
        "tabled": np.zeros(solution_size(shop), np.int32),
        "spare_cuts": spare,
    }
