"""The standard operators, run as plain Python."""

import itertools
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, strategies as st

import aad
from aad.kernels.edits import MAKERS
from aad.registry.binding import standard_operators
from aad.registry.plugins import load_components
from aad.registry.standard import SPARE_MEMORY
from aad.variables.layout import Layout

load_components()

RANGES = st.lists(st.tuples(st.integers(-9, 9), st.sampled_from([0, 1, 5, 2**30])), min_size=1, max_size=6)
VARIABLES = st.one_of(
    st.integers(1, 7).map(aad.Permutation),
    st.lists(st.integers(0, 3), min_size=1, max_size=4).filter(any).map(aad.Multiset),
    st.integers(1, 7).map(aad.BitVector),
    RANGES.map(lambda ends: aad.IntegerVector([low for low, _ in ends], [low + span for low, span in ends])),
    RANGES.map(lambda ends: aad.RealVector([low / 7 for low, _ in ends], [low / 7 + span for low, span in ends])),
)


def plainly_edited(values, edit, numbers):
    values, (a, b, *rest) = list(values), numbers
    if edit == "reversal":
        return values[:a] + values[a:b][::-1] + values[b:]
    if edit == "shift":
        return values[:a] + values[b : rest[0]] + values[a:b] + values[rest[0] :]
    if edit == "swap":
        return [values[{a: b, b: a}.get(at, at)] for at in range(len(values))]
    return [b if at == a else value for at, value in enumerate(values)]


class Workbench:
    def __init__(self, variable, seed=0):
        self.layout, self.rng = Layout({"x": variable}, None), np.random.default_rng(seed)
        self.operators = {(each.slot.kind, each.name): each for each in standard_operators({"x": variable})}
        self.search = SimpleNamespace(breeding=np.zeros(8), gain=0.0)
        self.memories = {
            key: np.zeros(each.memory * self.layout.length("x") + SPARE_MEMORY) for key, each in self.operators.items()
        }

    def call(self, key, **given):
        entry, extent = self.operators[key], self.layout.extents["x"]
        offered = {"rng": self.rng, "low": extent.low, "high": extent.high, "search": self.search}
        offered |= {name: domain.default for name, domain in entry.parameters.items()}
        offered |= {"memory": self.memories[key], **given}
        return entry.function(*(offered[name] for name in entry.arguments))

    def fresh(self):
        values = self.layout.views(self.layout.blank())["x"]
        self.call(("initializer", "random"), values=values)
        return values

    def moved(self, key, values, **parameters):
        """Return the values after a move, whose edit must be the one that a delta is told of."""
        after, edit = values.copy(), self.operators[key].edit
        numbers = self.call(key, values=after, **parameters)
        if edit and numbers[0] >= 0:
            assert after.tolist() == values.tolist()
            assert edit == "assignment" or all(a < b for a, b in itertools.pairwise(numbers))
            MAKERS[edit](SimpleNamespace(edit=np.array(numbers, float)), after)
            assert after.tolist() == plainly_edited(values, edit, numbers)
        return after

    def child(self, name, first, second, **parameters):
        child = first.copy()
        self.call(("crossover", name), first=first, second=second, child=child, **parameters)
        return child


@given(VARIABLES, st.integers(0, 99), st.sampled_from(["low", "default", "high"]))
def test_every_operator_leaves_valid_values_at_the_ends_of_its_parameters(variable, seed, end):
    bench = Workbench(variable, seed)
    for key, entry in bench.operators.items():
        values, parameters = bench.fresh(), {name: getattr(domain, end) for name, domain in entry.parameters.items()}
        for _ in range(12):
            if key[0] == "move":
                values = bench.moved(key, values, **parameters)
            elif key[0] == "crossover":
                values = bench.child(key[1], values, bench.fresh(), **parameters)
            bench.layout.pack({"x": values})  # It refuses whatever is invalid.


def neighbours(variable, name, values, **parameters):
    bench, values = Workbench(variable), np.array(values, np.int32)
    found = {tuple(bench.moved(("move", f"x_{name}"), values, **parameters)) for _ in range(1500)}
    return found - {tuple(values)}


ITEMS = list(range(5))
SHIFTS = list(itertools.combinations(range(6), 3))


@pytest.mark.parametrize(
    ("name", "parameters", "edit", "all_numbers"),
    [
        ("swap", {}, "swap", list(itertools.combinations(range(5), 2))),
        ("reverse", {}, "reversal", [(a, b) for a in range(5) for b in range(a + 2, 6)]),
        ("insert", {}, "shift", [(a, b, c) for a, b, c in SHIFTS if 1 in (b - a, c - b)]),
        ("nudge", {"reach": 2}, "shift", [(a, b, c) for a, b, c in SHIFTS if c - a <= 3]),
        ("block", {"longest": 2}, "shift", [(a, b, c) for a, b, c in SHIFTS if 2 in (b - a, c - b)]),
    ],
)
def test_a_move_on_an_order_reaches_exactly_its_neighbourhood(name, parameters, edit, all_numbers):
    expected = {tuple(plainly_edited(ITEMS, edit, numbers)) for numbers in all_numbers}
    assert neighbours(aad.Permutation(5), name, ITEMS, **parameters) == expected


@pytest.mark.parametrize(
    ("variable", "name", "values", "expected"),
    [
        (aad.BitVector(3), "flip", [1, 0, 0], {(0, 0, 0), (1, 1, 0), (1, 0, 1)}),
        (aad.BitVector(3), "exchange", [1, 0, 0], {(0, 1, 0), (0, 0, 1)}),
        (aad.IntegerVector(0, [3, 1]), "reset", [0, 1], {(1, 1), (2, 1), (3, 1), (0, 0)}),
        (aad.IntegerVector(0, [3, 1]), "step", [2, 1], {(1, 1), (3, 1), (2, 0)}),
        (aad.IntegerVector(0, [3, 1]), "transfer", [2, 1], {(3, 0)}),
    ],
)
def test_a_move_on_whole_numbers_reaches_exactly_its_neighbourhood(variable, name, values, expected):
    assert neighbours(variable, name, values) == expected


@pytest.mark.parametrize("name", ["rejoin", "rejoin_block"])
def test_rejoining_puts_former_neighbours_side_by_side(name):
    def pairs(values):
        return {frozenset(pair) for pair in itertools.pairwise(values.tolist())}

    bench, key = Workbench(aad.Permutation(60)), ("move", f"x_{name}")
    earlier, now = bench.fresh(), bench.fresh()
    for _ in range(600):
        bench.moved(key, earlier)
    joined = [pairs(bench.moved(key, now)) - pairs(now) for _ in range(600)]
    assert sum(map(bool, joined)) > 50 and all(new & pairs(earlier) for new in joined if new)


def test_rehoming_gives_some_position_an_item_that_it_had_before():
    bench, key = Workbench(aad.Permutation(40)), ("move", "x_rehome")
    earlier, now = bench.fresh(), bench.fresh()
    for _ in range(400):
        assert bench.moved(key, earlier).tolist() == earlier.tolist()
    gains = [(bench.moved(key, now) == earlier).sum() - (now == earlier).sum() for _ in range(600)]
    assert min(gains) == 0 and max(gains) > 1


def test_jox_keeps_the_places_of_any_items_and_takes_the_others_in_the_seconds_order():
    first, second = [0, 1, 2, 0, 2, 1], [2, 2, 1, 0, 1, 0]

    def child(kept):
        rest = iter(item for item in second if item not in kept)
        return tuple(item if item in kept else next(rest) for item in first)

    bench, subsets = Workbench(aad.Multiset([2, 2, 2])), itertools.product([None, 0], [None, 1], [None, 2])
    assert {tuple(bench.child("JOX", np.array(first), np.array(second))) for _ in range(200)} == set(
        map(child, subsets)
    )


def test_sbx_and_polynomial_mutation_follow_their_published_distributions():
    bench, index = Workbench(aad.RealVector(-100, 100)), 3.0
    children = np.array([bench.child("SBX", np.array([-1.0]), np.array([1.0]), index=index)[0] for _ in range(6000)])
    spreads = np.abs(children[children != -1])
    assert len(spreads) == pytest.approx(3000, abs=150)
    assert (spreads < 0.8).mean() == pytest.approx(0.5 * 0.8 ** (index + 1), abs=0.03)
    assert (spreads > 1.3).mean() == pytest.approx(0.5 / 1.3 ** (index + 1), abs=0.03)
    steps = np.array([bench.moved(("move", "x_polynomial"), np.zeros(1), index=index)[0] / 200 for _ in range(4000)])
    assert [(steps > 0.1).mean(), (steps < -0.1).mean()] == pytest.approx([0.5 * 0.9 ** (index + 1)] * 2, abs=0.03)


def test_differential_evolution_steps_along_the_line_on_which_its_parents_lie():
    bench, line = Workbench(aad.RealVector(-100, 100, 3)), np.array([1.0, 2.0, -3.0])
    children = [bench.child("differential", *np.outer(bench.rng.random(2), line), whole=1) for _ in range(300)]
    on_line = Counter(bool(np.allclose(child, child[0] * line)) for child in children)
    assert on_line[True] > 240 and np.ptp([child[0] for child in children]) > 1
