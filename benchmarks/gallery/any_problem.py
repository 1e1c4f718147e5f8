"""The examples, untuned.

The default algorithm runs with 3 seeds, each on one core. A *gap* is how far a result is from the optimum or the best
known value, in percent. The knapsacks are generated, and solved exactly as a MILP.
"""

import numpy as np
from common import arguments, on_all_cores, row, table
from gallery import _cases as examples

import aad


def gap_of(index, seconds, seed):
    case = shown[index]
    return case.measure(aad.solve(case.problem, case.instance, seconds=seconds, seed=seed, quiet=True).front)


def report(title, cases, seconds):
    shown[:] = cases
    gap_of(0, 0.01, 0)
    jobs = [(index, seconds * options.share, seed) for index, seed in np.ndindex(len(cases), options.seeds)]
    gaps = on_all_cores(gap_of, jobs)
    row(title, len(cases), f"{seconds} s", f"{np.mean(gaps):.2f}%", f"{max(gaps):.2f}%")


options = arguments(
    __doc__, data=["tsplib", "fjsp", "jobshop"], seeds=3, share=1.0, knapsacks=5,
    tiny={"seeds": 1, "share": 0.005, "knapsacks": 1},
)  # fmt: skip
shown, large = [], examples.tours(options.data, large=True)
table("example", "instances", "time", "mean gap", "worst run")
report("`tsp.py`, TSPLIB up to 200 cities", examples.tours(options.data), 2)
report("`tsp.py`, 442 to 783 cities", large, 10)
aad.load_plugin(examples.EXAMPLES / "tsp_deltas.py")
report("the same with `tsp_deltas.py`", large, 10)
report("`flexible_job_shop.py`, Brandimarte's", examples.job_shops(options.data), 2)
report("`knapsack.py`, 100 items and 5 constraints", examples.knapsacks(options.knapsacks), 2)
report(
    "`critical_job_shop.py`, ta01 to ta20", examples.listed("critical_job_shop.py", options.data / "jobshop")[:20], 10
)
