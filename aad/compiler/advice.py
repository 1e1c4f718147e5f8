"""The Python that people write first and numba cannot compile, each with its way round."""

import dis
import re
from collections.abc import Iterable, Iterator
from types import CodeType
from typing import Any

from aad.introspection.bytecode import code_objects, file_of

_GENERATOR = "a generator expression; put it in square brackets, as in sum([x for x in items]), or write a loop"
_SET = "a set comprehension; write set([x for x in items]), or mark the items in np.zeros(n, np.bool_), which is faster"
_ANY = "any() or all(); write np.any(items > 0) for an array, or a loop"
_INTEGERS = "rng.integers needs both ends; write rng.integers(0, n), or aad.below(rng, n), which is faster"
_SAMPLE = "random.sample; write rng.choice(items, k, replace=False), where items is an array or a count"
_KEY = "min() or max() with a key; put the keys into an array, and take np.argmin or np.argmax of that"


def _obstacles(code: CodeType) -> Iterator[tuple[int, str]]:
    if code.co_name == "<genexpr>":
        yield code.co_firstlineno, _GENERATOR
    extremes, uses_random = set(), "random" in code.co_names
    for step in dis.get_instructions(code):
        line = (step.positions and step.positions.lineno) or code.co_firstlineno
        constant = code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else None
        if step.opname == "SET_ADD":
            yield line, _SET
        elif step.opname == "LOAD_GLOBAL" and step.argval in ("any", "all"):
            yield line, _ANY
        elif step.opname == "LOAD_GLOBAL" and step.argval in ("min", "max"):
            extremes.add(line)
        elif uses_random and step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval == "sample":
            yield line, _SAMPLE
        elif line in extremes and constant == ("key",):
            yield line, _KEY


def advice(functions: Iterable[Any], reason: str) -> str:
    """Name the first line of these functions that has a known obstacle, and what to write in its place.

    Without one, return numba's `reason`.
    """
    for function in functions:
        found = (each for code in code_objects(function.__code__) for each in _obstacles(code))
        if first := min(found, key=lambda each: each[0], default=None):
            return f"{file_of(function)}, line {first[0]} has {first[1]}"
    return re.sub(r"No implementation.*_integers\(\w*Generator\w*, \w+(\[int\]\(\d+\))?\)", _INTEGERS, reason)
