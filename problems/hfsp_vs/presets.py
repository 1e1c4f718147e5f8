"""Named configurations and spaces."""

import json
from importlib.resources import files
from typing import Any

from .instances.bounds import lower_bound
from .instances.data import CLOSED_HOURS, stage_features
from .instances.line_data import flow_lines
from .instances.table_room import short_plain_shops
from .search.chains.improver import unsplit_coupled_shops
from .search.restarts import unsplittable_shops
from .search.soft_paths import fresh_shops
from .shop import Shop, calendars_of

LEAST_OPEN = 0.98  # Of the time, for every machine, if an improver is to do well without a thought of closed hours.
LEAST_LOTS_FOR_RESTARTS = 20  # With fewer, every run finds the same order, and the best plan may lie far from it.
LEAST_LOTS_FOR_LINES = 12  # With fewer, there is time to try plans in which lots overtake.
PAPER_MOVES = ("insert", "swap", "change", "insert_change", "swap_change")

PUBLISHED = {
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
# What the paper leaves open; docs/explanation/paper.md explains each.
_READING = {
    "ties": True,
    "instance_bounds": False,
    "extreme_bounds": True,
    "full_descent": True,
    "child_mutation": 0.2,
    "challenges_parents": True,
}
_OPENS = False
_BOUNDS = ("instance_bounds", "extreme_bounds")
_OPEN_CHOICES = {
    "mdabc": tuple(_READING),
    **dict.fromkeys(("moead", "phmoead"), ("ties", *_BOUNDS)),
    **dict.fromkeys(("nsga2", "mocgwo"), ("ties",)),
}


def reading_for(framework: str) -> dict[str, Any]:
    """Return our answers to the paper's open choices, as far as they concern this framework."""
    opening = {f"{move}.opens": _OPENS for move in PAPER_MOVES if move.endswith("change")}
    return {f"{framework}.{name}": _READING[name] for name in _OPEN_CHOICES[framework]} | opening


def stored(name: str) -> dict[str, Any]:
    """Return a default, as its tuning wrote it; see benchmarks/changes/design.py."""
    text = files(__package__).joinpath("defaults", f"{name}.json").read_text(encoding="utf-8")
    configuration: dict[str, Any] = json.loads(text)
    return configuration


def tuned(objective: str) -> dict[str, Any]:
    if objective == "earliness_tardiness":
        return stored("coupled_sums")
    names = {"makespan": "makespan", "tardiness": "tardiness", "late_lots": "tardiness"}
    return stored(names.get(objective, "flow_time"))  # A subclass may have its own objective.


def _is_nearly_always_open(shop: Shop) -> bool:
    end = lower_bound(shop, "makespan")
    return all(each.worked(end) >= LEAST_OPEN * end for each in set().union(*calendars_of(shop, end)))


def for_plain_shop(shop: Shop, objective: str) -> dict[str, Any] | None:
    """Return the default for a shop like the paper's, where that is not the usual one."""
    if objective != "makespan":
        return None
    if unsplittable_shops(shop):
        return stored("classic" if shop.lots >= LEAST_LOTS_FOR_RESTARTS else "untabled")
    return None if short_plain_shops(shop) else stored("untabled")


def for_rich_shop(shop: Shop, objective: str) -> dict[str, Any]:
    if objective != "makespan":
        return stored("rich_sums")
    if not (fresh_shops(shop) and _is_nearly_always_open(shop)):
        return stored("rich_closed")
    unlike_stages = sum(bits & ~CLOSED_HOURS != 0 for bits in stage_features(shop))
    return stored("rich_open" if 2 * unlike_stages > shop.stages else "nearly_plain")


def for_coupled_shop(shop: Shop, objective: str) -> dict[str, Any]:
    if objective != "makespan":
        return stored("coupled_sums")
    if flow_lines(shop) and shop.lots >= LEAST_LOTS_FOR_LINES:
        return stored("line")
    return stored("coupled_unsplit" if unsplit_coupled_shops(shop) else "coupled")


def paper_space(framework: str) -> dict[str, Any]:
    """Return the space of one framework over the paper's components."""
    orders = ("SPT", "VSPT", "NEH", "GRASP", "GRASP_NEH", "RI")
    return {
        "framework": framework,
        **reading_for(framework),
        "initializer": [f"{split}_{order}" for split in ("UI", "RI", "MI") for order in orders],
        "decoder": ["LP_FA", "LP_FC", "SP_FA", "SP_FC"],
        "aggregation": ["weighted_sum", "normalised_weighted_sum", "tchebycheff", "normalised_tchebycheff"],
        "order_crossover": ["PMX", "OX", "PBX", "OBX", "CX", "SEX", "TPX"],
        "split_crossover": "rows",
        "inserter": "every_position",
        "move.*": 0,
        **{f"move.{move}": 1 for move in PAPER_MOVES},
    }
