"""Tuning for one's own shop.

Each tuner tunes for tardiness with `--like` the garment template. These are the means of each tuning's own test, on 12
look-alikes that it never saw, in runs of 0.5 ms for each lot and stage.
"""

import tempfile
from pathlib import Path

from common import arguments, row, run_aad, table

from aad.analysis.run_data import RunData
from aad.tuning.store import Store

options = arguments(__doc__, contests="ifrace:1200,guided:1200,thompson:2500", seeds=1, tiny={"contests": "random:4"})
tiny = ["--evals", 9, "--count", 2, "--test-count", 1, "--runs", 1, "--space", "paper"] * options.tiny
with tempfile.TemporaryDirectory() as folder:
    run_aad("generate", "hfsp_vs", "--template", shop := Path(folder, "garments.xlsx"), "--full")
    table("tuner", "seed", "seconds", "cost of best.json", "of the default", "least tardiness", "of the default")
    for tuner, budget in (contest.split(":") for contest in options.contests.split(",")):
        for seed in range(options.seeds):
            words = ["--like", shop, "--objective", "tardiness", "--tuner", tuner, "--budget", budget, "--seed", seed]
            seconds, _ = run_aad("tune", "hfsp_vs", *words, *tiny, "--out", run := Path(folder, f"{tuner}{seed}"))
            with Store.read(run) as store:
                data = RunData(store)
            ids = data.elite_ids[0], data.facts["baselines"]["default"]
            late = [sum(data.best_values(t)[0] for t in data.tests_of(id)) / len(data.tests_of(id)) for id in ids]
            row(
                f"`{tuner}`",
                seed,
                round(seconds),
                *(float(data.test_costs(id).mean()) for id in ids),
                *map(round, late),
            )
