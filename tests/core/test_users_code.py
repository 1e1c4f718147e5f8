"""A user's code means in aad what it means under numba.njit, and aad leaves numba as it found it."""

import subprocess
import sys
from collections import namedtuple

import numba
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numba.core.runtime import _nrt_python, rtsys

import aad

pytestmark = pytest.mark.slow

HELPERS = """
@mark
def running_totals(items):
    total = 0
    for item in items:
        total += item
        yield total
@mark
def total_up_to(items, at):
    if at < 0:
        return 0
    return items[at] + total_up_to(items, at - 1)
@mark
def tail(items, start):
    return items[start:]
@mark
def doubled(items):
    return 2 * items
"""
# Each changes `total`, from the arrays `times` and `order` and a number {k} from 1 to 4.
SNIPPETS = [
    "ends = running_totals(times[order])\nones = np.ones(len(order))\nfor end in ends:\n    total += end * ones[{k}]",
    "total += total_up_to(times, order[{k}])",
    "total += tail(times + {k}, 1)[-1] + tail(doubled(order), {k}).sum()",
    "for at in range(len(order) - 1, -{k}, -{k}):\n    total = 2 * total % 97 + times[order[at]]",
    "value = {k}\nif order[0] > 1:\n    value = 0.5\ntotal += value",
    "total += min(order[{k}], 2.5) + max(times[-{k}], order[0], 3) + int(-times[{k}] / 4) + (-order[{k}]) // 3",
    "grid = np.zeros((3, {k}), np.int32)\ngrid[-1] = order[:{k}]\ntotal += grid[2, -1] + grid.size",
    "kept = times.copy()\nfor at in order:\n    kept = doubled(kept) - at\ntotal += kept[{k}]",
    "total += sum([times[at] for at in order if at != {k}]) + len(set(order % {k}))",
    "total += order[{k}] * 2_000_000_000 * 3 % 1009",
]
MARKS = {"kernel": aad.kernel, "plain": lambda function: function, "njit": numba.njit}
Jobs = namedtuple("Jobs", "times")
JOBS = Jobs(np.array([4, 2, 6, 3, 5]))
ORDER = np.array([3, 0, 4, 1, 2], np.int32)


class Snippets(aad.Problem):
    name = "snippets"
    objectives = ("total",)
    variables = {"order": aad.Permutation(5)}


def decoder_of(snippets, mark):
    body = "\n".join(["times, total = instance.times, 0.0", *snippets, "objectives[0] = total"])
    names = {"np": np, "mark": mark, "__name__": __name__}
    exec(HELPERS + "def decoder(instance, order, objectives):\n    " + body.replace("\n", "\n    "), names)
    return names["decoder"]


def value_of(decoder, order):
    decoder(JOBS, order, objectives := np.zeros(1))
    return objectives[0]


def search_with(decoder, evaluations):
    aad.component("decoder", problem="snippets")(decoder)
    return aad.solve(Snippets, JOBS, evaluations=evaluations, start={"order": ORDER})


@pytest.mark.filterwarnings("error")
@settings(max_examples=3)
@given(st.sampled_from(list(MARKS)), st.permutations(SNIPPETS), st.lists(st.integers(1, 4), min_size=5, max_size=5))
def test_snippets_give_the_same_as_a_component_under_njit_and_in_python(mark, shuffled, numbers):
    snippets = [snippet.format(k=k) for snippet, k in zip(shuffled[:5], numbers)]
    snippets.append(f"total += {len(mark)}")  # So that the cache has other code for each mark.
    result = search_with(decoder_of(snippets, MARKS[mark]), 30)
    order = np.array(result.to_dict([0])["solutions"][0]["variables"]["order"], np.int32)
    assert result.front[0, 0] == value_of(numba.njit(decoder_of(snippets, numba.njit)), order)
    assert result.front[0, 0] == value_of(decoder_of(snippets, MARKS["plain"]), order.astype(np.int64))


def test_arrays_that_pass_through_a_users_kernels_are_freed():
    decoder = decoder_of([SNIPPETS[2].format(k=1), SNIPPETS[7].format(k=1)], aad.kernel)
    search_with(decoder, 10)
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats()
        search_with(decoder, 2000)
        made, freed = np.subtract(rtsys.get_allocation_stats(), before)[:2]
    finally:
        _nrt_python.memsys_disable_stats()
    assert made > 2000 and made - freed < 10


@pytest.mark.parametrize("options", [{"locals": {"h": numba.uint8}}, {"error_model": "numpy"}])
def test_a_functions_own_options_hold(options):
    def hashed(v):
        h = v * 100
        return h / (h - 500)

    alone = numba.njit(**options)(hashed)
    assert aad.compile_for(alone, 5)(5) == alone(5)


def test_a_declared_signature_converts_as_under_numba_and_stays_as_it_was():
    nearest = numba.njit("int64(float32)")(lambda value: value + 0.5)

    def caller(value):
        return nearest(value)

    for function in (caller, nearest):
        assert aad.compile_for(function, 2.2)(2.2) == nearest(2.2) == 2


def test_a_helper_with_a_fixed_signature_takes_the_generator():
    rng = np.random.default_rng(0)
    draw = numba.njit(numba.float64(numba.typeof(rng)))(lambda rng: rng.random())

    def twice(rng):
        return draw(rng) + rng.choice(1)

    assert aad.compile_for(twice, rng)(rng) == np.random.default_rng(0).random()


def test_other_code_in_the_process_finds_numba_as_it_was():
    script = """
import numba, numpy as np
def probe():
    try:
        numba.njit(lambda rng: rng.choice(3))(np.random.default_rng(0))
    except numba.TypingError:
        print("refused")
    function = numba.njit(lambda items: items[::-1].sum() + min(len(items), 2))
    function(np.ones(3))
    print(len(function.inspect_llvm(function.signatures[0]).splitlines()))
probe()
import aad
aad.solve("pfsp", aad.load_problem("pfsp").generate(np.random.default_rng(0), "small", 0), evaluations=10)
probe()
"""
    lines = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=300).split()
    assert lines[:2] == lines[2:] and lines[0] == "refused"
