"""Several searches that share an archive."""

import json
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from shop_rules import check_solution
from support import aad_command, read_json, refusal

import aad
from aad.problems.hfsp_vs.instances.generator import random_shop
from aad.search.team import Team

SHOP = random_shop(np.random.default_rng(0), 15, 4, 4)
pytestmark = pytest.mark.filterwarnings("ignore:.*threads share")


class Relay(aad.Problem):
    """Search 0 alone can lower the one objective, and search 1 can only go on from what it finds in its archive."""

    name, objectives, read = "relay", ("height",), None

    def encoding(self, instance):
        return aad.Encoding(np.zeros(1, int))

    def bounds(self, instance):
        return aad.Bounds([0], [100])

    def size(self, instance):
        return 1


@aad.component("decoder", problem="relay")
def height(solution, objectives):
    objectives[0] = solution[0]


@aad.component("framework", problem="relay", trips=aad.Integer(-1, 1, default=-1))
def runners(search, trips):
    solution, scores = aad.new_solutions(search, 1)[0], aad.new_scores(search, 1)[0]
    while aad.running(search):
        best = aad.archived_scores(search, 0)[0] if search.archive_size else 100
        solution[0] = 50 if search.thread == 0 else 7 if best == 50 else 100
        aad.evaluate(search, solution, scores)
        if search.thread == trips and search.evaluations > 300:
            raise ValueError("tripped")


def test_a_search_goes_on_from_what_another_has_found():
    fronts = [aad.solve(Relay, (0,), {"framework": "runners"}, evaluations=2000, threads=each).front for each in (1, 2)]
    assert [each.tolist() for each in fronts] == [[[50]], [[7]]]


@pytest.mark.parametrize("thread", [0, 1])
def test_an_error_in_any_search_ends_them_all(thread):
    with pytest.raises(ValueError, match="tripped"):
        aad.solve(Relay, (0,), {"framework": "runners", "runners.trips": thread}, evaluations=10**12, threads=3)


@pytest.mark.parametrize("config, evaluations", [("default", 300_001), ("paper", 20_001), ("default", 2)])
def test_a_seed_gives_one_result_however_the_threads_are_held_up(config, evaluations, monkeypatch):
    def outcome(seed=1):
        result = aad.solve("hfsp_vs", SHOP, config, evaluations=evaluations, seed=seed, threads=3)
        assert result.evaluations == evaluations and result.history[-1].front.tolist() == result.front.tolist()
        return json.dumps(result.to_dict()["solutions"])

    first, other, on_checkpoint, dice = outcome(), outcome(2), Team._on_checkpoint, np.random.default_rng(0)

    def held_up(team, thread):
        time.sleep(0.001 * (thread == 1 and dice.random() < 0.3))
        on_checkpoint(team, thread)

    monkeypatch.setattr(Team, "_on_checkpoint", held_up)
    assert outcome() == first and (other != first or evaluations == 2)


@pytest.mark.parametrize("threads", [0, 257, 1.5, "2", True])
def test_a_wrong_number_of_threads_is_refused(threads):
    with pytest.raises(aad.InputError, match="threads must be a whole number from 1 to 256"):
        aad.solve("hfsp_vs", SHOP, evaluations=10, threads=threads)


def test_threads_that_the_system_cannot_start_end_in_one_message(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(aad.InputError, match="cannot start 3 threads; use fewer"):
        aad.solve(Relay, (0,), {"framework": "runners"}, evaluations=10**12, threads=3)


@pytest.mark.slow
def test_the_command_takes_threads_and_keeps_their_front_after_ctrl_c(hfsp, tmp_path):
    hfsp.write(SHOP, shop := tmp_path / "shop.json")
    words = ["solve", "hfsp_vs", shop, "--threads", "2", "--out", out := tmp_path / "result.json"]
    aad_command(*words, "--seconds", 0.2)
    assert "takes no --threads" in refusal(*words, "--exact")
    assert "give --replan" in refusal(*words[:3], "--start", out)
    aad_command(*words[:3], "--replan", out, "--now", 0, "--evals", 100, "--threads", 2)
    command = [sys.executable, "-m", "aad", *words, "--evals", "100000000000"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as solve:
        next(line for line in solve.stderr if line.startswith(b"searching"))
        solve.send_signal(signal.SIGINT)
        solve.communicate(timeout=60)
    assert read_json(out)["interrupted"] and read_json(out)["threads"] == 2
    for solution in read_json(out)["solutions"]:
        check_solution(read_json(shop), solution)
