"""An instance reaches compiled code with all its values, whichever way it is stored."""

from collections import namedtuple

import numba
import numpy as np
import pytest

import aad
from aad.compiler.storage import is_plain_record

Record = namedtuple("Record", "on count off twice share grid strided empty last")
GRID = np.arange(24, dtype=np.int32).reshape(2, 3, 4)


class Reading(aad.Problem):
    name = "reading"
    objectives = ("sum",)
    variables = {"order": aad.Permutation(2)}


@aad.component("decoder", problem="reading")
def weighted_sum(instance, order, objectives):
    flags = instance.on + 2 * instance.off + 4 * instance.twice
    sizes = instance.grid.size + len(instance.empty) + instance.grid.shape[1]
    objectives[0] = flags + instance.count + instance.share + sizes + instance.grid[1, 2, 1] + instance.strided[2, 1]
    objectives[0] += instance.last


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("last", "is_packed"), [(7, True), (np.int8(7), False)])
def test_flags_numbers_and_arrays_of_any_shape_arrive(last, is_packed):
    strided = np.arange(40.0).reshape(4, 10).T[::2]
    record = Record(True, -(2**40), False, True, 0.25, GRID, strided, np.zeros(0), last)
    assert is_plain_record(numba.typeof(record)) == is_packed
    expected = np.zeros(1)
    weighted_sum(record, None, expected)
    assert aad.solve(Reading, record, evaluations=1).front[0, 0] == expected[0]
