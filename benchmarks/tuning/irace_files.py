"""Users' parameter files in R irace and in aad.

For each file that a project on GitHub has written for irace, aad draws 200 configurations. R irace 3.5 must accept
them, and build the same command lines.
"""

import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import arguments, require_programs, row, table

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

options = arguments(__doc__, data=["irace"], samples=200, files=99, tiny={"samples": 3, "files": 1})
require_programs(Rscript="r-cran-irace")
table("file", "different configurations", "the same lines")
warnings.simplefilter("ignore")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "read.R").write_text(READ_BACK)
    for path in sorted(options.data.glob("irace/*/parameters*.txt"))[: options.files]:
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
        row(f"`{label}`", len(samples), "R irace 3.5 does not read the file" if done.returncode else same)
