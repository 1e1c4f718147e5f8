"""Trials on a dask.distributed cluster. The client only connects; it listens on no port."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import dask
from distributed import Client, KilledWorker, get_worker

from aad.errors import InputError, RunError
from aad.execution.executor import Pool
from aad.execution.processes import end_groups

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2.0
MAX_RESUBMISSIONS = 5
WATCH_SECONDS = 0.2
CLOSE_SECONDS = 3.0

_NOISY_LOGGERS = ("distributed", "distributed.client", "tornado", "asyncio")


def _while_wanted(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
    """Run on a worker, and end the processes started here once the client has let go of the task, or has died."""
    worker, threads, done = get_worker(), [threading.current_thread()], threading.Event()
    task = worker.state.tasks.get(worker.get_current_task())

    def watch() -> None:
        while not done.wait(WATCH_SECONDS):
            if task is None or task.state == "cancelled":
                end_groups(threads)

    threading.Thread(target=watch, daemon=True).start()
    try:
        return function(*arguments, **named)
    finally:
        done.set()


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        self._address = address
        for name in _NOISY_LOGGERS:  # A lost scheduler gets our one message, not tracebacks.
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            with dask.config.set({"distributed.comm.timeouts.connect": CONNECT_SECONDS}):
                self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot reach a Dask scheduler there ({error})") from None
        self._loop = self._client.loop.asyncio_loop
        self._threads, self._counted = 0, -RECOUNT_SECONDS

    def _lost(self) -> RunError:
        return RunError(
            f"lost the Dask scheduler at {self._address}. The finished trials are stored; "
            "run the command again with --resume, on a scheduler that is up or without one"
        )

    def check(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    @property
    def workers(self) -> int:
        """The cluster's threads now; workers may come and go. With none, trials wait for the first."""
        if time.monotonic() > self._counted + RECOUNT_SECONDS:
            self.check()
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except (OSError, AttributeError):
                raise self._lost() from None
        return max(1, self._threads)

    async def _outcome(self, function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
        for tries in range(MAX_RESUBMISSIONS + 1):
            remote = None
            try:
                remote = self._client.submit(_while_wanted, function, *arguments, **named, pure=False)
                return await remote
            except Exception as error:
                # Trials run in children, so a lost worker is not the trial's fault.
                if isinstance(error, KilledWorker) and tries < MAX_RESUBMISSIONS:
                    continue
                if remote is None or remote.status != "error" or self._client.status != "running":
                    raise self._lost() from None
                if isinstance(error, RunError):
                    raise
                raise RunError(f"a Dask worker cannot run trials; is the same aad installed there? ({error})") from None
            finally:
                if remote is not None:
                    remote.release()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        """The wait is on the client's own thread. Dask's callbacks run on others, which can hold up the exit."""
        self.check()
        return asyncio.run_coroutine_threadsafe(self._outcome(function, *arguments, **named), self._loop)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        def close() -> None:
            with contextlib.suppress(Exception):
                self._client.close(timeout=CLOSE_SECONDS)

        closing = threading.Thread(target=close, daemon=True)
        closing.start()
        closing.join(CLOSE_SECONDS)
