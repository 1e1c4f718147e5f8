"""Commands and scripts, each in a fork of one Python that has imported the libraries already.

A new Python would spend seconds on that. A fork costs nothing, and still starts with no plugin registered.
"""

import atexit
import functools
import multiprocessing.forkserver
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock


@functools.cache
def _forks():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["warm_libraries"])
    with mock.patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parent)):
        multiprocessing.forkserver.ensure_running()
    return context


def _child(words, folder, environment, streams):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, name in enumerate(("out", "err"), 1):
        os.dup2(os.open(Path(streams, name), os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    sys.argv = words
    try:
        if words[0] == "aad":
            from aad.cli.app import run

            run()
        else:
            sys.path.insert(0, os.path.dirname(words[0]))
            runpy.run_path(words[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()


def run_warm(words, cwd=None):
    """Like `subprocess.run` with captured text, for ``aad ...`` or for a script's path and arguments."""
    words = list(map(str, words))
    if os.name != "posix":
        program = ["-P", "-m"] * (words[0] == "aad")
        return subprocess.run([sys.executable, *program, *words], cwd=cwd, capture_output=True, text=True)
    with tempfile.TemporaryDirectory() as streams:
        process = _forks().Process(target=_child, args=(words, cwd or os.getcwd(), dict(os.environ), streams))
        process.start()
        try:
            process.join()
        finally:
            process.kill()
        output = (Path(streams, name).read_text("utf-8") for name in ("out", "err"))
        return subprocess.CompletedProcess(words, process.exitcode, *output)
