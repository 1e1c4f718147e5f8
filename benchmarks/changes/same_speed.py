"""The speed of this aad over that of another installation, given by its Python, on the very same seeded searches.

The two take turns on one core, so that a change in the machine's load meets both alike.
"""

import statistics
import sys
import warnings

import numpy as np
from common import ROOT, answering, arguments, keep_to_one_core, read_json, row

import aad

SHOPS = [(20, 3), (60, 8), (100, 10)]
RELEASED = read_json(ROOT / "benchmarks/shops/released_defaults.json")["makespan"]  # Both sides can run it.
SEARCHES = {
    "MDABC with the paper's values": {"framework": "mdabc"},
    "the released default": RELEASED,
    "its moves, decoded forwards": RELEASED | {"decoder": "arrival", "annealing.polish": 0},
    "its moves, decoded backwards": RELEASED | {"decoder": "mirrored", "annealing.polish": 0},
    "the default": "default",
}
RICH = [(0, "makespan"), (1, "makespan"), (1, "tardiness")]  # Shops of the set `rich`, with the default.


def shop_of(problem, lots, stages):
    """By public names alone, as the two may keep their modules in different places."""
    shops = (problem.generate(np.random.default_rng(0), "large", index) for index in range(400))
    return next(each for each in shops if each.name.startswith(f"n{lots}_m{stages}_t4"))


def answer_requests():
    warnings.filterwarnings("ignore", ".*did not heed due dates")
    problem = aad.load_problem("hfsp_vs")
    for line in sys.stdin:
        first, second, name = line.strip().split(" ", 2)
        own = aad.load_problem("hfsp_vs", options={"objective": second}) if name == "rich" else problem
        shop = (
            own.generate(np.random.default_rng(0), name, int(first)) if name == "rich" else shop_of(own, first, second)
        )
        evaluations = 3_000_000 // own.size(shop) * (10 if name == "the default" else 1)
        print(aad.solve(own, shop, SEARCHES.get(name, "default"), evaluations=evaluations).seconds, flush=True)


options = arguments(__doc__, data=False, python="", rounds=21)
if not options.python:
    sys.exit(answer_requests())
keep_to_one_core()
with answering(sys.executable, "changes/same_speed") as ours, answering(options.python, "changes/same_speed") as theirs:
    row("configuration", *(f"{lots} x {stages}" for lots, stages in SHOPS))
    rows = {name: [f"{lots} {stages} {name}" for lots, stages in SHOPS] for name in SEARCHES}
    rows["the default, on three rich shops"] = [f"{index} {objective} rich" for index, objective in RICH]
    for name, requests in rows.items():
        ratios = ([theirs(each) / ours(each) for _ in range(options.rounds)] for each in requests)
        row(name, *map(statistics.median, ratios))
