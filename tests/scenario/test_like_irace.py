"""Where a scenario's meaning is given by irace's source rather than by its manual."""

import os
import sys

import pytest
from support import write

from aad import InputError
from aad.execution.jobs import Job
from aad.scenario.loading import scenario_study
from aad.studies.options import Options


@pytest.fixture
def study(tmp_path):
    write(tmp_path / "parameters.txt", 'x "-x " r (0, 1)\nkind "-k " c (a, b,)\nn "-n " i (1, 9) | kind == "a"\n')
    write(tmp_path / "target-runner", "#!/bin/sh\necho 9 1\n").chmod(0o755)
    write(tmp_path / "Instances/a", "")

    def load(text="", budget="maxExperiments = 500", **options):
        path = write(tmp_path / "scenario.txt", f"{text}\n{budget}\n")
        return scenario_study(Options(scenario=str(path), **options))[:2]

    return load


def cost_of(subject):
    return subject.target.run(Job({"x": 0.5}, subject.training[0].content, 1)).cost


def test_a_folder_gives_linked_files_but_no_hidden_ones_and_no_output(study, tmp_path):
    for name in (".git/HEAD", ".hidden", "out/run.sqlite", "out/best.json", "run.sqlite", "trials.csv", "../more/b"):
        write(tmp_path / "Instances" / name, "")
    (tmp_path / "Instances/linked").symlink_to("../more")
    (tmp_path / "more/back").symlink_to("../Instances")
    assert [each.name for each in study()[0].training] == ["a", "linked/b"]


def test_inline_instances_win_and_get_no_folder(study):
    with pytest.warns(UserWarning, match="trainInstancesDir: as in irace, it is not used"):
        subject, _ = study('instances = c("a", "b 2")\ntrainInstancesDir = "Instances"\ntestInstances = 7')
    assert [each.content for each in (*subject.training, *subject.test)] == [["a"], ["b", "2"], ["7"]]


def test_paths_are_put_together_and_unneeded_code_is_passed_over(study, tmp_path):
    text = """.base = getwd()
trainInstancesDir = file.path(.base, paste("Inst", "ances", sep = ""))
testInstances = paste0("t", 1:2, ".cnf")
logFile = sprintf("%s.Rdata", format(Sys.time(),
    "%H"))
seed = sample(9, 1)"""
    subject, plan = study(text, seed=3)
    assert subject.training[0].content == [str(tmp_path / "Instances/a")] and plan.seed == 3
    assert [each.name for each in subject.test] == ["t1.cnf", "t2.cnf"]
    with pytest.raises(InputError, match=r"line 6: seed: the R function sample\(\)"):
        study(text)
    with pytest.raises(InputError, match="limit of 2,000,000"):
        study('.a = "ab"\n' + ".a = paste0(.a, .a)\n" * 60)
    with pytest.raises(InputError, match="use forbidden rules"):
        study("repairConfiguration = function(row) {\n row\n}")


@pytest.mark.filterwarnings("ignore:.*capping is not supported", "ignore:irace 4 would cap")
def test_the_penalty_applies_only_with_capping(study):
    with pytest.warns(UserWarning, match="no effect without capping"):
        assert cost_of(study("boundMax = 5\nboundPar = 10")[0]) == 9
    assert cost_of(study("boundMax = 5\nboundPar = 10\ncapping = 1")[0]) == 50
    assert cost_of(study("boundMax = 5\nboundPar = 10", "maxTime = 900")[0]) == 50


def test_a_command_line_must_pass_the_parameters(study):
    with pytest.raises(InputError, match=r"line 1: targetCmdline: it must contain \{targetRunnerArgs\}"):
        study('targetCmdline = "{seed} {instance}"')


def test_a_runner_is_found_on_the_path(study, tmp_path, monkeypatch):
    write(tmp_path / "bin/mine", "#!/bin/sh\necho 4\n").chmod(0o755)
    with pytest.raises(InputError, match="mine is not on the PATH"):
        study('targetRunner = "mine"')
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    assert cost_of(study('targetRunner = "mine"')[0]) == 4


@pytest.mark.parametrize(
    ("name", "text"), [("a.py", "print(4)"), ("b", "#!/usr/bin/env sh\necho 4"), ("c", "#!/no/python3\r\nprint(4)\r\n")]
)
def test_a_script_needs_no_x_bit(study, tmp_path, name, text):
    write(tmp_path / name, text)
    assert cost_of(study(f'targetRunner = "./{name}"')[0]) == 4


def test_on_windows_no_shell_sees_a_users_text(study, tmp_path, monkeypatch):
    write(tmp_path / "target-runner.bat", "@echo 1")
    (tmp_path / "target-runner").unlink()
    monkeypatch.setattr(sys, "platform", "win32")
    target = study()[0].target
    assert "would obey the &" in target.run(Job({"x": 0.5}, ["a&b"], 1)).failure


@pytest.mark.parametrize(
    "table", ['x kind n\n0.5 b ""', "n\tx\tkind\n\t0.5\tb", "x,n,kind\n0.5,,b\n,,", "x;kind;n\n0,5;b;"]
)
def test_an_empty_cell_is_an_inactive_parameter(study, tmp_path, table):
    write(tmp_path / "first.txt", table)
    assert study('configurationsFile = "first.txt"')[1].initial == [{"x": 0.5, "kind": "b"}]


def test_equal_bounds_fix_a_parameter_and_a_start_is_read(study, tmp_path):
    write(tmp_path / "parameters.txt", 'x "" r (0, 1)\nn "" i (3, 3)\nrate "" r,log (0.5, 0.5)')
    subject, plan = study(start=[str(write(tmp_path / "best.json", {"x": 0.25}))])
    assert plan.initial == [{"x": 0.25, "n": 3, "rate": 0.5}] == [subject.baselines["start"]]


@pytest.mark.parametrize(("least", "budget"), [(20, 96), (700, 700)])
def test_min_experiments_rises_to_what_the_tuner_needs(study, least, budget):
    subject, plan = study('testType = "t.holm"', f"minExperiments = {least}")
    assert plan.with_enough_runs(["guided", "ifrace"], subject.features).budget == budget


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("nbConfigurations = 2", "nbConfigurations must be above the 3 survivors"),
        ("nbConfigurations = 90", "too small for races of 90: give at least 1350"),
        ("nbExperimentsPerIteration = 10", "nbExperimentsPerIteration is too small"),
        ("firstTest = 50", "lower the settings firstTest"),
    ],
)
def test_a_refusal_names_the_setting_that_causes_it(study, setting, message):
    subject, plan = study(setting)
    with pytest.raises(InputError, match=message):
        plan.check(subject.features)
