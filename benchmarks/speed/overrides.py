"""What each part of aad/compiler/overrides.py is worth: a cold first solve on one core, and the speed, without it."""

import os
import subprocess
import sys
import tempfile

import numpy as np
from common import ROOT, arguments, keep_to_one_core, row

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
exec(sys.argv[1], vars(overrides))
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


options = arguments(__doc__, data=False, rounds=21)
keep_to_one_core()
with tempfile.TemporaryDirectory() as folder:
    servers = [  # They compile at the same time and search in turns, so that all meet the same load.
        subprocess.Popen(
            [sys.executable, "-c", SERVER, change, ROOT / "examples/tsp.py"], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={**os.environ, "AAD_CACHE_DIR": f"{folder}/{name}"},
        )
        for name, change in WITHOUT.items()
    ]  # fmt: skip
    compiling = np.array([float(server.stdout.readline()) for server in servers])
    searching = np.array([[seconds_of_search(each, seed) for each in servers] for seed in range(options.rounds)])
    row("without", "time to compile", "time to search a shop", "a tour")
    for name, cold, ratios in zip(WITHOUT, compiling / compiling[0], np.median(searching / searching[:, :1], axis=0)):
        row(name, cold, *ratios)
    for server in servers:
        server.communicate()
