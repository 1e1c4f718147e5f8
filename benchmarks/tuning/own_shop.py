"""What tuning for one's own shop gains: `--like` the garment template, for tardiness, by each tuner.

`--contests` lists tuner:budget. The costs are those of each tuning's own test, on look-alikes that it never saw.
"""

import tempfile
from pathlib import Path

from common import arguments, row, run_aad

from aad.analysis.run_data import RunData
from aad.tuning.store import Store

options = arguments(__doc__, data=False, contests="ifrace:1200,guided:1200,thompson:2500", seeds=2)
with tempfile.TemporaryDirectory() as folder:
    run_aad("generate", "hfsp_vs", "--template", shop := Path(folder, "garments.xlsx"), "--full")
    row("tuner", "seed", "seconds", "cost of best.json", "of the default", "least tardiness", "of the default")
    for tuner, budget in (contest.split(":") for contest in options.contests.split(",")):
        for seed in range(options.seeds):
            words = ["--like", shop, "--objective", "tardiness", "--tuner", tuner, "--budget", budget, "--seed", seed]
            seconds, _ = run_aad("tune", "hfsp_vs", *words, "--out", run := Path(folder, f"{tuner}{seed}"))
            with Store.read(run) as store:
                data = RunData(store)
            ids = data.elite_ids[0], data.facts["baselines"]["default"]
            late = [sum(data.best_values(t)[0] for t in data.tests_of(id)) / len(data.tests_of(id)) for id in ids]
            row(tuner, seed, round(seconds), *(float(data.test_costs(id).mean()) for id in ids), *map(round, late))
