"""irace's files: what they mean, and what is refused."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import write

from aad import InputError
from aad.scenario.configurations import read_configurations
from aad.scenario.program import parameter_text, split_words
from aad.scenario.settings import read_scenario
from aad.space.expressions import evaluate, render
from aad.space.formats.parameter_file import read_parameters
from aad.space.formats.r_syntax import parse_expression

PARAMETERS = """# name switch type domain
algo  "--algo "  c (as, "a, b", 2.0)
T     "-T"       i,log (1, 100)
rho   "--rho="   r (0, .5) | algo %in% c("as", "2.0") && T > 2
depth "--depth " o (1, 2, 16) | algo == "as"
m     "-m "      i (1, "min(T, 10)")
[forbidden]
T + m > 100 &
  algo != "as"
[global]
digits = 2
"""
SCENARIO = """maxExperiments <- 10 * 30; digits = 2 # why
.base = 3
parallel = .base + 1
trainInstancesDir = "data\\\\train"
targetEvaluator = ""
seed = NA
"""
TABLE = 'algo T rho depth m\n1 as 5 0.25 16 2\n2 2 2 <NA> NA 1\n3 "a, b" 100 NA NA 9\n'


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 ^ 2 == 19 & -2 ^ 2 == -4", True),
        ("7 %% 4 + 7 %/% 2", 6),
        ("!n > 5 | gone == 1", True),
        ("n > 5 | gone == 1", None),
        ("n > 5 & gone == 1", False),
        ("!(gone %in% c(1, 2))", True),
        ("is.na(gone) & n %in% 1:3", True),
        ("text == 2", False),
        ('text == "2.0" & as.numeric(text) == 2', True),
        ("level > 2", False),
        ("round(2.5) + ceiling(n / 2) + max(1, n, 2)", 7),
    ],
)
def test_expressions_mean_what_they_mean_in_r(text, value):
    values = {"n": 3, "text": "2.0", "level": "16"}
    node = parse_expression(text, values)
    assert evaluate(node, values) == evaluate(parse_expression(render(node), values), values) == value


@pytest.mark.parametrize("save", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")])
def test_samples_obey_a_parameter_file_and_become_iraces_command_line(tmp_path, save):
    (tmp_path / "p.txt").write_bytes(save(PARAMETERS))
    read, rng = read_parameters(tmp_path / "p.txt"), np.random.default_rng(0)
    for each in (read.space.sample(rng) for _ in range(500)):
        assert ("rho" in each) == (each["algo"] != "a, b" and each["T"] > 2)
        assert each["m"] <= min(each["T"], 10) and (each["T"] + each["m"] <= 100 or each["algo"] == "as")
        assert round(each.get("rho", 0), 2) == each.get("rho", 0)
    line = parameter_text({"m": 1, "rho": 1e-05, "T": 3, "algo": "2.0"}, read.switches)
    assert split_words(line) == ["--algo", "2.0", "-T3", "--rho=0.00001", "-m", "1"]


@pytest.mark.parametrize("kind", ["r", "r,log"])
def test_a_bound_finer_than_the_digits_gets_more_digits(tmp_path, kind):
    with pytest.warns(UserWarning, match="5 decimals"):
        domain = read_parameters(write(tmp_path / "p.txt", f'x "" {kind} (0.00001, 1)')).space.parameters["x"].domain
    assert domain.from_unit(0) == 0.00001


def test_a_configurations_table_takes_ids_both_kinds_of_na_and_drops_forbidden_rows(tmp_path):
    space = read_parameters(write(tmp_path / "p.txt", PARAMETERS)).space
    with pytest.warns(UserWarning, match="line 4 is left out"):
        found = read_configurations(write(tmp_path / "c.txt", TABLE), space)
    assert found == [{"algo": "as", "T": 5, "rho": 0.25, "depth": "16", "m": 2}, {"algo": "2.0", "T": 2, "m": 1}]
    for old, new, message in (
        ("<NA>", "0.1", "must be NA"),
        ("0.25", "NA", "needs a value"),
        ("16 2", "16 7", "outside"),
    ):
        with pytest.raises(InputError, match=rf"c\.txt: line \d: .*{message}"):
            read_configurations(write(tmp_path / "c.txt", TABLE.replace(old, new)), space)


def test_a_scenario_is_parsed_and_its_paths_are_relative_to_it(tmp_path):
    scenario = read_scenario(write(tmp_path / "s.txt", SCENARIO))
    assert [scenario.get(key) for key in ("maxExperiments", "parallel", "seed")] == [300, 4, None]
    assert scenario.path("trainInstancesDir") == tmp_path / "data" / "train"
    with pytest.raises(InputError, match=r"line 1: execDir: .* is a Windows path"):
        read_scenario(write(tmp_path / "s.txt", r'execDir = "C:\Users\me"')).path("execDir")
    with pytest.warns(UserWarning, match="capping is not supported"):
        read_scenario(write(tmp_path / "s.txt", "capping = TRUE"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maxExperiment = 5", "did you mean 'maxExperiments'"),
        ('targetEvaluator = "./e"', "targetEvaluator: this is not supported"),
        ('batchmode = "slurm"', "batchmode: this is not supported"),
        ("targetRunner = function(e, s) {\n 1\n}", "targetRunner: R functions are not supported"),
        ('seed = system("touch x")', r"system\(\) is not supported"),
        ('source("more.R")', r"source\(\) is not supported"),
        ("testType = F-test", "text needs quotes"),
    ],
)
def test_what_a_scenario_may_not_do_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"s\.txt: line 2: .*{message}"):
        read_scenario(write(tmp_path / "s.txt", f"digits = 2\n{text}"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a "" i (5, 1)', "line 1: a: the lower bound"),
        ('a "" i (0.5, 3)', "whole number"),
        ('a "" r,log (0, 1)', "above 0"),
        ('a "" o (2, 1)', "ascend"),
        ('a "" c (x, x)', "twice"),
        ('a "" x (1, 2)', "unknown type"),
        ('a "" c (x, y) | b == 1', "unknown parameter 'b'"),
        ('a "" c (x, y) | b == "x"\nb "" c (x, y) | a == "x"', "cycle"),
        ('a "" i (1, 5) | ' + "(" * 5000, "nested deeper"),
        ('a "" i (1, 5)\n[forbidden]\n' + "a + " * 5000 + "a", "nested deeper"),
        ('a "" i (1, 5)\n[forbidden]\n' + "a|" * 100_000 + "a", "limit of 50,000"),
        ('a "" i (1, 5)\n[forbidden]\na %in% 1:1e9', "limit of 1000"),
        ("x" * 600_000, "limit of 0.5 MB"),
        ("".join(f'p{n} "" i (1, 2)\n' for n in range(2001)), "1 to 2000 parameters"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_parameter_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"p\.txt: .*{message}"):
        read_parameters(write(tmp_path / "p.txt", text))


PIECES = [
    *'()",|&!-^:=<# \n;\\`',
    "%in%",
    "c(",
    "NA",
    "Inf",
    "1e999",
    "0",
    "T",
    "m",
    "max(",
    "round(",
    "%%",
    "é",
    "TRUE",
    '""',
]


@pytest.mark.slow
@settings(max_examples=1500)
@given(
    st.sampled_from([0, 0, 1, 2]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.sampled_from(PIECES)), max_size=4),
)
def test_fuzzed_files_give_nothing_but_clear_errors(tmp_path, which, edits):
    texts = [PARAMETERS, SCENARIO, TABLE]
    for place, length, piece in edits:
        at = int(place * len(texts[which]))
        texts[which] = texts[which][:at] + piece + texts[which][at + length :]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            space = read_parameters(write(tmp_path / "p.txt", texts[0])).space
            space.build(lambda name, domain: domain.from_unit(0.5))
            read_scenario(write(tmp_path / "s.txt", texts[1]))
            read_configurations(write(tmp_path / "c.txt", texts[2]), space)
    except InputError as error:
        assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)
