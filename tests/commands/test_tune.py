"""`aad tune` end to end: repeatable, resumable, and never destructive."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from support import (
    QUICK,
    ROOT,
    SMALL_SPACE,
    aad_command,
    read_json,
    refusal,
    start_study,
    stored_trials,
    wait_until,
    write,
)

from aad.tuning.store import Store

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """A finished run on one worker, with a plugin, and the words of its command."""
    folder = tmp_path_factory.mktemp("tune")
    space = write(folder / "space.json", {**SMALL_SPACE, "order_crossover": ["PBX", "riffle"]})
    plugin = write(folder / "plugin.py", (ROOT / "examples/new_crossover.py").read_text())
    words = [
        "tune",
        "problems/hfsp_vs",
        "--plugin",
        plugin,
        "--space",
        space,
        *QUICK,
        "--evals",
        20_000,
        "--budget",
        200,
    ]
    printed = aad_command(*words, "--workers", 1, "--out", folder / "run", cwd=folder).stdout
    return words, folder / "run", printed


def test_a_run_ends_with_a_winner_a_test_against_the_paper_and_its_files(unbroken):
    _, run, printed = unbroken
    assert (
        "What won?" in printed
        and "'paper'" in printed
        and "'default'" in printed
        and "test instances that tuning never saw" in printed
    )
    assert {"best.json", "designed.json", "run.sqlite", "report.html"} <= {path.name for path in run.iterdir()}


def test_the_report_describes_the_winner_with_the_plugins_words(unbroken, open_page):
    page, best = open_page(unbroken[1] / "report.html"), read_json(unbroken[1] / "best.json")
    assert f"each of {best['mdabc.subproblems']} evenly spread" in page.inner_text("body > section pre")
    assert ("Deal the next unused item" in page.inner_text("body")) == (best["order_crossover"] == "riffle")


def test_an_existing_run_is_never_overwritten(unbroken):
    words, run, _ = unbroken
    before = stored_trials(run)
    assert "holds a run already" in refusal(*words, "--out", run)
    assert stored_trials(run) == before


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes_to_the_same_winner_and_repeats_no_trial(unbroken, tmp_path, ending):
    words, run, _ = unbroken
    process = start_study([*words, "--workers", 2], tmp_path, trials=30)
    workers = psutil.Process(process.pid).children()
    assert not [each for each in [psutil.Process(process.pid), *workers] if each.net_connections()]
    process.send_signal(ending)
    assert process.wait(60) == (130 if ending == signal.SIGINT else -9) and "Traceback" not in process.stderr.read()
    wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers), 20)
    finished = set(stored_trials(tmp_path))
    assert "unfinished" in aad_command("report", tmp_path).stdout
    aad_command("tune", "--out", tmp_path, "--resume")
    assert finished < set(stored_trials(tmp_path)) and len(stored_trials(tmp_path)) == len(stored_trials(run))
    assert (tmp_path / "best.json").read_text() == (run / "best.json").read_text()


def test_resuming_says_what_changed(unbroken):
    words, run, _ = unbroken
    said = refusal(*words, "--seed", 4, "--count", 5, "--out", run, "--resume")
    assert "seed was 0 and is now 4" in said and "training instances: 6." in said


def test_instances_may_mix_formats_and_an_edit_to_one_is_noticed(tmp_path, hfsp, small_space):
    (tmp_path / "shops").mkdir()
    for suffix in (".json", ".csv", ".xlsx"):
        hfsp.write(hfsp.template(), tmp_path / f"shops/shop{suffix}")
    write(tmp_path / "shops/classic.txt", "2 2\n1 1\n1 2\n3 4\n")
    words = ["--space", small_space, *QUICK, "--budget", 50, "--objective", "flow_time", "--out", "run"]
    assert "on 4 instances" in aad_command("tune", "hfsp_vs", "--instances", "shops", *words, cwd=tmp_path).stderr
    write(tmp_path / "shops/classic.txt", "2 2\n1 1\n1 2\n3 5\n")
    assert "classic.txt has other content" in refusal("tune", "--out", tmp_path / "run", "--resume")


def test_ablation_walks_from_the_paper_to_the_winner(unbroken):
    _, run, _ = unbroken
    aad_command("ablate", run, "--sample", 1)
    with Store.read(run) as store:
        steps, known = store.fact("ablation"), store.configurations()
        assert steps[0]["configuration"] == store.fact("baselines")["paper"]
    assert known[steps[-1]["configuration"]] == read_json(run / "best.json")
    assert len((run / "ablation.csv").read_text().splitlines()) == len(steps) + 1 > 3


def test_a_store_of_a_later_format_or_of_another_program_is_refused(tmp_path):
    write(tmp_path / "run.sqlite", "not a database, but long enough to be looked at")
    assert "not a readable run store" in refusal("report", tmp_path)
    (tmp_path / "run.sqlite").unlink()
    with Store.create(tmp_path) as store:
        store._database.execute("PRAGMA user_version = 99")
    assert "upgrade aad" in refusal("report", tmp_path)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, in a folder that holds neither plugin nor instances."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    dask, address = Path(sys.executable).with_name("dask"), f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", str(port)], *[["worker", address, "--nthreads", "1", "--no-nanny"]] * 2]
    processes = [subprocess.Popen([dask, *words, *local], cwd=tmp_path, stderr=subprocess.PIPE) for words in commands]
    for worker in processes[1:]:
        next(line for line in worker.stderr if b"Registered to" in line)
    yield address, processes
    for process in processes:
        process.kill()
        process.communicate()


def test_a_cluster_gives_the_same_winner_through_a_lost_worker_and_a_lost_scheduler(unbroken, cluster, tmp_path):
    (words, run, _), (address, (scheduler, worker, _)), folder = unbroken, cluster, tmp_path / "run"
    plugin = words[words.index("--plugin") + 1]
    process = start_study([*words, "--scheduler", address], folder, trials=0)
    next(line for line in process.stderr if line.startswith("Tuning"))
    plugin.rename(plugin.with_suffix(".hidden"))
    try:
        wait_until(lambda: len(stored_trials(folder)) >= 20)
        worker.kill()
        wait_until(lambda: len(stored_trials(folder)) >= 80)
        scheduler.kill()
        said = process.communicate(timeout=120)[1]
    finally:
        plugin.with_suffix(".hidden").rename(plugin)
    assert process.returncode == 1 and "lost the Dask scheduler" in said and "Traceback" not in said
    assert set(stored_trials(folder, "failure")) == {(None,)}
    aad_command("tune", "--out", folder, "--resume")
    assert (folder / "best.json").read_text() == (run / "best.json").read_text()
