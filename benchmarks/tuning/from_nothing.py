"""A design from nothing.

The bare `aad tune hfsp_vs`, which uses `thompson`, runs with an empty cache. Other tuners start from scratch with the
1200 runs that take about as long. Each design then meets the default on 72 unseen shops of the set `medium`, with 2
runs of 0.5 ms for each lot and stage. `thompson` was adjusted on other shops of that set, and no other tuner was.
"""

import tempfile
from pathlib import Path

import numpy as np
from common import arguments, empty_cache, read_json, row, run_aad, table
from shops._duels import Duel, ratio

NO_TEST = ["--test-count", 1, "--runs", 1]


def designed(tuner, seed):
    """Return the seconds of a tuning, and its design."""
    words = ["--tuner", tuner, "--from-scratch", *NO_TEST] if tuner != "bare" else []
    words += ["--tuner", "random", "--space", "paper", "--budget", 8, "--evals", 9, *NO_TEST] * options.tiny
    with tempfile.TemporaryDirectory() as folder, empty_cache(options) as cold:
        seconds, _ = run_aad(
            "tune", "hfsp_vs", *words, "--seed", seed, "--out", folder, env=cold if tuner == "bare" else None
        )
        return seconds, read_json(Path(folder, "designed.json"))


options = arguments(
    __doc__, contests="bare:3,ifrace:2,guided:2,gradient:2", instances=72, runs=2,
    tiny={"contests": "bare:1", "instances": 2, "runs": 1},
)  # fmt: skip
contests = (contest.split(":") for contest in options.contests.split(","))
found = {tuner: [designed(tuner, seed) for seed in range(int(seeds))] for tuner, seeds in contests}
contenders = ["default", *(design for own in found.values() for _, design in own)]
default, *others = Duel("makespan", contenders, 0.5, options.instances, options.runs).hypervolumes()
table("tuner", "median seconds", "median hypervolume, over the default's", "each seed (95%)")
for tuner, own in found.items():
    volumes, others = others[: len(own)], others[len(own) :]
    median, seconds = np.median([each.mean() for each in volumes]) / default.mean(), np.median([s for s, _ in own])
    title = "the bare command" if tuner == "bare" else f"`{tuner}`"
    row(title, round(seconds), float(median), ", ".join(ratio(each, default) for each in volumes))
