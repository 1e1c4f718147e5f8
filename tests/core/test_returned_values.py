"""A component that returns its result works like one that writes it in place."""

import numpy as np
import pytest
from support import write

import aad
from aad.introspection.bytecode import returns_something
from aad.search.returns import adopt

PLUGIN = """
import numpy as np
import aad

def register(slot):
    return aad.component(slot, problem="returning")

class Returning(aad.Problem):
    name, objectives, parts = "returning", ("cost",), ("order",)
    read = None
    def generate(self, rng, set_name, index):
        return (rng.integers(1, 100, 12),)
    def encoding(self, instance):
        return aad.Encoding(np.arange(12), order_length=12)
    def bounds(self, instance):
        return aad.Bounds([0], [1000])
    def size(self, instance):
        return 12

@register("decoder")
def weighted(instance, order, objectives):
    objectives[0] = 0
    for position in range(len(order)):
        objectives[0] += position * instance[0][order[position]]

@register("order_crossover")
def fills(first, second, child):
    for position in range(len(child)):
        child[position] = second[position - 1]

@register("order_crossover")
def returns(first, second):
    return [second[position - 1] for position in range(len(second))]

@register("move")
def in_place(order):
    aad.relocate(order, len(order) - 1, 0)

@register("move")
def anew(order):
    return np.roll(order, 1)
"""


def adopt_into(value, target):
    adopt(value, target)


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
def test_arrays_of_the_right_length_are_adopted_and_nothing_else(compiled):
    def after(make):
        target = np.arange(3, dtype=np.int32)
        value = make(target)
        (aad.compile_for(adopt_into, value, target) if compiled else adopt)(value, target)
        return target.tolist()

    assert after(lambda target: target[::-1]) == after(lambda _: np.array([2.0, 1, 0])) == [2, 1, 0]
    assert after(lambda _: (np.array([1, 2, 0]), np.array([2, 0, 1]))) == [1, 2, 0]
    for other in (None, True, (2, 1, 0), np.array([1, 0]), np.ones((3, 3))):
        assert after(lambda _, other=other: other) == [0, 1, 2]
    with pytest.raises(ValueError, match="fraction"):
        after(lambda _: np.array([0.5, 1, 2]))


@pytest.mark.slow
def test_a_search_goes_the_same_way_with_either_form(tmp_path):
    problem = aad.load_problem(write(tmp_path / "returning.py", PLUGIN))
    instance = problem.generate(np.random.default_rng(0), "", 0)
    results = [
        aad.solve(problem, instance, {"order_crossover": crossover, f"move.{move}": 1}, evaluations=3000).solution(0)
        for crossover, move in (("fills", "in_place"), ("returns", "anew"), ("PBX", "anew"))
    ]
    assert results[0] == results[1] != results[2]


@pytest.mark.parametrize("body", ["pass", "return", "return False", "return 0", "return -1", "return 0.5", "return x"])
def test_a_returned_constant_is_told_from_a_result_on_every_python(body):
    exec(f"def function(x): {body}", names := {})
    assert returns_something(names["function"].__code__) == (body == "return x")
