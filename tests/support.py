"""Helpers for all tests."""

import csv
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from warm_start import run_warm

ROOT = Path(__file__).resolve().parent.parent
AAD = [sys.executable, "-P", "-m", "aad"]

# A space that needs little compiling and little time.
SMALL_SPACE = {
    "framework": "mdabc",
    "mdabc.subproblems": [30, 40],
    "initializer": ["RI_RI", "unsplit_RI"],
    "decoder": "SP_FA",
    "aggregation": ["normalised_weighted_sum", "tchebycheff"],
    "order_crossover": ["PBX", "OX"],
    "move.*": 0,
    "move.insert": 1,
    "move.change": 1,
}
QUICK = ["--set", "small", "--count", 6, "--test-count", 6, "--runs", 1, "--evals", 300]


def aad_command(*words, status=0, cwd=None, env=None, fresh=False):
    """With `fresh`, or an environment of its own, it gets a new Python, as from a shell."""
    if fresh or env:
        done = subprocess.run([*AAD, *map(str, words)], capture_output=True, text=True, timeout=600, cwd=cwd, env=env)
    else:
        done = run_warm(["aad", *words], cwd)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def refusal(*words, **options):
    """Run a command that must fail as bad input does, and return its message."""
    return aad_command(*words, status=2, **options).stderr


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def stored_trials(folder, columns="phase, configuration, instance, seed, cost, ended"):
    try:
        with closing(sqlite3.connect(f"file:{folder}/run.sqlite?mode=rw", uri=True)) as database:
            return database.execute(f"SELECT {columns} FROM trials").fetchall()
    except sqlite3.OperationalError:
        return []


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def start_study(words, folder, trials, **options):
    """Start a command, and return its process once it has stored this many trials."""
    process = subprocess.Popen([*AAD, *map(str, words), "--out", folder], stderr=subprocess.PIPE, text=True, **options)
    wait_until(lambda: len(stored_trials(folder)) >= trials or process.poll() is not None)
    assert process.poll() is None, process.stderr.read()
    return process


def browser_path():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None and not os.environ.get("CI"):
        pytest.skip("needs chromium on the PATH")
    assert path
    return path
