"""The examples on one core: untuned, tuned, and with deltas. Gaps are in percent, and IGD is absolute."""

import tempfile
from pathlib import Path

import numpy as np
from common import arguments, read_json, row, run_aad
from gallery import _cases as examples

import aad

options = arguments(
    __doc__, seeds=5, parts="untuned,tuned,deltas", tune_flags="--time-factor 4 --budget 450 --workers 1"
)


def report(title, cases, seconds, config="default"):
    means = []
    for case in cases:
        runs = [aad.solve(case.problem, case.instance, config, seconds=seconds, seed=s) for s in range(options.seeds)]
        values = [case.measure(run.front) for run in runs]
        means.append(np.mean(values))
        row(
            title, case.name, f"{means[-1]:.3g}", f"{max(values):.3g}", f"{np.mean([r.evaluations for r in runs]):,.0f}"
        )
    row(title, "mean", f"**{np.mean(means):.3g}**", "", "")


row("figure", "instance", "mean", "worst", "evaluations")
if "untuned" in options.parts.split(","):
    report("TSP, 2 s", examples.tours(options.data), 2)
    report("job shop, 2 s", examples.job_shops(options.data), 2)
    report("knapsack, 2 s", examples.knapsacks(), 2)
    report("ZDT, 2 s", examples.functions(options.data), 2)
    report("truss, 2 s", examples.trusses(options.data), 2)
if "tuned" in options.parts.split(","):
    with tempfile.TemporaryDirectory() as folder:
        took, said = run_aad("tune", examples.EXAMPLES / "tsp.py", *options.tune_flags.split(), "--out", folder)
        print(f"Tuning on generated instances took {took:.0f} s.", *said.strip().split("\n\n")[-1:], sep="\n")
        report("TSP, tuned, 2 s", examples.tours(options.data), 2, read_json(Path(folder) / "best.json"))
if "deltas" in options.parts.split(","):
    large = examples.tours(options.data, large=True)
    report("large TSP, whole, 10 s", large, 10)
    aad.load_plugin(examples.EXAMPLES / "tsp_deltas.py")
    report("large TSP, deltas, 10 s", large, 10)
