"""With a warm cache: how soon `aad solve` searches. With a cold one: the time and memory of a bare `aad tune`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from common import arguments, run_aad

options = arguments(__doc__, data=False, command="tune", out="")
with tempfile.TemporaryDirectory() as folder:
    environment, command = {**os.environ, "AAD_CACHE_DIR": f"{folder}/cache"}, [sys.executable, "-m", "aad"]
    keep = ["--out", Path(options.out).absolute()] if options.out else []
    started, peak = time.perf_counter(), 0
    study = psutil.Popen([*command, options.command, "problems/hfsp_vs", *keep], cwd=folder, env=environment)
    while study.poll() is None:
        try:
            peak = max(peak, sum(each.memory_info().rss for each in [study, *study.children(recursive=True)]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.5)
    print(f"aad {options.command}, cold: {time.perf_counter() - started:.0f} s, {peak / 1e9:.2f} GB in all processes")
    run_aad("generate", "hfsp_vs", "--count", 1, "--out", folder)
    instance = next(Path(folder).glob("*.json"))
    for config in ("default", "paper") if options.command == "tune" else ():
        waits = []
        for _ in range(5):
            started = time.perf_counter()
            words = [*command, "solve", "hfsp_vs", instance, "--config", config, "--seconds", "0.01"]
            with subprocess.Popen(words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as solve:
                waits += [time.perf_counter() - started for line in solve.stderr if line.startswith(b"searching")]
        print(f"aad solve --config {config}, warm: searching after {sorted(waits)[2]:.2f} s (median of 5)")
