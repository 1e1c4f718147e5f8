"""What the benchmark scripts share. They print Markdown, and their progress goes to standard error."""

import argparse
import contextlib
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import public_data

ROOT = Path(__file__).resolve().parent.parent
PAPER_TIME_FACTOR = 200  # Milliseconds for each lot and stage.
NO_IMPROVER = dict.fromkeys(("annealing.polish", "annealing.polish_trend", "annealing.adaptivity"), 0)


def refuse(message):
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def arguments(description, *, tiny, data=None, **defaults):
    """Parse an option for each default. With --tiny, the values of `tiny` take their place.

    `data` names the public sets that are needed, or is a function of the options that does.
    """
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    if data:
        parser.add_argument("data", type=Path, metavar="DATA", help="the folder of public data")
    parser.add_argument("--tiny", action="store_true", help="only show that it works, in seconds")
    for name, default in defaults.items():
        value = (tiny if "--tiny" in sys.argv else {}).get(name, default)
        parser.add_argument("--" + name.replace("_", "-"), type=type(default), default=value, help=f"[{default}]")
    options = parser.parse_args()
    if data:
        options.data = public_data.folder_in(options.data)
        if faults := public_data.missing(options.data, data(options) if callable(data) else data):
            refuse("\n".join(faults))
    return options


def require_programs(**packages):
    """Each keyword is a program, and its value the Debian package that has it."""
    if missing := [package for program, package in packages.items() if not shutil.which(program)]:
        refuse(f"this needs further programs; on Debian, run: apt install {' '.join(missing)}")


def say(*words):
    print(*words, file=sys.stderr, flush=True)


@contextlib.contextmanager
def output_as_progress():
    """Keep what a library's C code prints out of the tables."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def on_all_cores(function, jobs):
    """Return the function's result for each tuple of arguments. Compile first, or every process does."""
    results = []
    with multiprocessing.get_context("fork").Pool(len(cores())) as pool:
        for each in [pool.apply_async(function, job) for job in jobs]:
            results.append(each.get())
            if len(results) % max(len(jobs) // 10, 1) == 0:
                say(f"{len(results)} of {len(jobs)} runs")
    return results


def cores():
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count())


def keep_to_one_core():
    """Two cores of a virtual machine often differ in speed. Child processes keep to that core too."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(cores())})


@contextlib.contextmanager
def empty_cache(options):
    """Yield an environment in which nothing is compiled yet. A tiny run has no time for that."""
    with tempfile.TemporaryDirectory() as folder:
        yield dict(os.environ) if options.tiny else {**os.environ, "AAD_CACHE_DIR": folder}


def run_aad(*words, **options):
    """Run a command; return its seconds and its output."""
    say("aad", *words)
    started, command = time.perf_counter(), [sys.executable, "-P", "-m", "aad", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - started, done.stdout


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def row(*cells):
    texts = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def table(*headings):
    print()
    row(*headings)
    row(*["---"] * len(headings))


def sentence(text):
    print(f"\n{text}", flush=True)
