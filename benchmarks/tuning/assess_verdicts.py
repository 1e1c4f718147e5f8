"""The verdicts of `aad assess`.

One plugin is a start in the order of due dates, for tardiness, which no built-in initializer of the shop looks at. The
other is a copy of the move `insert`, which cannot help. Short runs have `--evals 1000 --budget 200`. In the longer runs
of the bare command, a start matters far less.
"""

import collections
import shlex
import tempfile
from pathlib import Path

from common import arguments, read_json, row, run_aad, table

options = arguments(
    __doc__, cases="helpful,copy,bare", seeds=10, short="--evals 1000 --budget 200",
    tiny={"cases": "copy", "seeds": 1, "short": "--evals 9 --budget 4 --tuner random --repeats 2 --test-count 2"},
)  # fmt: skip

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
    "helpful": ("by due dates, short runs", HELPFUL, f"--objective tardiness {options.short}", options.seeds // 2),
    "copy": ("the copy, short runs", COPY, options.short, options.seeds),
    "bare": ("by due dates, the bare command", HELPFUL, "--objective tardiness", 1),
}


def verdict_of(source, flags, seed):
    with tempfile.TemporaryDirectory() as folder:
        (plugin := Path(folder, "plugin.py")).write_text(source)
        run_aad("assess", "hfsp_vs", "--plugin", plugin, *shlex.split(flags), "--seed", seed, "--out", f"{folder}/run")
        return read_json(f"{folder}/run/verdict.json")


table("plugin", "verdicts over the seeds", "least gain", "greatest gain")
for title, source, flags, seeds in map(CASES.get, options.cases.split(",")):
    found = [verdict_of(source, flags, seed) for seed in range(seeds)]
    verdicts, gains = collections.Counter(each["verdict"] for each in found), [each["effect"] for each in found]
    row(title, ", ".join(f"{count} `{name}`" for name, count in verdicts.items()), min(gains), max(gains))
