"""The first `aad solve` with an empty cache, on one core, beside that of another installation of aad."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from common import arguments, row, run_aad

options = arguments(__doc__, data=False, python="", seeds=3, core=0)
if not options.python:
    sys.exit("--python must name the interpreter of an environment that has the other aad installed")
os.sched_setaffinity(0, {options.core})
with tempfile.TemporaryDirectory() as folder:
    run_aad("generate", "hfsp_vs", "--template", f"{folder}/shop.json")
    row("seed", "the other's seconds", "ours", "ratio")
    ratios = []
    for seed in range(options.seeds):
        seconds = []
        for at, python in enumerate((options.python, sys.executable)):
            command = [python, "-m", "aad", "solve", "hfsp_vs", "shop.json", "--seed", str(seed), "--out", "plan.json"]
            environment, started = {**os.environ, "AAD_CACHE_DIR": f"{folder}/{seed}_{at}"}, time.perf_counter()
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            seconds.append(time.perf_counter() - started)
        ratios.append(seconds[1] / seconds[0])
        row(seed, *seconds, ratios[-1])
    print(f"mean ratio: {np.mean(ratios):.2f}")
