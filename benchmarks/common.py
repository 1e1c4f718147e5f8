"""What the benchmark scripts share."""

import argparse
import contextlib
import csv
import importlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAPER_TIME_FACTOR = 200  # Milliseconds for each lot and stage.
NO_IMPROVER = dict.fromkeys(("annealing.polish", "annealing.polish_trend", "annealing.adaptivity"), 0)


def arguments(description, *, data=True, **defaults):
    """Parse the folder of reference data, and an option for each default."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder with hfsp_vs/, reference/, public/ and tuning/")
    for name, default in defaults.items():
        parser.add_argument("--" + name.replace("_", "-"), type=type(default), default=default)
    return parser.parse_args()


def reference_module(data, name):
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(data / "reference"))
    return importlib.import_module(name)


def reference_instances(data):
    return sorted((data / "hfsp_vs").glob("*.json"))


def best_known(folder):
    with (folder / "best_known.csv").open() as file:
        return {folder / row["file"]: int(row["makespan"]) for row in csv.DictReader(file)}


def run_aad(*words, python=sys.executable, **options):
    """Run a command; return its seconds and its output."""
    started = time.perf_counter()
    done = subprocess.run([python, "-P", "-m", "aad", *map(str, words)], capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - started, done.stdout


@contextlib.contextmanager
def answering(python, benchmark):
    """Run a benchmark without options under this Python. Yield a function that sends it a line, and reads a number."""
    words = [python, ROOT / "benchmarks", benchmark]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(request):
            print(request, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield ask


def keep_to_one_core():
    """Two cores of a virtual machine often differ in speed. Child processes keep to that core too."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def row(*cells):
    """Print a row of a Markdown table."""
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )
