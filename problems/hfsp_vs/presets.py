"""Named configurations and spaces."""

import json
from importlib.resources import files
from typing import Any

from .shop import OBJECTIVES

PAPER_MOVES = ("insert", "swap", "change", "insert_change", "swap_change")

PAPER = {
    "framework": "mdabc",
    "mdabc.limit": 21,
    "mdabc.neighbours": 10,
    "mdabc.subproblems": 245,
    "rows.selection_probability": 0.7,
    "initializer": "RI_RI",
    "decoder": "SP_FA",
    "aggregation": "normalised_weighted_sum",
    "order_crossover": "PBX",
}


def tuned(objective: str) -> dict[str, Any]:
    """Return the configuration that benchmarks/design.py found for an objective."""
    name = objective if objective in OBJECTIVES else "flow_time"  # A subclass may have an objective of its own.
    text = files(__package__).joinpath(f"{name}.json").read_text(encoding="utf-8")
    configuration: dict[str, Any] = json.loads(text)
    return configuration


def paper_space(framework: str) -> dict[str, Any]:
    """Return the space of one framework over the paper's components."""
    orders = ("SPT", "VSPT", "NEH", "GRASP", "GRASP_NEH", "RI")
    return {
        "framework": framework,
        "*.instance_bounds": False,
        "initializer": [f"{split}_{order}" for split in ("UI", "RI", "MI") for order in orders],
        "decoder": ["LP_FA", "LP_FC", "SP_FA", "SP_FC"],
        "aggregation": ["weighted_sum", "normalised_weighted_sum", "tchebycheff", "normalised_tchebycheff"],
        "order_crossover": ["PMX", "OX", "PBX", "OBX", "CX", "SEX", "TPX"],
        "split_crossover": "rows",
        "inserter": "every_position",
        "move.*": 0,
        **{f"move.{move}": 1 for move in PAPER_MOVES},
    }
