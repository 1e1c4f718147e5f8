"""Keeping lots sorted for the next stage, and finding the machine that is free first."""

from aad import Array, kernel

from ..instances.data import FEW_MACHINES, KEY_PADDING, Data

# The order of lots after the first stage.
BY_FIRST_SUBLOT, BY_LAST_SUBLOT, BY_ARRIVAL, AS_PLANNED = range(4)

# A key is a time with an index in its low bits, so that one comparison also breaks ties.
_INDEX_BITS, INDEX_MASK, _NEVER_FREE = 16, 0xFFFF, 1 << 46


@kernel
def file_key(keys: Array, position: int, time: int) -> None:
    """Insert into the sorted keys. The position is part of the key, so ties keep the upstream order."""
    key, index = (time << _INDEX_BITS) + position, position + KEY_PADDING
    for _ in range(KEY_PADDING - 1):  # Most keys land within a few places; these steps need no branch.
        keys[index] = max(key, keys[index - 1])
        key = min(key, keys[index - 1])
        index -= 1
    while keys[index - 1] > key:
        keys[index] = keys[index - 1]
        index -= 1
    keys[index] = key


@kernel
def hide_absent_machines(data: Data, stage: int) -> None:
    """`first_free` compares the first few machines without a loop, whether the stage has them or not."""
    for machine in range(data.machines[stage], FEW_MACHINES):
        data.free[machine] = _NEVER_FREE


@kernel
def first_free(free: Array, machines: int) -> int:
    least = min(min(free[0] << _INDEX_BITS, (free[1] << _INDEX_BITS) + 1), (free[2] << _INDEX_BITS) + 2)
    machine = FEW_MACHINES
    while machine < machines:
        if free[machine] < least >> _INDEX_BITS:
            least = (free[machine] << _INDEX_BITS) + machine
        machine += 1
    return int(least & INDEX_MASK)
