"""aad's own loops over ranges make the rounds that Python's do."""

import functools
from unittest import mock

import numba
import numpy as np
import pytest
from hypothesis import given, strategies as st

from aad.compiler import lowering
from aad.compiler.native import kernel

LIMITS = st.integers(-9, 9)


@kernel
def rounds(start, stop, step, out):
    count = 0
    for at in range(start, stop, step):
        out[count], count = at, count + 1
    for at in range(start, stop):
        out[count], count = at, count + 1
    for at in range(out[-1]):
        out[count], count = at, count + 1
    return count


@functools.cache
def compiled_as_ours():
    with (
        mock.patch.object(lowering, "is_ours", lambda function: function is rounds),
        mock.patch.object(lowering, "write_loop_part", wraps=lowering.write_loop_part) as write,
    ):
        function = numba.njit("(int64, int64, int64, int32[::1])")(lambda a, b, c, d: rounds(a, b, c, d))
    assert write.called
    return function


@pytest.mark.slow
@given(LIMITS, LIMITS, LIMITS.filter(bool))
def test_a_loop_has_the_rounds_of_its_range(start, stop, step):
    out = np.full(60, stop, np.int32)
    count = compiled_as_ours()(start, stop, step, out)
    assert out[:count].tolist() == [*range(start, stop, step), *range(start, stop), *range(stop)]
