"""Commands, scripts and aad's workers, each in a fork of a Python that has imported the libraries already.

A new Python would spend seconds on that. A fork costs nothing, and still starts with no plugin registered.
The process that is really started is a stand-in: it lends its streams to the fork, and ends as that does.
"""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from aad.execution import child

CAN_FORK = sys.platform == "linux"
_STAND_IN = """
import json, os, signal, socket, sys
server = socket.socket(socket.AF_UNIX)
server.connect(os.path.join({folder!r}, os.environ.get("NUMBA_BOUNDSCHECK", "0")))
socket.send_fds(server, [b" "], [0, 1, 2])
server.sendall(json.dumps([{words}, os.getcwd(), dict(os.environ)]).encode() + b"\\n")
status = int(server.recv(9))
if status < 0:
    status == -signal.SIGKILL or signal.signal(-status, signal.SIG_DFL)
    os.kill(os.getpid(), -status)
os._exit(status)
"""

_folders = []


def fork_workers(folder):
    _folders.append(folder)
    child._START = _STAND_IN.format(folder=folder, words='["worker"]')


@contextlib.contextmanager
def warm_servers():
    """Start two, since numba reads only once whether it checks bounds. Such code runs too briefly to optimise."""
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        for name, settings in {"0": {}, "1": {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}}.items():
            with socket.create_server(os.path.join(folder, name), family=socket.AF_UNIX) as listener:
                command = [sys.executable, Path(__file__).with_name("warm_server.py"), str(listener.fileno()), folder]
                environment = {**child._SINGLE_THREADED, **os.environ, **settings}
                stack.enter_context(
                    subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=environment)
                )
        fork_workers(folder)
        yield


def run_warm(words, cwd=None):
    """Like `subprocess.run` with captured text, for ``aad ...`` or for a script's path and arguments."""
    program = ["-P", "-m"] * (words[0] == "aad")
    if CAN_FORK:
        program = ["-S", "-P", "-c", _STAND_IN.format(folder=_folders[-1], words="sys.argv[1:]")]
    command = [sys.executable, *program, *map(str, words)]
    return subprocess.run(command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8")
