"""Declaring variables, and where their values lie."""

import numpy as np
import pytest
from declared import Mixed, Target

import aad
from aad.problem import layout_of
from aad.variables.layout import Layout

VALUES = {"order": [2, 0, 1], "turns": [2, 0, 2, 0, 2], "bits": [1, 0, 1], "levels": [-2, 4, 5], "x": [-1, 0.1, 2]}


def test_values_of_every_kind_come_back_as_they_were_packed():
    layout = layout_of(Mixed(), Target(3))
    solution = layout.pack(VALUES)
    assert solution.dtype == np.int32 and layout.fault(solution) is None and layout.fault(layout.blank()) is None
    assert {name: values.tolist() for name, values in layout.views(solution).items()} == VALUES


@pytest.mark.parametrize(
    ("variable", "low", "high"),
    [
        (aad.IntegerVector(1, 3), [1], [3]),
        (aad.IntegerVector(1, 3, 2), [1, 1], [3, 3]),
        (aad.IntegerVector([0], (1, 2)), [0, 0], [1, 2]),
        (aad.RealVector(lambda n: np.arange(n) / 2, lambda n: n), [0, 0.5], [2, 2]),
        (aad.BitVector(lambda n: np.int64(n)), [0, 0], [1, 1]),
    ],
)
def test_arguments_are_numbers_sequences_or_functions_and_broadcast(variable, low, high):
    extent = Layout({"x": variable}, 2).extents["x"]
    assert (extent.low.tolist(), extent.high.tolist()) == (low, high)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        (aad.Permutation(0), "must have 1 to"),
        (aad.Permutation(2.5), "n must be whole"),
        (aad.Permutation([1, 2]), "one number"),
        (aad.BitVector(10**9), "must have 1 to 1,000,000"),
        (aad.Multiset([2, -1]), r"counts\[1\] is -1"),
        (aad.Multiset([2**30] * 9), "must have 1 to"),
        (aad.IntegerVector(0, 2**31), "high must lie between"),
        (aad.IntegerVector([0, 5], 4), "entry 1 has a low of 5"),
        (aad.RealVector(0, np.inf), "high must lie between"),
        (aad.RealVector([0, 0], [1, 1, 1]), "2 by low, 3 by high"),
        (aad.RealVector(0, np.ones((2, 2))), "flat sequence"),
        (aad.RealVector("0", 1), "must be a number"),
    ],
)
def test_a_faulty_variable_is_refused_by_name(variable, message):
    with pytest.raises(aad.InputError, match=f"the variable 'x': .*{message}"):
        Layout({"x": variable}, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": [0, 0, 1]}, "order holds item 0 2 time"),
        ({"order": [1, 2, 3]}, r"order\[2\] is 3"),
        ({"turns": [0, 0, 1, 2, 2]}, "turns holds item 1 1 time"),
        ({"bits": [0, 1]}, "list of 3 numbers"),
        ({"levels": [0, 0.5, 0]}, "whole numbers"),
        ({"x": [0, np.nan, 0]}, r"x\[1\] is nan"),
        ({"ordre": [0]}, "unknown variable 'ordre'"),
    ],
)
def test_values_that_a_variable_cannot_have_are_refused(change, message):
    with pytest.raises(aad.InputError, match=message):
        layout_of(Mixed(), Target(3)).pack(VALUES | change)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("variables", {}, "must declare its `variables`"),
        ("variables", {"x": aad.Real(0, 1)}, "must be an aad.Permutation"),
        ("variables", {"my x": aad.BitVector(1)}, "cannot call a variable"),
        ("variables", {"rng": aad.BitVector(1)}, "cannot call a variable 'rng'"),
        ("maximise", "score", "with its comma"),
        ("maximise", True, "must name objectives"),
        ("maximise", ("scor",), "unknown objective 'scor'"),
    ],
)
def test_a_slip_in_the_class_is_refused_on_loading(field, value, message):
    problem = Mixed()
    setattr(problem, field, value)
    with pytest.raises(aad.InputError, match=message):
        aad.load_problem(problem)
