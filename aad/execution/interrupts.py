"""Ctrl-C and its kin: heard once, and only where no lock is held."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from aad.execution.processes import STOP_SIGNALS

ECHO_SECONDS = 1.0  # A closing terminal, and a signal to a whole job, arrive more than once.

_stops_heard: set[int] = set()


def is_job_ending() -> bool:
    """Tell whether SIGTERM has come, which a batch system sends to all processes of a job."""
    return signal.SIGTERM in _stops_heard


def _as_ctrl_c(number: int, _: Any) -> None:
    _stops_heard.add(number)
    signal.raise_signal(signal.SIGINT)


def stop_on_signals() -> None:
    """Turn every request to stop into one `KeyboardInterrupt`, so that cleaning up is not itself interrupted."""
    latest = -ECHO_SECONDS

    def interrupt(*_: Any) -> None:
        nonlocal latest
        if time.monotonic() >= latest + ECHO_SECONDS:
            latest = time.monotonic()
            raise KeyboardInterrupt

    # A shell starts background jobs with SIGINT ignored, and then no signal could stop a run in good order.
    signal.signal(signal.SIGINT, interrupt)
    for number in STOP_SIGNALS:
        if number != signal.SIGINT and signal.getsignal(number) != signal.SIG_IGN:  # nohup ignores SIGHUP.
            signal.signal(number, _as_ctrl_c)


@contextlib.contextmanager
def held_interrupts() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the function that this yields is called, or the block ends, or the user insists.

    Raised at a random place, it could leave a future's lock taken, and a worker's thread waiting for ever.
    """
    previous, heard = signal.getsignal(signal.SIGINT), list[float]()
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return

    def deliver() -> None:
        if heard:
            heard.clear()
            previous(signal.SIGINT, None)

    def hold(*_: Any) -> None:
        heard.append(time.monotonic())
        if heard[-1] > heard[0] + ECHO_SECONDS:
            deliver()

    signal.signal(signal.SIGINT, hold)
    try:
        yield deliver
    finally:
        signal.signal(signal.SIGINT, previous)
        deliver()
