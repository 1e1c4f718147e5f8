"""The generator that components get: numba's, with the `choice` that it lacks, which draws what numpy's would.

It is a type of its own, so that other code in the process finds numba as it was.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typeconv import Conversion
from numba.extending import box, intrinsic, lower_cast, overload_method, register_model, unbox
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel

from aad.compiler.kernels import large_kernel
from aad.types import Array, Generator

_PLAIN = types.NumPyRandomGeneratorType("rng")


class _GeneratorType(types.NumPyRandomGeneratorType):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("rng")
        self.name = "Generator"

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == _PLAIN else None


GENERATOR = _GeneratorType()

register_model(_GeneratorType)(NumPyRandomGeneratorTypeModel)
lower_cast(_GeneratorType, types.NumPyRandomGeneratorType)(lambda context, builder, source, target, value: value)
box(_GeneratorType)(lambda kind, value, boxing: boxing.box(_PLAIN, value))
unbox(_GeneratorType)(lambda kind, value, unboxing: unboxing.unbox(_PLAIN, value))


def _type_with_choice(_: Any, rng: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return impl_ret_borrowed(context, builder, GENERATOR, values[0])

    return GENERATOR(rng), generate


with_choice = intrinsic(_type_with_choice)


@large_kernel
def _distinct(rng: Generator, count: int, size: int) -> Array:
    """Floyd's sample, shuffled. For a large share of over 10,000 items, numpy draws another, equally fair one."""
    drawn, is_taken = np.empty(size, np.int64), np.zeros(count, np.bool_)
    for at in range(size):
        last = count - size + at
        index = rng.integers(0, last + 1)
        drawn[at] = last if is_taken[index] else index
        is_taken[drawn[at]] = True
    for at in range(size - 1, 0, -1):
        other = rng.integers(0, at + 1)
        drawn[at], drawn[other] = drawn[other], drawn[at]
    return drawn


@large_kernel
def _weighted(rng: Generator, count: int, size: int, replace: bool, chances: Any) -> Array:
    left, drawn, found = np.array([float(each) for each in chances]), np.empty(size, np.int64), 0
    if len(left) != count or not abs(left.sum() - 1) < 1e-6 or left.min() < 0:
        raise ValueError("rng.choice: p needs a chance of 0 or more for each item, and they must add up to 1")
    if not replace and (left > 0).sum() < size:
        raise ValueError("rng.choice: fewer items have a chance than are to be drawn")
    while found < size:
        totals = left.cumsum()
        for _ in range(size - found):
            ticket, index = rng.random(), 0
            while totals[index] / totals[-1] <= ticket:
                index += 1
            if left[index] > 0:
                drawn[found], found, left[index] = index, found + 1, left[index] * replace
    return drawn


@large_kernel
def _indices(rng: Generator, count: int, size: int, replace: bool, chances: Any) -> Array:
    if size > 0 and (count < 1 or (size > count and not replace)):
        raise ValueError("rng.choice: there are too few items to choose from")
    if chances is not None:
        return _weighted(rng, count, size, replace, chances)
    if not replace:
        return _distinct(rng, count, size)
    drawn = np.empty(size, np.int64)
    for at in range(size):
        drawn[at] = rng.integers(0, count)
    return drawn


@overload_method(_GeneratorType, "choice")
def _choice(rng, a, size=None, replace=True, p=None):  # type: ignore[no-untyped-def]  # numba compares the signatures.
    is_single = size is None or isinstance(size, types.NoneType | types.Omitted)
    if isinstance(a, types.Integer):
        if is_single:
            return lambda rng, a, size=None, replace=True, p=None: _indices(rng, a, 1, replace, p)[0]
        return lambda rng, a, size=None, replace=True, p=None: _indices(rng, a, size, replace, p)
    if is_single:
        return lambda rng, a, size=None, replace=True, p=None: a[_indices(rng, len(a), 1, replace, p)[0]]
    return lambda rng, a, size=None, replace=True, p=None: np.asarray(a)[_indices(rng, len(a), size, replace, p)]
