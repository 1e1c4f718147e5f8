"""A user's faulty component is named: by `aad check`, on first use, or by the front that it spoils."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from support import AAD, QUICK, ROOT, SMALL_SPACE, aad_command, read_json, refusal, stored_trials, wait_until, write

from aad.problems.hfsp_vs.instances.generator import random_shop

pytestmark = pytest.mark.slow

SLIPS = Path(__file__).with_name("slips.py")
PLUGIN = ["hfsp_vs", "--plugin", SLIPS]


@pytest.fixture
def solving(tmp_path, hfsp):
    """Return the words that solve a shop with a configuration."""

    def words(configuration, lots=12):
        hfsp.write(random_shop(np.random.default_rng(0), lots, 3, 4), tmp_path / "shop.json")
        config = write(tmp_path / "config.json", configuration)
        return ["solve", *PLUGIN, tmp_path / "shop.json", "--config", config, "--out", tmp_path / "result.json"]

    return words


def tuning(tmp_path, **changes):
    space = write(tmp_path / "space.json", {**SMALL_SPACE, **changes})
    return ["tune", *PLUGIN, "--space", space, *QUICK, "--budget", 60, "--out", tmp_path / "run"]


def test_check_catches_each_broken_promise():
    faults = {
        "loses_an_item": "not a permutation",
        "overruns": "out of bounds",
        "unseeded": "same seed",
        "divides": "raises ZeroDivisionError",
        "meddles": "changes a parent",
        "idle": "never changes its child",
        "penalty_boundary": "not monotone",
        "wide_integers": "gives aad.evaluate int64 as `solution`",
        "whole_scores": "gives aad.evaluate int64 as `scores`",
        "wide_and_interpreted": "cannot take this array of int64",
        "hopeful": "whose true makespan is",
        "forgetful": "must assign a number to every objective",
    }
    said = refusal("check", *PLUGIN, "--only=rebinds", "--only=builds_nothing", *(f"--only={name}" for name in faults))
    for name, fault in faults.items():
        assert any(f"'{name}'" in line and fault in line and "slips.py, line" in line for line in said.splitlines())
    assert "12 of 14 components" in said and "'builds_nothing' never changed" in said
    assert "'rebinds' never changed a solution" in said


@pytest.mark.parametrize(
    ("configuration", "message"),
    [
        ({"move.loses_an_item": 1, "move.unseeded": 1}, "the move 'loses_an_item' leaves an invalid solution"),
        ({"move.overruns": 1}, "the move 'overruns' uses an index that is out of bounds"),
        ({"decoder": "hopeful"}, "the decoder 'hopeful' gives makespan = "),
        ({"framework": "wide_integers"}, "the framework 'wide_integers' gives aad.evaluate int64"),
        ({"move.spins": 1}, "the move 'spins' hung"),
    ],
)
def test_what_makes_results_invalid_is_refused_on_first_use(solving, tmp_path, configuration, message):
    patience = ["--timeout", 3] if "hung" in message else []
    assert message in refusal(*solving(configuration), "--evals", 1, *patience)
    assert not (tmp_path / "result.json").exists()


def test_a_lesser_breach_is_one_warning_and_runs_and_is_examined_once(solving):
    lesser = {"move.unseeded": 1, "move.divides": 1, "aggregation": "penalty_boundary", "order_crossover": "idle"}
    for turn in range(2):
        said = aad_command(*solving(lesser), "--evals", 500).stderr
        assert said.count("warning") == said.count("runs, although") == 4
        assert not (turn and "checking your components" in said)


def test_an_edit_is_examined_anew(solving, tmp_path):
    words = [*solving({"move.mine": 1}), "--evals", 9, "--plugin", tmp_path / "mine.py"]
    source = 'import aad\n@aad.component("move")\ndef mine(order):\n    order[0], order[1] = order[1], order[%d]'
    source += f" + order[0] // {time.time_ns()}"  # New to the cache, which outlives the tests.
    write(tmp_path / "mine.py", source % 0)
    assert "checking your components" in aad_command(*words).stderr
    write(tmp_path / "mine.py", source % 1)
    assert "'mine' leaves an invalid solution" in refusal(*words)


@pytest.mark.parametrize("check", [[], ["--check"]])
def test_tuning_refuses_a_broken_operator_before_it_stores_anything(tmp_path, check):
    assert "'loses_an_item' leaves" in refusal(*tuning(tmp_path, **{"move.loses_an_item": [0, 1]}), *check)
    assert stored_trials(tmp_path / "run") == []


def test_a_slip_that_passes_the_examination_is_caught_in_the_front(solving, tmp_path):
    said = refusal(*solving({"framework": "nsga2", "move.late_loss": 16}), "--evals", 20_000)
    assert "not a permutation" in said and "The cause must be the move 'late_loss'" in said
    assert not (tmp_path / "result.json").exists()


def test_it_ends_a_tuning_for_good_and_leaves_no_winner(tmp_path):
    assert "'late_loss'" in refusal(*tuning(tmp_path, **{"move.late_loss": [0, 16]}), "--evals", 20_000)
    assert not (tmp_path / "run/best.json").exists()
    assert "'late_loss'" in aad_command("report", tmp_path / "run").stdout


def test_of_several_suspects_the_one_that_fails_on_this_instance_is_named(solving):
    both = {"framework": "nsga2", "move.large_shops_only": 16, "move.unseeded": 1}
    aad_command(*solving(both), "--evals", 9)
    error = refusal(*solving(both, lots=33), "--evals", 20_000).partition("error:")[2]
    assert "the move 'large_shops_only' leaves an invalid" in error and "unseeded" not in error


def test_a_crash_in_compiled_code_ends_with_a_message(solving):
    said = refusal(*solving({"move.late_crash": 1}), "--evals", 20_000, fresh=True)
    assert "the search crashed (signal" in said and "the move 'late_crash'" in said


def test_so_does_an_exception(solving):
    error = refusal(*solving({"move.late_error": 1}), "--evals", 20_000, fresh=True).partition("error:")[2]
    assert "ValueError: too late" in error and "the move 'late_error'" in error and error.count("\n") == 1


def test_a_hang_in_compiled_code_ends_with_a_message(solving):
    aad_command(*solving({"move.late_hang": 1}), "--evals", 9)
    said = refusal(*solving({"move.late_hang": 1}), "--evals", 20_000, "--timeout", 2, fresh=True)
    assert "the search hung" in said and "the move 'late_hang'" in said


def test_a_slow_check_of_a_long_front_is_no_hang(tmp_path):
    source = (ROOT / "tests/release/inputs/knapsack.py").read_text()
    source = source.replace("import aad", "import aad, sys, time\nSLOW = iter([True] * 14)")
    # Only in the command's own process, and not while the components are examined.
    slow = "        time.sleep(0.3 * ('solve' in sys.argv and bool(next(SLOW, 0))))\n        return set("
    problem = write(tmp_path / "mine.py", source.replace("        return set(", slow))
    aad_command("generate", problem, "--template", tmp_path / "a.json")
    words = ["--evals", 50_000, "--timeout", 2, "--out", tmp_path / "result.json"]
    aad_command("solve", problem, tmp_path / "a.json", *words, fresh=True)
    assert 0.3 * len(read_json(tmp_path / "result.json")["solutions"]) > 3


@pytest.mark.parametrize(
    ("move", "sign", "ending", "status"),
    [
        ("late_hang", "searching", signal.SIGINT, 130),
        ("spins", "checking", signal.SIGINT, 130),
        ("late_hang", "searching", signal.SIGKILL, -9),
    ],
)
def test_a_signal_ends_a_stuck_search_and_leaves_no_process(solving, move, sign, ending, status):
    words = [*AAD, *map(str, solving({f"move.{move}": 1})), "--seconds", "900", "--timeout", "900"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith(sign))
        worker = psutil.Process(process.pid).children()[0]
        busy_since = worker.cpu_times().user
        wait_until(lambda: worker.children() if sign == "checking" else worker.cpu_times().user > busy_since + 0.5)
        family = [worker, *worker.children()]
        process.send_signal(ending)
        assert process.wait(60) == status
        wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in family), 20)
        assert "Traceback" not in process.stderr.read()


def test_ctrl_c_to_the_whole_job_keeps_the_front(solving, tmp_path):
    words = [*AAD, *map(str, solving({})), "--seconds", "900"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True) as process:
        next(line for line in process.stderr if line.startswith(b"searching"))
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 0
    assert read_json(tmp_path / "result.json")["interrupted"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= rng.random() < density", "= rng.random()", "'coin_tosses' writes floats, which would be cut off"),
        ("ideal=(0, 0)", "ideal=(0, 10**6)", "better than the ideal of 1000000 in the problem's bounds"),
        ("^= 1", "+= 1", "the move 'flip' leaves an invalid solution"),
    ],
)
def test_a_users_problem_is_held_to_its_own_declarations(tmp_path, old, new, message):
    problem = write(tmp_path / "mine.py", (ROOT / "tests/release/inputs/knapsack.py").read_text().replace(old, new))
    aad_command("generate", problem, "--template", tmp_path / "a.json")
    assert message in refusal("solve", problem, tmp_path / "a.json", "--evals", 500)
