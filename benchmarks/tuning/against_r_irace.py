"""Against an installed R irace: whether it accepts our samples and builds our command lines, and whole-command time."""

import shutil
import statistics
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from common import arguments, run_aad

from aad.scenario.program import parameter_text, spell, split_words
from aad.space.formats.parameter_file import read_parameters
from aad.space.space import configuration_key

READ_BACK = """
library(irace); files <- commandArgs(TRUE)
parameters <- readParameters(files[1], digits = 4)
table <- readConfigurationsFile(files[2], parameters)
if (length(files) > 2) table <- irace:::checkForbidden(table, irace:::readForbiddenFile(files[3]))
for (row in seq_len(nrow(table)))
  cat("LINE", buildCommandLine(table[row, parameters$names, drop = FALSE], parameters$switches), "\\n")
"""

options = arguments(__doc__, samples=200, repeats=5)
warnings.simplefilter("ignore")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "read.R").write_text(READ_BACK)
    for path in sorted(
        [*options.data.glob("public/irace/*/parameters*.txt"), *options.data.glob("tuning/*/parameters.txt")]
    ):
        forbidden = [file for file in [path.with_name("forbidden.txt")] if file.exists()]
        parameters, rng = read_parameters(path, *forbidden), np.random.default_rng(0)
        drawn = (parameters.space.sample(rng) for _ in range(options.samples))
        samples = list({configuration_key(each): each for each in drawn}.values())
        names = list(parameters.switches)
        rows = [names, *([f'"{spell(each[n])}"' if n in each else "NA" for n in names] for each in samples)]
        (folder / "table.txt").write_text("".join(" ".join(cells) + "\n" for cells in rows))
        command = ["Rscript", folder / "read.R", path, folder / "table.txt", *forbidden]
        done, label = subprocess.run(command, capture_output=True, text=True), f"{path.parent.name}/{path.name}"
        theirs = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("LINE")]
        same = sum(a == split_words(parameter_text(b, parameters.switches)) for a, b in zip(theirs, samples))
        refusal = " ".join(done.stderr.split())[:110]
        print(
            f"{label}: "
            + (f"R refuses: {refusal}" if done.returncode else f"{same} of {len(samples)} lines are the same")
        )
    for scenario in sorted(options.data.glob("tuning/*/")) if options.repeats else ():
        copy, ours, theirs = shutil.copytree(scenario, folder / scenario.name), [], []
        copy.chmod(0o755)
        for seed in range(1, options.repeats + 1):
            started = time.perf_counter()
            words = ["Rscript", "-e", f"irace::irace.cmdline(c('--scenario', 'scenario.txt', '--seed', '{seed}'))"]
            subprocess.run(words, cwd=copy, check=True, capture_output=True)
            theirs.append(time.perf_counter() - started)
            ours.append(run_aad("tune", "--scenario", "scenario.txt", "--seed", seed, "--out", seed, cwd=copy)[0])
        ours, theirs = statistics.median(ours), statistics.median(theirs)
        print(f"{scenario.name}: aad {ours:.2f} s, R irace {theirs:.2f} s, ratio {ours / theirs:.2f} (medians)")
