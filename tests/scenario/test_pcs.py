"""PCS files, in both syntaxes."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import write

import aad
from aad.scenario.program import parameter_text
from aad.space.formats.pcs import read_any_parameters

OLDER = """# comment
@1:kind {plain, x, +} [x]
rate [1e-3, 1][0.5]l  # another
sp-size[1, 64] [8]il
level {0.0, 0.5, 2} [2]
Conditionals:
rate|@1:kind in {x,+}
rate | level in {0.50, 2}
Forbidden:
{@1:kind=+, level=0}
"""
NEWER = """@1:kind categorical {plain, x, +} [x]
rate real [0.001, 1.0] [0.5] log
sp-size integer [1, 64] [8] log
level categorical {0.0, 0.5, 2} [2]
rate | @1:kind != plain && level > 0
{ @1:kind == + && level == 0.0 }
"""
PARAMETERS = "a integer [1, 4] [1]\nb ordinal {low, mid, high} [low]\nc categorical {1, 2, 3} [2]\n"


@pytest.mark.parametrize("text", [OLDER, NEWER])
def test_both_syntaxes_give_the_same_space_and_command_line(tmp_path, text):
    read, rng = read_any_parameters(write(tmp_path / "any_name.txt", text)), np.random.default_rng(0)
    assert parameter_text(read.defaults, read.switches) == "-@1:kind x -rate 0.5 -sp-size 8 -level 2"
    drawn = [read.space.sample(rng) for _ in range(300)]
    assert all(("rate" in each) == (each["@1:kind"] != "plain" and each["level"] != "0.0") for each in drawn)
    assert len({(each["@1:kind"], each["level"]) for each in drawn} - {("+", "0.0")}) == 8
    assert ("+", "0.0") not in {(each["@1:kind"], each["level"]) for each in drawn}
    assert np.median([each["sp-size"] for each in drawn]) < 12


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        ("a == 2 || b > low && c == 3", lambda a, b, c: a == 2 or (b != "low" and c == "3")),
        ("(a == 2 || b >= high) && c != 2", lambda a, b, c: (a == 2 or b == "high") and c != "2"),
        ("a > c", lambda a, b, c: a > int(c)),
        ("(a + c) * 2 > 9, b = mid", lambda a, b, c: a + int(c) > 4.5 and b == "mid"),
        ("max(a, c) == 3", lambda a, b, c: max(a, int(c)) == 3),
    ],
)
def test_a_forbidden_rule_means_what_it_says(tmp_path, rule, holds):
    space = read_any_parameters(write(tmp_path / "p.pcs", f"{PARAMETERS}{{{rule}}}")).space
    for values in itertools.product(range(1, 5), ("low", "mid", "high"), "123"):
        assert bool(space.broken_rule(dict(zip("abc", values)))) == holds(*values)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("d [0, 1]", "line 4: d: its default is missing"),
        ("d [0, 1] [2]", "line 4: d: '2' is outside"),
        ("d [0, 1] [1] log", "line 4: d: a log scale"),
        ("d float [0, 1] [1]", "line 4: d: unknown type 'float'"),
        ("d real {0, 1} [1]", r"line 4: d: the type real takes \[low"),
        ("a | e in {1}", "line 4: unknown parameter 'e'"),
        ("a | b in {lo}", "line 4: b: unknown value 'lo'"),
        ("{a = 1", "line 4: a forbidden rule must end"),
        ("{a = 1}", "with the defaults, the configuration is forbidden"),
    ],
)
def test_a_slip_is_named(tmp_path, line, message):
    with pytest.raises(aad.InputError, match=rf"p\.pcs: {message}"):
        read_any_parameters(write(tmp_path / "p.pcs", PARAMETERS + line))


@settings(max_examples=300)
@given(st.sampled_from([OLDER, NEWER]), st.floats(0, 1), st.integers(0, 4), st.text("[]{}|&=<,. `'a1\n", max_size=3))
def test_a_damaged_file_gives_nothing_but_a_clear_error(tmp_path, text, place, length, piece):
    at = int(place * len(text))
    try:
        read_any_parameters(write(tmp_path / "p.pcs", text[:at] + piece + text[at + length :]))
    except aad.InputError as error:
        assert str(error).startswith(str(tmp_path))


def test_the_defaults_are_tried_first_and_tested_against(tmp_path):
    tried = []
    result = aad.tune(
        lambda configuration: tried.append(configuration) or configuration["sp-size"],
        write(tmp_path / "p.pcs", OLDER), budget=40, tuner="guided", test_instances=[None], workers=0, quiet=True,
    )  # fmt: skip
    assert tried[0] == {"@1:kind": "x", "rate": 0.5, "sp-size": 8, "level": "2"} and "'defaults'" in result.verdict
