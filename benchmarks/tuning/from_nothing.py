"""The bare `aad tune`, cold, beside other tuners from scratch; and how well the cost ranks what they design.

With `--python`, the bare command of the aad in that environment is timed too, and its default is the rival. `--also`
is a pattern of further configuration files, such as the winners of a comparison, which only the ranking uses. Tunings
that are in `--out` already are not made again.
"""

import glob
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, read_json, row, run_aad
from scipy.stats import spearmanr
from shops._duels import Duel, ratio

PRINT_DEFAULT = "import aad, json; print(json.dumps(aad.load_problem('hfsp_vs').configurations()['default']))"
NO_TEST = ["--test-count", 1, "--runs", 1]


def seconds_of(folder, *words, is_cold=False, **options):
    if not (record := folder.with_suffix(".seconds")).exists():
        with tempfile.TemporaryDirectory() as cache:
            environment = {**os.environ, "AAD_CACHE_DIR": cache} if is_cold else None
            record.write_text(str(run_aad("tune", "hfsp_vs", *words, "--out", folder, env=environment, **options)[0]))
    return float(record.read_text())


def tunings(options):
    """Return each tuner's designs, and print the times."""
    out, designs = Path(options.out), {"the bare command": []}
    ours, theirs = [], []
    for seed in range(options.seeds):
        ours.append(seconds_of(out / f"bare{seed}", "--seed", seed, is_cold=True))
        designs["the bare command"].append(read_json(out / f"bare{seed}/designed.json"))
        if options.python and seed < options.rival_seeds:
            theirs.append(seconds_of(out / f"other{seed}", "--seed", seed, is_cold=True, python=options.python))
    print(
        "seconds of the bare command:", *np.round(ours), *(["; of the other aad's:", *np.round(theirs)] * bool(theirs))
    )
    for tuner in filter(None, options.tuners.split(",")):
        for seed in range(options.rival_seeds):
            seconds_of(out / f"{tuner}{seed}", "--seed", seed, "--tuner", tuner, "--from-scratch", *NO_TEST)
            designs.setdefault(tuner, []).append(read_json(out / f"{tuner}{seed}/designed.json"))
    return designs


def print_ranking(duel, volumes):
    """The costs are those on one half of the shops, and the hypervolumes those on the other half."""
    half = volumes.shape[1] // 2
    row("cost", "elites", "Spearman, on other shops", "on the same runs")
    for name, costs in (("by spans", duel.costs()[1:]), ("by scales", duel.costs(by_spans=False)[1:])):
        apart = spearmanr(-costs[:, :half].mean(axis=1), volumes[:, half:].mean(axis=1)).statistic
        row(name, len(costs), apart, spearmanr(-costs.mean(axis=1), volumes.mean(axis=1)).statistic)


if __name__ == "__main__":
    options = arguments(
        __doc__,
        data=False,
        python="",
        seeds=5,
        tuners="ifrace,guided,gradient",
        rival_seeds=2,
        also="",
        instances=72,
        runs=2,
        time_factor=0.5,
        out="runs/from_nothing",
    )
    Path(options.out).mkdir(parents=True, exist_ok=True)
    designs, further = tunings(options), list(map(read_json, sorted(glob.glob(options.also))))
    rival = json.loads(subprocess.check_output([options.python, "-P", "-c", PRINT_DEFAULT])) if options.python else None
    contenders = [rival or "default", *(each for own in designs.values() for each in own), *further]
    duel = Duel("makespan", contenders, options.time_factor, options.instances, options.runs)
    every = duel.hypervolumes()
    default, *others = every
    row("tuner", "median hypervolume, over the default's", "each seed")
    for tuner, own in designs.items():
        volumes, others = others[: len(own)], others[len(own) :]
        median = float(np.median([each.mean() for each in volumes]) / default.mean())
        row(tuner, median, ", ".join(ratio(each, default) for each in volumes))
    print_ranking(duel, every[1:])
