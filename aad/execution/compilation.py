"""Compiling the components of one search on several cores. Child processes fill the cache for this one."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numba

from aad.errors import InputError, RunError
from aad.execution.processes import available_cores
from aad.introspection.origins import is_ours
from aad.registry.components import Component
from aad.search.entries import entry_of, source_of

BYTES_PER_PROCESS = 20_000  # Of bytecode. A further process pays only with about this much to compile.
MOST_CHILDREN = 5


@dataclass
class _Cargo:
    components: Mapping[int, Component]
    instance_type: Any
    runs_in_child: bool = True

    def functions(self) -> Sequence[Callable[..., Any]]:
        return ()

    def compile(self, index: int) -> None:
        entry_of(self.components[index], self.instance_type)


def _work_left(component: Component, instance_type: Any) -> int:
    if numba.config.DISABLE_JIT or not is_ours(component.function):
        return 0
    source = source_of(component, instance_type)
    return 0 if source.is_cached() else sum(len(each.__code__.co_code) for each in source.fingerprint.helpers)


def _taken(waiting: deque[int]) -> Iterator[int]:
    with contextlib.suppress(IndexError):
        while True:
            yield waiting.popleft()


@contextlib.contextmanager
def compiling_ahead(components: Sequence[Component], instance_type: Any) -> Iterator[Iterator[Component]]:
    """Let other cores start on these components, and give all of them in the order in which to compile them here.

    Those that a child has taken come last. Whatever it could not compile is then compiled here.
    """
    work = [_work_left(component, instance_type) for component in components]
    if (wanted := min(sum(work) // BYTES_PER_PROCESS - 1, MOST_CHILDREN)) < 1 or (cores := available_cores()) < 2:
        yield iter(components)
        return
    from aad.execution.attempts import Parcel, call, pack
    from aad.execution.pools import LocalPool

    order = sorted(range(len(components)), key=lambda index: -work[index])
    waiting, given = deque(index for index in order if work[index]), set()
    parcel = Parcel.of(_Cargo({index: components[index] for index in waiting}, instance_type))

    def feed_child() -> None:
        with contextlib.suppress(InputError, RunError):
            call(parcel, "functions", pack(()))  # It takes nothing until it has started.
            for index in _taken(waiting):
                call(parcel, "compile", pack((index,)))

    def own_order() -> Iterator[Component]:
        for index in _taken(waiting):
            given.add(index)
            yield components[index]
        yield from (components[index] for index in order if index not in given)

    with LocalPool(children := min(wanted, cores - 1)) as pool:
        for _ in range(children):
            pool.submit(feed_child)
        yield own_order()
