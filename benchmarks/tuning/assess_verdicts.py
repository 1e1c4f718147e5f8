"""`aad assess` on hfsp_vs: for a component that plainly helps, and over several seeds for a copy of a built-in one."""

import shlex
import tempfile
from pathlib import Path

from common import arguments, read_json, row, run_aad

options = arguments(__doc__, data=False, cases="helpful,copy,bare", seeds=10, short="--evals 1000 --budget 200")

# No built-in initializer looks at due dates.
HELPFUL = """
import aad

@aad.component("order_initializer", problem="hfsp_vs")
def by_due_date(instance, order):
    aad.sort_by(order, instance.due)
"""
COPY = """
import aad
from aad.operators import insert

@aad.component("move")
def insert_again(order, rng):
    return insert(order, rng)
"""
CASES = {
    "helpful": (HELPFUL, f"--objective tardiness {options.short}", options.seeds // 2),
    "copy": (COPY, options.short, options.seeds),
    "bare": (HELPFUL, "--objective tardiness", 1),  # In runs this long, a start matters far less.
}

row("plugin", "seed", "verdict", "gain", "interval", "winners that chose it", "seconds")
for name in options.cases.split(","):
    source, flags, seeds = CASES[name]
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder:
            (plugin := Path(folder) / "plugin.py").write_text(source)
            words = ["--plugin", plugin, *shlex.split(flags), "--seed", seed, "--out", Path(folder) / "run"]
            seconds, _ = run_aad("assess", "hfsp_vs", *words)
            found = read_json(Path(folder) / "run/verdict.json")
        interval = "{:.4f} to {:.4f}".format(*found["interval"])
        row(name, seed, found["verdict"], f"{found['effect']:.4f}", interval, *found["chosen"].values(), round(seconds))
