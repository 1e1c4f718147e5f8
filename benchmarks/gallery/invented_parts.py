"""Invented parts of a search.

Each invention gets 10 minutes of one core, with 3 seeds, and is tested on 120 unseen instances. A ratio is the winner's
cost over that of the best built-in component, so below 1 is a gain. The built-in ones keep their default parameters, so
part of a gain may come from tuning a constant. The runs are those of the invention: 100 evaluations for the shop, and
10,000 for the knapsack.
"""

import itertools
import statistics
import tempfile
from pathlib import Path

from common import ROOT, arguments, on_all_cores, read_json, row, run_aad, table

TASKS = {
    "tardiness": ["hfsp_vs", "--slot", "priority", "--objective", "tardiness"],
    "rich": ["hfsp_vs", "--slot", "priority", "--set", "rich"],
    "acceptance": [ROOT / "examples/knapsack.py", "--slot", "acceptance"],
}
TITLES = {
    "tardiness": "the shop's `priority`, for tardiness",
    "rich": "the same, for the makespan of rich shops",
    "acceptance": "`acceptance`, on the knapsack",
}


def verdict_of(task, seed):
    if not (verdict := Path(options.out or scratch, f"{task}-{seed}", "verdict.json")).exists():
        words = ["--seconds", options.seconds, "--workers", 1, "--test-count", options.tests, "--seed", seed]
        run_aad("invent", *TASKS[task], *words, *["--evals", 20] * options.tiny, "--out", verdict.parent)
    return read_json(verdict)


options = arguments(
    __doc__, tasks=",".join(TASKS), seconds=600.0, seeds=3, tests=120, out="",
    tiny={"tasks": "acceptance", "seconds": 0.5, "seeds": 1, "tests": 6},
)  # fmt: skip
tasks = options.tasks.split(",")
with tempfile.TemporaryDirectory() as scratch:
    found = iter(on_all_cores(verdict_of, list(itertools.product(tasks, range(options.seeds)))))
table("slot", "median ratio", "each seed")
for task in tasks:
    own = list(itertools.islice(found, options.seeds))
    ratios = [each["costs"]["invented"] / each["costs"][each["rival"]] for each in own]
    seeds = ", ".join(f"{ratio:.2f} ({each['verdict']})" for ratio, each in zip(ratios, own))
    row(TITLES[task], statistics.median(ratios), seeds)
