"""The speed of this aad over that of another installation, given by its Python, on the very same seeded searches.

The two take turns on one core, so that a change in the machine's load meets both alike. A process may be some percent
slower than its twin for all its life, so each side is started several times. The figures are medians.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from common import ROOT, arguments, keep_to_one_core, read_json, row, table

# By public names alone, as the two may keep their modules in different places.
SERVER = """
import json, sys, warnings, numpy as np, aad
warnings.filterwarnings("ignore", ".*did not heed due dates")
for line in sys.stdin:
    name, options, set_name, index, config, work = json.loads(line)
    problem = aad.load_problem(name, options=options)
    instance = problem.generate(np.random.default_rng(0), set_name, index)
    print(aad.solve(problem, instance, config, evaluations=work // problem.size(instance)).seconds, flush=True)
"""
RELEASED = read_json(Path(__file__).with_name("released_defaults.json"))["makespan"]  # Both sides can run it.
PLAIN = [("hfsp_vs", {}, "large", index) for index in (0, 22, 18)]  # They have the sizes of the headings.
RICH = [
    ("hfsp_vs", {"objective": name}, "rich", at) for name, at in (("makespan", 0), ("makespan", 1), ("tardiness", 1))
]
EXAMPLES = [(str(ROOT / f"examples/{name}.py"), {}, "default", 0) for name in ("tsp", "knapsack", "job_shop")]
SEARCHES = {
    "MDABC with the paper's values": (PLAIN, {"framework": "mdabc"}, 1),
    "the default of release 0.1.0": (PLAIN, RELEASED, 1),
    "its moves, decoded forwards": (PLAIN, RELEASED | {"decoder": "arrival", "annealing.polish": 0}, 1),
    "its moves, decoded backwards": (PLAIN, RELEASED | {"decoder": "mirrored", "annealing.polish": 0}, 1),
    "the default": (PLAIN, "default", 10),
    "the default, on three rich shops": (RICH, "default", 1),
    "the default, on a tour, a knapsack and a job shop": (EXAMPLES, "default", 5),
}


def seconds_under(server, *request):
    print(json.dumps(request), file=server.stdin, flush=True)
    return float(server.stdout.readline())


def ratios_of_one_start():
    """Return the ratios by search, instance and round."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    ours, theirs = (subprocess.Popen([each, "-P", "-c", SERVER], **pipes) for each in (sys.executable, options.python))

    def rounds(*request):
        return [seconds_under(theirs, *request) / seconds_under(ours, *request) for _ in range(options.rounds)]

    with ours, theirs:
        return [
            [rounds(*each, config, factor * options.work) for each in instances]
            for instances, config, factor in SEARCHES.values()
        ]


options = arguments(
    __doc__, python=sys.executable, starts=7, rounds=5, work=3_000_000, tiny={"starts": 1, "rounds": 1, "work": 2000}
)
keep_to_one_core()
medians = np.median([ratios_of_one_start() for _ in range(options.starts)], axis=(0, 3))
table("search", "20 x 3", "60 x 8", "100 x 10")
for name, own in zip(SEARCHES, medians.tolist()):
    row(name, *own)
