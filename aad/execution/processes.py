"""Processes in groups of their own: Ctrl-C does not reach them, and ending one ends all that it started."""

import atexit
import contextlib
import os
import signal
import subprocess
import threading
from collections.abc import Collection, Sequence
from typing import Any

_started_by: dict[Any, threading.Thread] = {}


def start_group(command: Sequence[str], **options: Any) -> Any:
    process = subprocess.Popen(command, start_new_session=True, **options)
    _started_by[process] = threading.current_thread()
    return process


def release_group(process: Any) -> None:
    """Stop tracking a process that has ended by itself."""
    _started_by.pop(process, None)


def end_group(process: Any) -> None:
    if _started_by.pop(process, None) is not None:
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(process.pid, signal.SIGKILL)
            else:
                process.kill()
    process.wait()


@atexit.register
def end_groups(threads: Collection[threading.Thread] | None = None) -> None:
    """End the processes that these threads started, or all."""
    for process, thread in list(_started_by.items()):
        if threads is None or thread in threads:
            end_group(process)
