"""However a run is stopped, no process is left, no trial is blamed, and the store opens."""

import contextlib
import os
import pickle
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest
from support import aad_command, start_study, stored_trials, wait_until, write

import aad
from aad.execution.jobs import Outcome
from aad.tuning.store import Store, TrialKey

# From the fourth call on, the runner waits for a solver that has left its process group.
RUNNER = """
echo >> calls
if [ ! -e go ] && [ $(wc -l < calls) -gt 3 ]; then timeout 300 sleep 300 & echo $$ $! >> pids; wait $! || exit; fi
echo $6
"""


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def waiting_run(folder, *more, first=""):
    """Return aad's process, and the numbers of a runner and its solver."""
    write(folder / "parameters.txt", 'x "-x " r (0, 1)')
    write(folder / "target-runner", f"#!/bin/sh\n{first}{RUNNER}").chmod(0o755)
    scenario = write(folder / "scenario.txt", 'instances = "a"\nmaxExperiments = 20')
    process = start_study(["tune", "--scenario", scenario, "--tuner", "random", *more], folder / "run", trials=3)
    wait_until(lambda: (folder / "pids").exists() and (folder / "pids").read_text(), 60)
    return process, list(map(int, (folder / "pids").read_text().split()))


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGKILL])
def test_no_runner_outlives_aad(tmp_path, number, request):
    inherited = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Under nohup, aad would ignore it too.
    request.addfinalizer(lambda: signal.signal(signal.SIGHUP, inherited))
    process, pids = waiting_run(tmp_path)
    process.send_signal(number)
    process.communicate(timeout=60)
    wait_until(lambda: all(map(is_gone, pids)), 30)
    assert [trial.number for trial in aad.read_trials(tmp_path / "run")] == [1, 2, 3]


def test_a_runner_ends_with_a_parent_that_was_killed_while_starting_it():
    script = """if True:
        import os, signal
        from aad.execution import processes

        def die(process):
            print(process.pid, flush=True)
            os.kill(os.getpid(), signal.SIGKILL)

        processes.tie_to_parent = die
        processes.start_group(["sleep", "100"], stdout=os.open(os.devnull, os.O_WRONLY))
    """
    runner = int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=False).stdout)
    wait_until(lambda: is_gone(runner), 30)


@pytest.mark.slow
def test_a_trial_ended_with_the_whole_job_runs_again_and_is_no_failure(tmp_path):
    process, (_, solver) = waiting_run(tmp_path)
    psutil.Process(solver).terminate()
    wait_until(lambda: len((tmp_path / "pids").read_text().split()) > 2, 60)
    process.terminate()
    assert "--resume" in process.communicate(timeout=60)[1]
    assert stored_trials(tmp_path / "run", "failure") == [(None,)] * 3
    write(tmp_path / "go", "")
    aad_command("tune", "--out", tmp_path / "run", "--resume")
    assert stored_trials(tmp_path / "run", "failure") == [(None,)] * 18


@pytest.mark.slow
def test_the_best_so_far_of_a_solver_that_was_ended_with_the_job_is_no_result(tmp_path):
    process, (runner, _) = waiting_run(tmp_path, first="trap 'kill $!; echo 999; exit 0' TERM")
    time.sleep(1)
    psutil.Process(runner).terminate()
    wait_until(lambda: (999,) in stored_trials(tmp_path / "run", "cost"), 60)
    process.terminate()
    process.communicate(timeout=60)
    assert [trial.cost < 999 for trial in aad.read_trials(tmp_path / "run")] == [True] * 3


@pytest.mark.slow
def test_ctrl_c_ends_the_runners_on_a_cluster(tmp_path):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://", "processes": False}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        process, pids = waiting_run(tmp_path, "--scheduler", cluster.scheduler_address)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode == 130
        wait_until(lambda: all(map(is_gone, pids)), 30)


@pytest.mark.parametrize(("system", "journal"), [("ext4", "wal"), ("nfs4", "delete"), ("lustre", "delete")])
def test_the_journal_suits_the_file_system(tmp_path, monkeypatch, system, journal):
    mounts = [
        SimpleNamespace(mountpoint=str(at), fstype=kind, opts="") for at, kind in (("/", "xfs"), (tmp_path, system))
    ]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    with Store.create(tmp_path), contextlib.closing(sqlite3.connect(tmp_path / "run.sqlite")) as other:
        assert other.execute("PRAGMA journal_mode").fetchone() == (journal,)


@pytest.mark.parametrize("is_local", [True, False])
def test_a_reader_sees_the_trials_of_a_killed_run_and_changes_nothing(tmp_path, monkeypatch, is_local):
    monkeypatch.setattr("aad.tuning.database.is_on_local_disk", lambda folder: folder.name == "live" or is_local)
    with Store.create(tmp_path / "live") as store:
        store.add_trial(TrialKey("tune", store.id_of({"x": 1}), 0, 1), Outcome(2.0, 0.1))
        killed = shutil.copytree(tmp_path / "live", tmp_path / "killed #1?")
    before = [(killed / name).read_bytes() for name in ("run.sqlite", "run.sqlite-wal")]
    with Store.read(killed) as store:
        assert [trial.cost for trial in store.trials()] == [2.0]
    assert [(killed / name).read_bytes() for name in ("run.sqlite", "run.sqlite-wal")] == before


@pytest.mark.parametrize("cut", [0, 3])
def test_a_worker_whose_parent_is_gone_in_mid_exchange_ends_in_silence(cut):
    requests = pickle.dumps(sys.path) + pickle.dumps(("load", ([], pickle.dumps([None]))))
    unread, replies = os.pipe()
    os.close(unread)
    words = [sys.executable, "-c", "from aad.execution.serve import serve; serve()"]
    done = subprocess.run(words, input=requests[: len(requests) - cut], stdout=replies, stderr=subprocess.PIPE)
    os.close(replies)
    assert (done.returncode, done.stderr) == (1, b"")
