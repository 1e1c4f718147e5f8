"""Fast forms of the timing, and the speed of plugins.

These are ratios of evaluations a second on plain shops, as medians of 9 rounds in turn. `forward` is the timing that
serves every shop that is not coupled.
"""

import dataclasses

import numpy as np
from common import NO_IMPROVER, arguments, row, table

import aad
from aad.operators.order_moves import insert
from aad.problems.hfsp_vs.instances.generator import random_shop

options = arguments(__doc__, operations=2_000_000, rounds=9, tiny={"operations": 2000, "rounds": 1})
problem = aad.load_problem("hfsp_vs")
aad.component("move", "plugged_insert")(type(insert)(insert.__code__, {**insert.__globals__, "__name__": __name__}))
WALK = {**problem.configurations()["default"], **NO_IMPROVER, "move.reorder": 0}
PAPER = {"framework": "mdabc"}
UNTABLED = {name: value for name, value in WALK.items() if not name.startswith("tabled.")}
SHOPS = [random_shop(np.random.default_rng(0), lots, stages, 4) for lots, stages in ((20, 3), (60, 8), (100, 10))]


@aad.component("priority", problem="hfsp_vs")
def soon_and_long(arrival, work, remaining_work):
    return arrival + 0.2 * work - 0.1 * remaining_work


def as_if_rich(shop):
    """A closed minute that no schedule reaches takes every stage off the plain path."""
    late = ((shop.horizon, shop.horizon + 1),)
    return dataclasses.replace(shop, closed=tuple((late,) * count for count in shop.machines))


def speed_ratio(first, second):
    """The median over interleaved rounds of the first's evaluations a second over the second's."""
    budget = options.operations // problem.size(first[0])
    seconds = [
        [aad.solve(problem, *each, evaluations=budget, seed=seed).seconds for each in (first, second)]
        for seed in range(options.rounds)
    ]
    return np.median([theirs / ours for ours, theirs in seconds])


table("", *(shop.name for shop in SHOPS))
row("`plain` over `forward`, in MDABC", *(speed_ratio((shop, PAPER), (as_if_rich(shop), PAPER)) for shop in SHOPS))
general = UNTABLED | {"decoder": "from_bottleneck"}
row(
    "`tables` over `plain`, in the default's annealing", *(speed_ratio((shop, WALK), (shop, general)) for shop in SHOPS)
)
plugged = PAPER | {"move.insert": 0, "move.plugged_insert": 1}
row(
    "the move `insert` as a plugin, over the built-in one",
    *(speed_ratio((shop, plugged), (shop, PAPER)) for shop in SHOPS),
)
ruled = PAPER | {"decoder": "rules", "priority": "soon_and_long"}
row("a plugin's dispatch rule over the decoder SP_FA", *(speed_ratio((shop, ruled), (shop, PAPER)) for shop in SHOPS))
