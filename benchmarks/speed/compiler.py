"""What each override of numba saves.

One part of `aad/compiler/overrides.py` is taken away at a time. The figures are the default's times on one core, over
those with all parts. The tour is that of `examples/tsp.py`.
"""

import contextlib
import subprocess
import sys

import numpy as np
from common import ROOT, arguments, empty_cache, keep_to_one_core, row, table

# What puts numba's own way back, in the namespace of that module.
WITHOUT = {
    "nothing": "",
    "linking once": "_KernelLibrary = lambda *_: None; EntryPipeline = Compiler",
    "borrowing": "_only_borrows = lambda state: False",
    "remembered types": "_RememberingTypes = lambda context: context",
    "fewer passes": "_SPARED = (); _QuickPasses = PassManager",
}
SERVER = """
import sys, time, numpy as np, aad
from aad.compiler import overrides
exec(sys.argv[1], vars(overrides), changes := {})
assert changes.keys() <= vars(overrides).keys(), changes
vars(overrides).update(changes)
from aad.problems.hfsp_vs.instances.generator import random_shop
shop = random_shop(np.random.default_rng(0), 40, 5, 4)
aad.solve("hfsp_vs", shop, evaluations=100)
print(time.process_time(), flush=True)
tsp = aad.load_problem(sys.argv[2])
cases = [("hfsp_vs", shop), (tsp, tsp.generate(np.random.default_rng(0), tsp.sets[0], 0))]
for seed in sys.stdin:
    print(*(aad.solve(*case, evaluations=100_000, seed=int(seed)).seconds for case in cases), flush=True)
"""


def seconds_of_search(server, seed):
    print(seed, file=server.stdin, flush=True)
    return list(map(float, server.stdout.readline().split()))


options = arguments(__doc__, rounds=11, parts=len(WITHOUT), tiny={"rounds": 1, "parts": 2})
names, pipes = list(WITHOUT)[: options.parts], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
keep_to_one_core()
with contextlib.ExitStack() as stack:
    servers = []
    for name in names:  # They compile at the same time and search in turns, so that all meet the same load.
        words = [sys.executable, "-c", SERVER, WITHOUT[name], ROOT / "examples/tsp.py"]
        servers.append(
            stack.enter_context(subprocess.Popen(words, env=stack.enter_context(empty_cache(options)), **pipes))
        )
    compiling = np.array([float(server.stdout.readline()) for server in servers])
    searching = np.array([[seconds_of_search(each, seed) for each in servers] for seed in range(options.rounds)])
table("without", "time to compile", "time to search a shop", "a tour")
for name, cold, ratios in zip(names, compiling / compiling[0], np.median(searching / searching[:, :1], axis=0)):
    row(name, cold, *ratios)
