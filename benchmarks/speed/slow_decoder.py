"""A slow decoder.

`aad solve` gets 200 evaluations of a decoder that sleeps for 0.1 s. The calls include those of the checks. The last two
columns are times over those of one worker.
"""

import tempfile
from pathlib import Path

from common import arguments, read_json, row, run_aad, table

PROBLEM = """
import time
import numpy as np
import aad

class Slow(aad.Problem):
    name = "slow"
    objectives = ("loss",)
    variables = {{"x": {kind}}}

    def read(self, path):
        return ()

@aad.component("decoder", problem="slow")
def simulate(x, objectives):
    with open({log!r}, "a") as log:
        log.write("call ")
    time.sleep({seconds})
    objectives[0] = np.abs(x - np.arange(len(x))).sum()
"""
KINDS = {"reals": "aad.RealVector(-5, 5, 4)", "permutation": "aad.Permutation(12)"}
options = arguments(
    __doc__, seconds=0.1, evaluations=200, workers=2, kinds=",".join(KINDS),
    tiny={"seconds": 0.01, "evaluations": 6, "kinds": "reals"},
)  # fmt: skip

table("variable", "run", "calls", "the search", "the whole command")
for name, kind in ((name, KINDS[name]) for name in options.kinds.split(",")):
    with tempfile.TemporaryDirectory() as scratch:
        problem, log, out = (Path(scratch) / each for each in ("slow.py", "calls", "result.json"))
        problem.write_text(PROBLEM.format(kind=kind, log=str(log), seconds=options.seconds))
        measured = {}
        for run, workers in (("first use", 1), ("one worker", 1), (f"{options.workers} workers", options.workers)):
            log.write_text("")
            words = ["--evals", options.evaluations, "--workers", workers, "--out", out]
            measured[run] = run_aad("solve", problem, problem, *words)[0], read_json(out), len(log.read_text().split())
        for run, (seconds, result, calls) in measured.items():
            alone, its = measured["one worker"][:2]
            row(name, run, calls, result["seconds"] / its["seconds"], seconds / alone)
