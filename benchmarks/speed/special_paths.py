"""What each special path of the shop gains over the general one, and whether a plugin is as fast as built-in code."""

import dataclasses

import numpy as np
from common import NO_IMPROVER, arguments, row

import aad
from aad.operators.order_moves import insert
from aad.problems.hfsp_vs.instances.generator import random_shop

options = arguments(__doc__, data=False, operations=2_000_000, rounds=9)
problem = aad.load_problem("hfsp_vs")
aad.component("move", "plugged_insert")(type(insert)(insert.__code__, {**insert.__globals__, "__name__": __name__}))
WALK = {**problem.configurations()["default"], **NO_IMPROVER, "move.reorder": 0}
PAPER = {"framework": "mdabc"}
UNTABLED = {name: value for name, value in WALK.items() if not name.startswith("tabled.")}
SHOPS = [random_shop(np.random.default_rng(0), lots, stages, 4) for lots, stages in ((20, 3), (60, 8), (100, 10))]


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


row("evaluations a second", *(shop.name for shop in SHOPS))
row("`plain` over `forward`", *(speed_ratio((shop, PAPER), (as_if_rich(shop), PAPER)) for shop in SHOPS))
general = UNTABLED | {"decoder": "from_bottleneck"}
row("`tables` over `plain`", *(speed_ratio((shop, WALK), (shop, general)) for shop in SHOPS))
plugged = PAPER | {"move.insert": 0, "move.plugged_insert": 1}
row("a plugin's move over ours", *(speed_ratio((shop, plugged), (shop, PAPER)) for shop in SHOPS))
