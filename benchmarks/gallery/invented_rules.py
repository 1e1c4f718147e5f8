"""Invented rules for packing and dispatching.

Each rule is invented on generated instances, on one core and with 3 seeds, and then measured on others. `uniform` is
tested on OR-Library's binpack1 to binpack4, `weibull` on 100 draws of 5000 items, and `dispatching` on Taillard's 80
job shops, in one pass. A gap is in percent: over the total size divided by the capacity, or over the best known
makespan.

Much depends on the inputs. The packing rule also sees how many bins have the room that an item would leave, which
FunSearch's rule (3.77% on binpack) does not; `uniform_plain` has only FunSearch's three. The dispatch rule gets
thirteen numbers that we chose, some of which look ahead to the bottleneck.
"""

import csv
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, arguments, on_all_cores, row, run_aad, table

import aad

# The example, the seconds of an invention, and its further options.
TASKS = {
    "uniform": ("packing", 600, ["--set", "uniform"]),
    "uniform_plain": ("packing", 240, ["--set", "uniform", "--inputs", "item,room,capacity"]),
    "weibull": ("packing", 120, ["--set", "weibull"]),
    "dispatching": ("dispatching", 120, []),
}
options = arguments(
    __doc__, data=["binpack", "jobshop"], tasks=",".join(TASKS), share=1.0, seeds=3, out="",
    tiny={"tasks": "uniform", "share": 0.001, "seeds": 1},
)  # fmt: skip


def with_bounds(shipments):
    return [(items, -(-items.sizes.sum() // items.capacity)) for items in shipments]


def falkenauer_set(path, make):
    words = iter(path.read_text().split()[1:])
    for _ in words:  # An instance's name.
        capacity, count, _ = (int(next(words)) for _ in range(3))
        yield make(np.array([int(next(words)) for _ in range(count)]), capacity)


def test_sets(task, problem):
    """Return lists of instances with their yardsticks. The figure is the mean over the lists."""
    if task == "weibull":
        return [with_bounds(problem.generate(np.random.default_rng([77, n]), task, n) for n in range(100))]
    if task.startswith("uniform"):
        make = type(problem.generate(np.random.default_rng(0), "uniform", 0))
        return [with_bounds(falkenauer_set(path, make)) for path in sorted(options.data.glob("binpack/*.txt"))]
    with ((folder := options.data / "jobshop") / "best_known.csv").open() as file:
        return [[(problem.read(folder / name), int(best))] for name, best in list(csv.reader(file))[1:]]


def mean_gap(problem, sets, config):
    totals = [np.sum([(aad.solve(problem, each, config).front[0, 0], best) for each, best in own], 0) for own in sets]
    return statistics.mean(float(100 * (found / best - 1)) for found, best in totals)


def invented(task, seed):
    example, seconds, words = TASKS[task]
    if not ((run := Path(options.out or scratch, f"{task}-{seed}")) / "invented.py").exists():
        words = [*words, "--seconds", seconds * options.share, "--seed", seed, "--workers", 1, "--out", run]
        run_aad("invent", ROOT / f"examples/{example}.py", *words, *["--test-count", 6] * options.tiny)
    return run


with tempfile.TemporaryDirectory() as scratch:
    jobs = [(task, seed) for task in options.tasks.split(",") for seed in range(options.seeds)]
    runs = dict(zip(jobs, on_all_cores(invented, jobs)))
    table("task", "seconds", "the best classic rule", "invented, median", "each seed")
    for task in options.tasks.split(","):
        problem, found = aad.load_problem(ROOT / f"examples/{TASKS[task][0]}.py"), []
        sets, (slot,) = test_sets(task, problem), problem.rules
        names = [name for name in aad.derive_space(problem).parameters[slot].domain.values if "invented" not in name]
        least, name = min((mean_gap(problem, sets, {slot: name}), name) for name in names)
        for run in (runs[task, seed] for seed in range(options.seeds)):
            aad.load_plugin(shutil.copy(run / "invented.py", scratch))  # It replaces the last of that path.
            found.append(mean_gap(problem, sets, run / "best.json"))
        each = ", ".join(f"{gap:.2f}" for gap in found)
        row(f"`{task}`", TASKS[task][1], f"`{name}`, {least:.2f}%", f"{statistics.median(found):.2f}%", each)
