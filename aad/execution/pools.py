"""Pools of workers on this machine, and the choice between those and a cluster."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from aad.execution.executor import Pool
from aad.execution.processes import available_cores, end_groups


class InlinePool(Pool):
    """No workers: each trial runs in this process as it is submitted, so that a debugger sees it."""

    in_process = True

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **named))
        return future


class LocalPool(Pool):
    """A thread for each worker, which waits for its own child process or outside program."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads: set[threading.Thread] = set()
        self._executor = ThreadPoolExecutor(workers, initializer=lambda: self._threads.add(threading.current_thread()))

    @property
    def workers(self) -> int:
        return self._workers

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        return self._executor.submit(function, *arguments, **named)

    def abandon(self, futures: Collection[Future[Any]]) -> None:
        super().abandon(futures)
        while not all(future.done() for future in futures):  # A thread may be about to start another process.
            end_groups(self._threads)
            time.sleep(0.02)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the trials that are still running; nobody waits for them."""
        self._executor.shutdown(wait=False, cancel_futures=True)
        end_groups(self._threads)
        for thread in list(self._threads):
            while thread.is_alive():  # It may have been about to start another process.
                thread.join(0.02)
                end_groups(self._threads)


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    if scheduler:
        from aad.execution.cluster import ClusterPool

        return ClusterPool(scheduler)
    return InlinePool() if workers == 0 else LocalPool(workers or available_cores())
