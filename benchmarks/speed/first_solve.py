"""The first `aad solve` with an empty cache, beside that of another installation of aad, given by its Python."""

import os
import sys
import tempfile

import numpy as np
from common import arguments, row, run_aad

options = arguments(__doc__, data=False, python="", seeds=3)
if not options.python:
    sys.exit("--python must name the interpreter of an environment that has the other aad installed")
with tempfile.TemporaryDirectory() as folder:
    run_aad("generate", "hfsp_vs", "--template", f"{folder}/shop.json")
    row("seed", "the other's seconds", "ours", "ratio")
    ratios = []
    for seed in range(options.seeds):
        seconds = []
        for at, python in enumerate((options.python, sys.executable)):
            words = ["solve", "hfsp_vs", "shop.json", "--seed", seed, "--out", "plan.json"]
            environment = {**os.environ, "AAD_CACHE_DIR": f"{folder}/{seed}_{at}"}
            seconds.append(run_aad(*words, python=python, cwd=folder, env=environment)[0])
        ratios.append(seconds[1] / seconds[0])
        row(seed, *seconds, ratios[-1])
    print(f"mean ratio: {np.mean(ratios):.2f}")
