"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import contextlib
import re
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TextIO

__all__ = ["Progress"]

LOG_SECONDS = 10.0

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Blank out the characters that a terminal would obey, or that XML cannot hold. Tabs and line ends stay."""
    return _UNPRINTABLE.sub(" ", text)


def show(text: str = "", file: TextIO | None = None) -> None:
    """Print text in which a user's may stand."""
    print(printable(text), file=file, flush=True)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def command_text(words: Sequence[str]) -> str:
    """Quote a command so that it can be pasted into this system's shell."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


class Progress:
    """Tells the user on standard error how long work is getting on; with `quiet`, it says nothing."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet

    def say(self, message: str) -> None:
        """Print one line."""
        if not self.quiet:
            show(message, sys.stderr)

    @contextlib.contextmanager
    def step(self, title: str, total: float, after: float = 0) -> Iterator[Callable[[float], None]]:
        """Yield a function that adds to the work done. A step that ends within `after` seconds leaves no line."""
        if self.quiet or total <= 0:
            yield lambda _: None
        else:
            with _bar(title, total) if sys.stderr.isatty() else _log(title, total, after) as advance:
                yield advance


@contextlib.contextmanager
def _bar(title: str, total: float) -> Iterator[Callable[[float], None]]:
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description}", markup=False), progress.BarColumn())
    clocks = (progress.TaskProgressColumn(), progress.TimeElapsedColumn(), progress.TimeRemainingColumn())
    with progress.Progress(
        *columns, *clocks, console=Console(stderr=True), transient=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task(printable(title), total=total)
        yield lambda amount: bar.advance(task, amount)


@contextlib.contextmanager
def _log(title: str, total: float, after: float) -> Iterator[Callable[[float], None]]:
    done, started, over = 0.0, time.monotonic(), threading.Event()

    def advance(amount: float) -> None:
        nonlocal done
        done += amount

    def report() -> None:
        if after and not over.wait(after):
            show(f"{title} ...", sys.stderr)
        while not over.wait(LOG_SECONDS):
            share = min(done / total, 1)
            show(f"{title}: {share:.0%} after {duration(time.monotonic() - started)}", sys.stderr)

    if not after:
        show(f"{title} ...", sys.stderr)
    threading.Thread(target=report, daemon=True).start()
    try:
        yield advance
    finally:
        over.set()
