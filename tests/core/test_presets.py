"""Named configurations and options mean one thing, and a configuration that needs a plugin says so."""

import copy
from dataclasses import replace

import pytest
from support import ROOT, SMALL_SPACE, aad_command, read_json, refusal, write

import aad

EAGER = """
import aad

@aad.component("move", default=True)
def eager(solution):
    solution[0], solution[1] = solution[1], solution[0]

@aad.component("decoder", default=True)
def rival(solution, objectives):
    objectives[:] = 1e9
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "preset"),
    [("hfsp_vs", "default"), ("hfsp_vs", "paper"), (ROOT / "tests/release/inputs/knapsack.py", "default")],
)
def test_a_preset_gives_the_same_result_whatever_plugins_are_loaded(tmp_path, problem, preset):
    aad_command("generate", problem, "--template", "a.json", cwd=tmp_path)
    results = []
    for plugins in ([], ["--plugin", write(tmp_path / "eager.py", EAGER)]):
        words = ["--config", preset, "--evals", 3000, "--out", "result.json"]
        aad_command("solve", problem, "a.json", *words, *plugins, cwd=tmp_path)
        results.append(read_json(tmp_path / "result.json"))
    assert results[1]["configuration"] == {**results[0]["configuration"], "move.eager": 0}
    assert results[0]["solutions"] == results[1]["solutions"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "configuration",
    [{"move.reverse": 4}, {"order_crossover": "reverse"}, {"reverse.longest": 3}, {"decoder": "reverse"}],
)
def test_a_configuration_that_needs_a_missing_plugin_says_so(tmp_path, hfsp, configuration):
    hfsp.write(hfsp.template(), tmp_path / "shop.json")
    said = refusal("solve", "hfsp_vs", tmp_path / "shop.json", "--config", write(tmp_path / "best.json", configuration))
    assert "best.json" in said and "No component 'reverse' is loaded" in said and "--plugin" in said
    assert "unknown parameter" not in said or "choose from" not in said


def test_a_slots_name_before_a_parameter_is_not_taken_for_a_missing_plugin(hfsp):
    with pytest.raises(aad.InputError, match=r"did you mean 'late_acceptance\.length'\?$"):
        aad.solve(hfsp, hfsp.template(), {"acceptance.late_acceptance.length": 5}, evaluations=1)


def test_a_component_that_the_options_rule_out_is_not_blamed_on_a_plugin(hfsp):
    problem = aad.load_problem("hfsp_vs", options={"objective": "flow_time"})
    with pytest.raises(aad.InputError, match="'mirrored' does not fit this problem with these options"):
        aad.solve(problem, hfsp.template(), {"decoder": "mirrored"}, evaluations=1)


def test_a_move_that_is_off_needs_no_plugin_but_a_misspelt_one_is_refused(hfsp):
    assert aad.solve(hfsp, hfsp.template(), {"move.reverse": 0}, evaluations=1).evaluations == 1
    with pytest.raises(aad.InputError, match=r"did you mean 'move\.insert'"):
        aad.solve(hfsp, hfsp.template(), {"move.insrt": 0}, evaluations=1)


def test_a_file_with_a_move_that_is_off_needs_no_plugin_either(hfsp, tmp_path):
    path = write(tmp_path / "best.json", '{"move.reverse": 0, "reverse.longest": 5}')
    assert aad.solve(hfsp, hfsp.template(), path, evaluations=1).evaluations == 1


def test_a_pattern_of_a_space_is_refused_in_a_configuration(hfsp):
    with pytest.raises(aad.InputError, match=r"move\.\*"):
        aad.solve(hfsp, hfsp.template(), {"move.*": 0}, evaluations=1)


def test_a_configuration_without_any_move_is_refused_in_words(hfsp):
    off = {name: 0 for name in hfsp.configurations()["default"] if name.startswith("move.")}
    with pytest.raises(aad.InputError, match="every move is off"):
        aad.solve(hfsp, hfsp.template(), off, evaluations=1)


@pytest.mark.slow
def test_a_result_file_gives_its_configuration_and_an_unused_plugin_is_pointed_out(tmp_path):
    aad_command("generate", "hfsp_vs", "--template", "a.json", cwd=tmp_path)
    solve = ["solve", "hfsp_vs", "a.json", "--evals", 1]
    said = aad_command(*solve, "--plugin", write(tmp_path / "eager.py", EAGER), "--out", "one.json", cwd=tmp_path)
    assert "your moves are off" in said.stderr
    assert "1 evaluation in" in said.stdout + said.stderr
    aad_command(*solve, "--config", "one.json", "--out", "two.json", cwd=tmp_path)
    one, two = (read_json(tmp_path / name)["configuration"] for name in ("one.json", "two.json"))
    assert one == two | {"move.eager": 0}
    assert "cannot be below 12" in refusal("pick", "two.json", "--max-sublots", 11, cwd=tmp_path)


def test_options_hold_for_a_shop_passed_from_python(hfsp, tmp_path):
    problem = aad.load_problem("hfsp_vs", options={"sublots": "equal", "setups": "attached"})
    shop, path = hfsp.template(), tmp_path / "shop.json"
    hfsp.write(shop, path)
    held, read, plain = (
        aad.solve(*given, "paper", evaluations=2000).to_dict()["solutions"]
        for given in ((problem, shop), (problem, path), (hfsp, shop))
    )
    assert held == read != plain
    shared = {"budget": 50, "evaluations": 200, "workers": 0, "quiet": True}
    held, read = (aad.tune(problem, SMALL_SPACE, [each], test_instances=[each], **shared) for each in (shop, path))
    assert held == read


def test_tardiness_needs_due_dates_on_a_shop_passed_from_python(hfsp):
    problem = aad.load_problem("hfsp_vs", options={"objective": "tardiness"})
    with pytest.raises(aad.InputError, match="needs due dates"):
        aad.solve(problem, replace(hfsp.template(), due=None), evaluations=1)


def test_a_problem_names_the_baseline_that_winners_are_tested_against():
    class Published(type(aad.load_problem("pfsp"))):
        baseline_name = "ruiz"

        def configurations(self):
            return {**super().configurations(), "ruiz": {"framework": "iterated"}, "paper": {}}

        def spaces(self):
            return {"ruiz_2007": {"framework": "iterated"}}

    tuned = aad.tune(Published(), "ruiz_2007", budget=40, evaluations=50, tuner="random", workers=0, quiet=True)
    assert "'ruiz'" in tuned.verdict and "'paper'" not in tuned.verdict and "searched from scratch" in tuned.verdict
    Published.baseline_name = "riuz"
    with pytest.raises(aad.InputError, match="baseline_name: unknown configuration 'riuz'; did you mean 'ruiz'"):
        aad.tune(Published(), budget=40)


def test_one_plugin_may_be_given_without_a_list(tmp_path):
    with pytest.raises(aad.InputError, match=r"missing\.py: no such plugin"):
        aad.load_problem("pfsp", str(tmp_path / "missing.py"))


def test_a_shop_with_an_objective_of_its_own_gets_the_default_of_flow_time():
    known = aad.load_problem("hfsp_vs", options={"objective": "flow_time"})
    own = copy.copy(known)
    own.objectives = ("energy", "sublots")
    assert own.configurations() == known.configurations()
