"""What earns the default's gain: its cost on generated instances with one part taken away at a time."""

import numpy as np
from common import arguments, row

import aad
from aad.studies.setup import TEST, generate_instances
from aad.tuning.algorithm_target import front_cost

REMOVALS = {
    "nothing: the default": {},
    "the unsplit start (RI splits instead)": {"initializer": "RI_NEH"},
    "cut, merge, shift, geometric and the improver (`change` instead)": {
        **dict.fromkeys(("move.cut", "move.merge", "move.shift", "move.geometric", "annealing.polish"), 0),
        "move.change": 4,
    },
    "the `soft_paths` improver": {"annealing.polish": 0},
    "aiming at the critical path": {"cut.aim": 0, "geometric.aim": 0},
    "`geometric` and `stand_in`": {"move.geometric": 0, "move.stand_in": 0},
    "the decoder (SP_FA instead)": {"decoder": "SP_FA"},
    "the guide (least weight)": {"annealing.guidance": 0.01},
    "annealing (Pareto local search instead)": {"framework": "pareto_local_search"},
    "annealing (MDABC instead)": {"framework": "mdabc"},
}

options = arguments(__doc__, data=False, instances=12, time_factor=4.0)
problem = aad.load_problem("hfsp_vs")
shops = [each.content for each in generate_instances(problem, "medium", options.instances, TEST)]
default, first = problem.configurations()["default"], None
row("taken away", "mean cost", "instances on which it is worse")
for label, config in [
    *((label, {**default, **change}) for label, change in REMOVALS.items()),
    ("all: the paper's", "paper"),
]:
    runs = [aad.solve(problem, shop, config, seconds=options.time_factor * problem.size(shop) / 1000) for shop in shops]
    costs = np.array([front_cost(run.front, problem.bounds(shop)) for run, shop in zip(runs, shops)])
    first = costs if first is None else first
    row(label, float(costs.mean()), f"{(costs > first).sum()} of {len(shops)}")
