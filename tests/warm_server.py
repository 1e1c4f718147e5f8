"""The Python of which `warm_start` takes forks. It imports the libraries when the first is asked for."""

import atexit
import contextlib
import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback

from warm_start import fork_workers

from aad.execution.processes import follow_parent
from aad.execution.serve import serve

FOR_WORKERS = ("aad.checks.rounds", "aad.tuning.algorithm_target")
FOR_COMMANDS = (
    *("aad.cli.app", "aad.api.tuning", "aad.report.page", "aad.report.tuning", "aad.solving.watched_search"),
    *("matplotlib.figure", "matplotlib.backends.backend_svg", "openpyxl", "rich.table", "scipy.stats", "yaml"),
    "dask.system",
)


def run(words):
    """Do what a new Python would, and return its exit status."""
    sys.argv = words
    try:
        if words[0] == "worker":
            serve()
        elif words[0] == "aad":
            importlib.import_module("aad.cli.app").run()
        else:
            sys.path.insert(0, os.path.dirname(words[0]))
            runpy.run_path(words[0], run_name="__main__")
    except SystemExit as exit:
        if not isinstance(exit.code, str):
            return exit.code or 0
        print(exit.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        atexit._run_exitfuncs()
        sys.stdout.flush()
    return 0


def attend(connection):
    """Run a request in a fork, which ends with its stand-in, and tell that how it ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    streams = socket.recv_fds(connection, 1, 3)[1]
    words, folder, environment = json.loads(connection.makefile().readline())
    if (pid := os.fork()) == 0:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        sys.stdout, sys.stderr = (open(each, "w", buffering=1, closefd=False) for each in (1, 2))  # noqa: SIM115
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        os._exit(run(words))

    def end_with_stand_in():
        with contextlib.suppress(OSError):
            connection.recv(1)
            os.kill(pid, signal.SIGKILL)

    threading.Thread(target=end_with_stand_in, daemon=True).start()
    connection.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


follow_parent()
listener = socket.socket(fileno=int(sys.argv[1]))
if sys.stdin in select.select([listener, sys.stdin], [], [])[0]:  # The tests have ended.
    sys.exit()
for name in FOR_WORKERS + FOR_COMMANDS * ("NUMBA_BOUNDSCHECK" not in os.environ):
    importlib.import_module(name)
importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
fork_workers(sys.argv[2])
gc.freeze()
gc.set_threshold(50_000)
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
    with listener.accept()[0] as connection:
        if os.fork() == 0:
            try:
                attend(connection)
            finally:
                os._exit(0)
