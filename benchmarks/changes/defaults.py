"""The default for each family of shops beside that of another aad, given by its Python, on shops unseen in tuning."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from common import arguments, row, table
from shops._duels import Duel, ratio, unseen_shops

import aad
from aad.analysis.statistics import signed_rank_p

PRINT_DEFAULTS = """
import json, pathlib, sys, aad
problem = aad.load_problem("hfsp_vs", options={"objective": sys.argv[1]})
shops = [problem.read(pathlib.Path(path)) for path in sys.argv[2:]]
print(json.dumps([problem.default_for(shop) or problem.configurations()["default"] for shop in shops]))
"""
FAMILIES = (
    "makespan/large,makespan/small,makespan/classic,flow_time/medium,tardiness/medium,"
    "makespan/nearly_plain,makespan/rich_open,makespan/rich,tardiness/rich,flow_time/rich,tardiness/rich_open"
)


def defaults_of(python, problem, shops):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.json") for index in range(len(shops))]
        for shop, path in zip(shops, paths):
            problem.write(shop, path)
        return json.loads(subprocess.check_output([python, "-P", "-c", PRINT_DEFAULTS, problem.objectives[0], *paths]))


options = arguments(
    __doc__, python=sys.executable, families=FAMILIES, instances=24, runs=2, time_factor=3.0,
    tiny={"families": "makespan/small", "instances": 2, "runs": 1},
)  # fmt: skip
table("objective", "set", "cost", "the other's", "better on", "Wilcoxon's p", "hypervolume, over the other's")
for objective, set_name in (family.split("/") for family in options.families.split(",")):
    problem = aad.load_problem("hfsp_vs", options={"objective": objective})
    theirs = defaults_of(options.python, problem, unseen_shops(problem, set_name, options.instances))
    duel = Duel(objective, ["default", theirs], options.time_factor, options.instances, options.runs, set_name)
    own, other = duel.costs()
    p = f"{signed_rank_p(own - other):.2g}"
    row(objective, set_name, own.mean(), other.mean(), (own < other).sum(), p, ratio(*duel.hypervolumes()))
