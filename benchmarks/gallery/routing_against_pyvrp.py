"""Vehicle routing against PyVRP.

`examples/routing.py` and PyVRP with its own defaults each get one core, on ten instances of CVRPLIB's set X, with 2
seeds. The figures are mean gaps to the best known, and p is that of Wilcoxon's test over the instances.
"""

import numpy as np
import pyvrp
from common import arguments, on_all_cores, row, sentence, table
from gallery import _cases as examples
from pyvrp.stop import MaxRuntime

import aad
from aad.analysis.statistics import signed_rank_p

options = arguments(__doc__, data=["cvrp"], seconds="2,10", seeds=2, tiny={"seconds": "0.05", "seeds": 1})
folder = options.data / "cvrp"


def both_gaps(index, seconds, seed):
    """The two runs follow each other, under one load."""
    case, data = cases[index], pyvrp.read(folder / f"{cases[index].name}.vrp", round_func="round")
    theirs = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)
    ours = aad.solve(case.problem, case.instance, seconds=seconds, seed=seed)
    return case.measure(ours.front), case.measure(np.array([[theirs.cost()]]))


cases = examples.listed("routing.py", folder)
aad.solve(cases[0].problem, cases[0].instance, seconds=0.2)  # Compiles it, once for all workers.
lines = sum(len((examples.EXAMPLES / name).read_text().splitlines()) for name in ("routing.py", "fleets.py"))
sentence(f"The user's code has {lines} lines, with its reader.")
table("seconds", "aad", "PyVRP", "p")
for seconds in map(float, options.seconds.split(",")):
    jobs = [(index, seconds, seed) for index in range(len(cases)) for seed in range(options.seeds)]
    gaps = np.reshape(on_all_cores(both_gaps, jobs), (len(cases), -1, 2)).mean(axis=1)
    row(
        f"{seconds:g}", *(f"{each:.2f}%" for each in gaps.mean(axis=0)), f"{signed_rank_p(gaps[:, 0] - gaps[:, 1]):.2g}"
    )
