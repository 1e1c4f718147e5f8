"""The state of one search: a single record, so that components pass it as one pointer."""

import numpy as np
from numba import from_dtype

MAX_OBJECTIVES = 8

# A row of the table of chosen components.
ENTRY, PARAMETERS, WEIGHT, ORDER_ONLY = range(4)
ROW = 4

# What a candidate has to beat, for `hopeless`.
NO_BAR, AGGREGATE_BAR, ENERGY_BAR = range(3)

CHECKPOINT = -1  # The request for the clock; other requests name a row to interpret.
UNLIMITED = 2**62

SINGLE_SLOTS = ("framework", "decoder", "aggregation", "improver", "perturbation", "inserter", "archiver")
LIST_SLOTS = ("initializer", "crossover", "move")

_COUNTS = (
    *("evaluations", "max_evaluations", "stopped", "failed", "countdown", "bar_kind"),
    *("objective_count", "solution_size", "length_at", "order_length", "placed"),
    *("rows", "move_weight", "archive_size", "archive_capacity", "last_dominator"),
    *SINGLE_SLOTS,
    *(f"{slot}_{field}" for slot in LIST_SLOTS for field in ("row", "count")),
)
_ADDRESSES = ("instance", "rng", "python", "table", "blank", "archive_scores", "archive_places", "archive_solutions")
_VECTORS = ("ideal", "scale", "step", "low", "high", "weights", "prices")

SEARCH = np.dtype(
    [(name, np.int64) for name in (*_COUNTS, *_ADDRESSES)]
    + [(name, np.float64) for name in ("time_share", "construction_share", "bar", "temperature", "guidance")]
    + [(name, np.float64, (MAX_OBJECTIVES,)) for name in _VECTORS],
    align=True,
)
SEARCH_TYPE = from_dtype(SEARCH)
