"""Ending a process with all that it started. Run as a script, this does so for a parent that has died.

The parent writes ``+ID`` and ``-ID`` as its children start and end, and the pipe closes however the parent ends.
That works on any system, and while a child is stuck in compiled code. The script imports nothing of aad.
"""

import contextlib
import os
import signal
import sys


def end_tree(pid: int) -> None:
    """A group holds the orphans too, and the tree those that left the group, as the command `timeout` does."""
    import psutil

    family = []
    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        family = [root, *root.children(recursive=True)]
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _watch() -> None:
    # A signal to a whole job must leave this process to clean up after the others.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_IGN)
    running: set[int] = set()
    for number in map(int, sys.stdin):
        running.add(number) if number > 0 else running.discard(-number)
    for pid in running:
        end_tree(pid)


if __name__ == "__main__":
    _watch()
