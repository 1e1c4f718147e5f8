"""What every pool of workers offers, on this machine or on a cluster."""

from collections.abc import Collection
from concurrent.futures import Executor, Future
from typing import Any


class Pool(Executor):
    """An executor that knows its size."""

    in_process = False

    @property
    def workers(self) -> int:
        return 1

    def check(self) -> None:
        """Raise `RunError` if the pool is lost."""

    def abandon(self, futures: Collection[Future[Any]]) -> None:
        """End the work of these futures, which are all that the pool has."""
        for future in futures:
            future.cancel()
