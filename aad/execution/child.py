"""A child process that runs a target's code, so that a trial that hangs or crashes takes only the child along."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from aad.execution.processes import cause_of_death, end_group, start_group, was_stopped

DIED = "the worker process died"

_SINGLE_THREADED = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_GONE = object()
# The child must run this very copy of aad, which may be a checkout that hides an installed one.
_START = (
    "import sys; sys.path.insert(0, sys.argv.pop()); import aad; del sys.path[0]; "
    "from aad.execution.serve import serve; serve()"
)


class ChildLostError(Exception):
    """The child hung or died; the message says which."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.was_stopped = was_stopped(status)


class Child:
    def __init__(self, environment: dict[str, str] | None = None) -> None:
        self.token: str | None = None  # Of the target that it holds.
        self._process = start_group(
            # -P keeps the working folder from shadowing modules; the parent's path follows as the first message.
            [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_SINGLE_THREADED, **os.environ, **(environment or {})},
        )
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(sys.path)

    def _listen(self) -> None:
        with contextlib.suppress(Exception), self._process.stdout as replies:
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(_GONE)

    def _send(self, message: Any) -> None:
        with contextlib.suppress(OSError, ValueError):  # A dead child shows in the reply.
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, message: Any, limit: float | None) -> Any:
        self._send(message)
        try:
            reply = self._replies.get(timeout=limit and min(limit, threading.TIMEOUT_MAX))
        except queue.Empty:
            self.close()
            raise ChildLostError(f"hung: no result after {limit:.3g} s (--timeout sets the limit)") from None
        if reply is _GONE:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(2)
            self.close()
            raise ChildLostError(f"{DIED} ({cause_of_death(self._process.returncode)})", self._process.returncode)
        return reply

    def close(self) -> None:
        end_group(self._process)
        with contextlib.suppress(OSError):
            self._process.stdin.close()
