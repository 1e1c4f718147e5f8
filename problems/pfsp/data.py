"""The flow shop as compiled components see it."""

from typing import NamedTuple

from aad import Array


class Data(NamedTuple):
    times: Array  # [job, machine]
    heads: Array  # Scratch: [position + 1, machine]
    tails: Array  # Scratch: [position, machine]
