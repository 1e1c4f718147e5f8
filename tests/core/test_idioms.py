"""The Python that people write first: it compiles, or its line is named with a way round."""

import random

import cloudpickle
import numpy as np
import pytest
from hypothesis import given, strategies as st

import aad
from aad.compiler.cache import UncompilableError

pytestmark = pytest.mark.slow


def choices(rng, items, size, chances):
    singles = [rng.choice(len(items)), rng.choice(items), rng.choice([4, 5, 9]), rng.choice(items, p=chances)]
    evenly = rng.choice(len(items), size), rng.choice(items, size=size, replace=False)
    by_chance = rng.choice(items, size, p=chances), rng.choice(len(items), size, False, chances)
    return np.concatenate((np.array(singles), *evenly, *by_chance))


@given(st.integers(0, 999), st.integers(1, 12), st.floats(0, 1))
def test_rng_choice_draws_what_numpy_does(seed, count, share):
    rng = np.random.default_rng(seed)
    arguments = rng.permutation(count) * 3, round(share * count), rng.dirichlet(np.ones(count))
    compiled = aad.compile_for(choices, rng, *arguments)
    assert np.array_equal(*(each(np.random.default_rng(seed), *arguments) for each in (compiled, choices)))
    with pytest.raises(ValueError, match="too few items"):
        compiled(rng, arguments[0], count + 1, arguments[2])


def generator(rng, order):
    return sum(item for item in order)


def set_comprehension(rng, order):
    return len({item % 2 for item in order})


def through_a_helper(rng, order):
    return 1 + keyed(rng, order)


def keyed(rng, order):
    return max(range(3), key=lambda at: order[at])


def one_end(rng, order):
    return rng.integers(len(order))


def sampled(rng, order):
    return random.sample(range(len(order)), 2)


@pytest.mark.parametrize(
    ("function", "culprit", "way_round"),
    [
        (generator, generator, "square brackets"),
        (set_comprehension, set_comprehension, "write set(["),
        (through_a_helper, keyed, "np.argmax"),
        (sampled, sampled, "replace=False"),
        (one_end, one_end, "rng.integers(0, n)"),
    ],
)
def test_what_cannot_compile_is_named_with_its_line_and_a_way_round(function, culprit, way_round):
    with pytest.raises(UncompilableError) as raised:
        aad.compile_for(function, np.random.default_rng(0), np.arange(3))
    assert way_round in str(raised.value) and f"line {culprit.__code__.co_firstlineno + 1}" in str(raised.value)


def test_a_function_that_was_sent_to_a_worker_is_still_named_with_its_file():
    sent = cloudpickle.loads(cloudpickle.dumps(lambda order: sum(item for item in order)))
    with pytest.raises(UncompilableError, match=r"test_idioms\.py, line"):
        aad.compile_for(sent, np.arange(3))


def ways_round(order):
    odd = set([item for item in order if item % 2])  # noqa: C403
    return sum([item for item in order]) + len(set(order) - odd)  # noqa: C416


def test_the_ways_round_compile():
    assert aad.compile_for(ways_round, np.arange(4))(np.arange(4)) == 8


def test_linear_algebra_still_compiles():
    def solved(matrix):
        return np.linalg.solve(matrix, np.dot(matrix, np.ones(2))) + np.convolve(matrix[0], np.ones(1))

    matrix = np.array([[2.0, 1.0], [1.0, 3.0]])
    assert aad.compile_for(solved, matrix)(matrix) == pytest.approx([3, 2])
