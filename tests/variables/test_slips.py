"""What a newcomer gets wrong in a problem with variables, or in its files."""

import functools
import inspect
import warnings
from typing import NamedTuple

import numpy as np
import pytest
from support import refusal, write

import aad
from aad.checks import rehearsal
from aad.execution.examiner import check_component
from aad.registry.choices import read_instance
from aad.registry.components import REGISTRY
from aad.registry.plugins import catalog_of


class Prices(NamedTuple):
    price: np.ndarray
    most: np.ndarray


class Basket(aad.Problem):
    name = "basket"
    objectives = ("bill",)
    variables = {"amounts": aad.IntegerVector(0, lambda prices: prices.most), "tip": aad.RealVector(0, 1)}

    def read(self, path):
        return Prices(*map(np.array, map(aad.read_json(str(path)).__getitem__, Prices._fields)))


PRICES = Prices(np.ones(3), np.array([2, 3, 4]))


def bill(instance, amounts, objectives):
    objectives[0] = 0
    for item in range(len(amounts)):
        objectives[0] += amounts[item] * instance.price[item]


def with_decoder(decoder):
    aad.component("decoder", "own", problem="basket")(decoder)
    return catalog_of(Basket())


@pytest.fixture(autouse=True)
def own_registry():
    yield
    REGISTRY[:] = [entry for entry in REGISTRY if entry.problem != "basket"]


@pytest.mark.slow
@pytest.mark.filterwarnings("error:your components run unchecked")
def test_an_instance_whose_arrays_do_not_fit_is_refused_although_the_decoder_passed_on_another():
    with_decoder(bill)
    assert aad.solve(Basket, PRICES, evaluations=3000).front.tolist() == [[0]]
    with pytest.raises(aad.InputError, match=r"test_slips.py, line \d+: .* out of bounds on this instance .*index 2"):
        aad.solve(Basket, PRICES._replace(price=np.ones(2)), evaluations=9)


@pytest.mark.slow
def test_a_component_for_one_variable_may_ask_for_its_range():
    with_decoder(bill)

    @aad.component("amounts_initializer", problem="basket", default=True)
    def full(amounts, high):
        amounts[:] = high

    @aad.component("move", problem="basket")
    def empty(amounts, low):
        amounts[:] = low

    assert aad.solve(Basket, PRICES, evaluations=1).solution()["variables"]["amounts"] == [2, 3, 4]


def test_assigning_to_the_name_violation_is_refused_and_adding_to_it_is_not():
    def assigns(amounts, objectives, violation):
        violation = amounts.sum()
        objectives[0] = violation

    def adds(amounts, objectives, violation):
        violation += amounts.sum()

    with pytest.raises(aad.InputError, match=r"write violation\[0\] ="):
        with_decoder(assigns)
    assert with_decoder(adds).in_slot("decoder")


def negative(amounts, objectives, violation):
    objectives[0], violation[0] = 0, amounts.sum() - 100


def undefined(amounts, objectives):
    objectives[0] = np.nan


@pytest.mark.parametrize(("decoder", "message"), [(negative, "a violation below 0"), (undefined, "bill = NaN for")])
def test_outputs_that_look_like_a_slip_get_a_warning(decoder, message):
    with pytest.warns(UserWarning, match=message):
        rehearsal.rehearse(with_decoder(decoder), PRICES)


def test_fractions_in_notes_of_whole_numbers_get_a_warning(monkeypatch):
    def halves(amounts, shares, objectives):
        shares[0] = objectives[0] = amounts.sum() + 0.5

    monkeypatch.setattr(Basket, "notes", {"shares": aad.Notes(1)})
    with pytest.warns(UserWarning, match="fractions into the notes 'shares'"):
        rehearsal.rehearse(with_decoder(halves), PRICES)


@pytest.mark.slow
def test_a_decoder_that_gives_the_bar_itself_is_refused():
    def clipped(amounts, bar, objectives):
        objectives[0] = min(amounts.sum(), bar)

    with_decoder(clipped)
    with pytest.raises(AssertionError, match="write a value beyond the bar"):
        check_component(Basket, "decoder/own", [PRICES])


def test_a_variable_with_one_entry_is_no_number():
    def scalar(tip, objectives):
        objectives[0] = np.append(tip, tip)

    with pytest.raises(aad.InputError, match=r"write tip\[0\]"):
        rehearsal.rehearse(with_decoder(scalar), PRICES)


def test_a_variable_that_lacks_its_length_is_named():
    def two_tips(tip, objectives):
        objectives[0] = tip[1]

    with pytest.raises(aad.InputError, match="'tip' has one entry, so declare it with n="):
        rehearsal.rehearse(with_decoder(two_tips), PRICES)


@pytest.mark.slow
def test_a_decoder_that_returns_its_objective_is_refused_although_no_solution_is_feasible():
    def returns(amounts, objectives, violation):
        violation[0] = 1
        return amounts.sum()

    with_decoder(returns)
    with pytest.raises(AssertionError, match=r"writes no objective; .* not return it"):
        check_component(Basket, "decoder/own", [PRICES])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::aad.errors.InterpretedWarning")
def test_a_decoder_behind_a_decorator_is_not_said_to_write_no_objective():
    @functools.wraps(bill)
    def wrapper(*arguments):
        return bill(*arguments)

    with_decoder(wrapper)
    check_component(Basket, "decoder/own", [PRICES])


def test_the_check_names_the_file_on_which_a_decoder_goes_out_of_bounds(tmp_path):
    write(tmp_path / "files/short.json", {"price": [1], "most": [2, 3]})
    source = inspect.getsource(Prices), inspect.getsource(Basket), "@aad.component('decoder', problem='basket')"
    head = "from typing import NamedTuple\nimport aad, numpy as np"
    plugin = write(tmp_path / "basket.py", "\n".join([head, *source, inspect.getsource(bill)]))
    assert "out of bounds on short.json" in refusal("check", plugin, "--instances", tmp_path / "files")


def test_a_missing_file_is_not_blamed_on_the_reader(tmp_path, monkeypatch):
    monkeypatch.setattr(Basket, "read", lambda _, path: path.read_text())
    with pytest.raises(aad.InputError, match=r"gone.json: no such file$"):
        read_instance(Basket(), tmp_path / "gone.json")


def test_a_parameter_without_its_component_and_a_problem_without_its_file_get_a_hint():
    with pytest.raises(aad.InputError, match=r"did you mean 'annealing.gaps'"):
        aad.solve("hfsp_vs", aad.load_problem("hfsp_vs").template(), {"gaps": 9}, evaluations=1)
    with pytest.raises(aad.InputError, match=r"give its .py file"):
        aad.load_problem("wxyz")


def test_a_decoder_that_is_slow_in_python_is_cut_short(monkeypatch):
    def endless(amounts, objectives):
        while True:
            objectives[0] = np.nan

    monkeypatch.setattr(rehearsal, "MOST_SECONDS", 0.01)
    with warnings.catch_warnings(action="error"):
        assert rehearsal.rehearse(with_decoder(endless), PRICES).seconds == np.inf


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"price": [1]}, "read.. fails on it.*KeyError: 'most'"),
        ({"price": ["a"], "most": [1]}, "not an array of <U1, as its field 'price' is"),
        ({"price": [1], "most": [-1]}, "the variable 'amounts': entry 0 has a low of 0"),
    ],
)
def test_a_fault_in_a_file_names_the_file(tmp_path, content, message):
    with pytest.raises(aad.InputError, match=f"odd.json: .*{message}"):
        read_instance(Basket(), write(tmp_path / "odd.json", content))


def test_an_instance_of_the_wrong_type_is_refused():
    with_decoder(bill)
    with pytest.raises(aad.InputError, match=r"the function for high at .*test_slips.py.* no attribute 'most'"):
        aad.solve(Basket, PRICES._asdict(), evaluations=9)
