"""Scenarios from the command line, with real runners."""

import shlex
import subprocess

import psutil
import pytest
from support import aad_command, read_json, refusal, stored_trials, wait_until, write

from aad.execution.jobs import Job
from aad.scenario.loading import scenario_study
from aad.studies.options import Options

pytestmark = pytest.mark.slow

BOWL = 'echo "$*" >> calls; awk "BEGIN { print ($6 - 0.3)^2 + ($8 - 0.7)^2, 0.5 }"'


def scenario(folder, body=BOWL, extra="maxExperiments = 96"):
    write(folder / "parameters.txt", 'x "-x " r (0, 1)\ny "-y " r (0, 1)\n')
    for name in ("a", "b", "c"):
        write(folder / "Instances" / name, name)
    write(folder / "target-runner", f"#!/bin/sh\n{body}\n").chmod(0o755)
    return write(folder / "scenario.txt", extra + "\n")


def one_run(path, configuration):
    subject, _, _ = scenario_study(Options(scenario=str(path)))
    job = Job(configuration, subject.training[0].content, 5)
    return subject.target.command(job), subject.target.run(job)


@pytest.mark.parametrize("tuner", ["ifrace", "guided", "gradient", "thompson", "random", "smac"])
def test_every_tuner_runs_a_scenario_with_initial_configurations_and_a_test(tmp_path, tuner):
    write(tmp_path / "first.txt", "y x\n0.1 0.9\n")
    path = scenario(
        tmp_path, extra='maxExperiments = 96\nconfigurationsFile = "first.txt"\ntestInstancesDir = "Instances"'
    )
    aad_command("tune", "--scenario", path, "--tuner", tuner, "--out", tmp_path / "run")
    calls, best = (
        [line.split() for line in (tmp_path / "calls").read_text().splitlines()],
        read_json(tmp_path / "run/best.json"),
    )
    assert (best["x"] - 0.3) ** 2 + (best["y"] - 0.7) ** 2 < 0.1
    tuning = [call for call in calls if not call[1].endswith("t")]
    assert len(tuning) <= 96 and len(calls) == len(tuning) + 6
    assert ["-x", "0.9", "-y", "0.1"] in [call[4:] for call in tuning]


@pytest.mark.parametrize("tuner", ["ifrace", "guided", "gradient", "thompson", "random", "smac"])
def test_max_time_counts_the_time_that_the_runner_reports(tmp_path, tuner):
    aad_command(
        "tune", "--scenario", scenario(tmp_path, extra="maxTime = 60"), "--tuner", tuner, "--out", tmp_path / "run"
    )
    assert 57 <= sum(seconds for (seconds,) in stored_trials(tmp_path / "run", "seconds")) <= 60


def test_check_tries_the_runner_once_and_shows_the_exact_command_on_failure(tmp_path):
    assert "All is well" in aad_command("tune", "--scenario", scenario(tmp_path), "--check", cwd=tmp_path).stdout
    assert len((tmp_path / "calls").read_text().splitlines()) == 1 and not (tmp_path / "runs").exists()
    said = refusal("tune", "--scenario", scenario(tmp_path, "echo no licence >&2; exit 3"), "--check")
    assert "exit status 3" in said and "output: no licence" in said
    command = shlex.split(said.partition("command: ")[2].splitlines()[0])
    assert subprocess.run(command, capture_output=True).returncode == 3


def test_the_space_prints_without_a_runner_and_small_budgets_are_refused_as_irace_does(tmp_path):
    path = scenario(tmp_path)
    assert "give at least 96" in refusal("tune", "--scenario", path, "--budget", 50, "--out", tmp_path / "run")
    (tmp_path / "target-runner").unlink()
    assert "x: real 0 to 1" in aad_command("space", "--scenario", path).stdout


def test_no_shell_sees_the_arguments(tmp_path):
    folder = tmp_path / "my folder"
    path = scenario(folder, "echo $#", 'maxExperiments = 99\ntrainInstancesFile = "list"\nboundMax = 9')
    write(folder / "list", "a --limit '1 2' ; touch$(id)\n")
    command, outcome = one_run(path, {"x": 0.5, "y": 1.0})
    assert command[1:] == [
        "1",
        "1",
        "5",
        f"{folder}/Instances/a",
        "--limit",
        "1 2",
        ";",
        "touch$(id)",
        "9",
        "-x",
        "0.5",
        "-y",
        "1",
    ]
    assert outcome.cost == 13


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (
            'targetCmdline = "-e {targetRunner} --seed={seed} {instance} {targetRunnerArgs}"',
            ["-e", "RUNNER", "--seed=5", "A", "-x", "1"],
        ),
        (
            'targetRunnerLauncherArgs = "-e {targetRunner} {targetRunnerArgs}"',
            ["-e", "RUNNER", "1", "1", "5", "A", "-x", "1"],
        ),
    ],
)
def test_launchers_of_both_versions(tmp_path, extra, words):
    path = scenario(tmp_path, "echo 4", f'maxExperiments = 99\ntargetRunnerLauncher = "sh"\n{extra}')
    command, outcome = one_run(path, {"x": 1.0})
    names = {"RUNNER": str(tmp_path / "target-runner"), "A": str(tmp_path / "Instances/a")}
    assert command == ["sh", *(names.get(word, word) for word in words)] and outcome.cost == 4


def test_a_time_out_ends_the_whole_process_group(tmp_path):
    path = scenario(tmp_path, "sleep 999 & echo $! > pid; wait", "maxExperiments = 99\ntargetRunnerTimeout = 1")
    assert "time-out of 1 s" in one_run(path, {})[1].failure
    pid = int((tmp_path / "pid").read_text())
    wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE, 20)


def test_retries_inf_and_chatter(tmp_path):
    flaky = scenario(tmp_path, "test -f seen && echo 3 || ! touch seen", "maxExperiments = 99\ntargetRunnerRetries = 1")
    assert one_run(flaky, {})[1].cost == 3
    rejected, too_good = (one_run(scenario(tmp_path, f"echo {cost}"), {})[1] for cost in ("Inf", "-Inf"))
    assert (rejected.cost, rejected.failure) == (float("inf"), None) and "dropped" in too_good.warning
    for output in ("Best 3", "NaN", "1 2 3"):
        assert "must be only the cost" in one_run(scenario(tmp_path, f"echo {output}"), {})[1].failure


def test_an_exported_scenario_runs_our_algorithms(tmp_path, small_space):
    words = ["--space", small_space, "--set", "small", "--count", 2, "--evals", 200]
    aad_command("space", "hfsp_vs", *words, "--format", "irace", "--out", tmp_path / "export")
    assert "One trial cost 0." in aad_command("tune", "--scenario", tmp_path / "export/scenario.txt", "--check").stdout
