"""Tuning starts from the default, and best.json leaves it only for something that has proved better."""

import numpy as np
import pytest
from support import aad_command, read_json, stored_trials, write

import aad
from aad.analysis.run_data import RunData
from aad.report.verdict import tuning_verdict
from aad.tuning.store import Store

pytestmark = pytest.mark.slow

# The one objective is what the framework writes into the solution, so each test lays out its own landscape.
PROBLEM = """
import numpy as np
import aad

class Dial(aad.Problem):
    name, objectives, read = "NAME", ("height",), None
    def generate(self, rng, set_name, index):
        return (index,)
    def encoding(self, instance):
        return aad.Encoding(np.zeros(1, int))
    def bounds(self, instance):
        return aad.Bounds([0], [10_000])
    def size(self, instance):
        return 1
    def configurations(self):
        return {"default": {"dial.x": 0.123}, "paper": {"dial.x": 0.0}}
    def spaces(self):
        return {"paper": {}}

@aad.component("decoder", problem="NAME")
def height(solution, objectives):
    objectives[0] = solution[0]

@aad.component("framework", problem="NAME", x=aad.Real(0, 1))
def dial(search, rng, x):
    if search.archive_size:  # A second draw, in a sequence, would truly be better.
        return
    solution, scores = aad.new_solutions(search, 1)[0], aad.new_scores(search, 1)[0]
    is_long = aad.remaining(search) == 80
    solution[0] = 10_000 + (LANDSCAPE) + 1e7 * rng.random() * (1 + x) % 100
    aad.evaluate(search, solution, scores)
"""
LANDSCAPES = {
    "flat": "5000 * (x == 0)",
    "needle": "5000 * (x != 0.123)",
    "clock": "100 * aad.remaining(search)",
    "sprint": "5000 * x if is_long else -5000 * x",
}


@pytest.fixture
def tuned(tmp_path):
    def tune(landscape, *words):
        source = PROBLEM.replace("NAME", landscape).replace("LANDSCAPE", LANDSCAPES[landscape])
        path = write(tmp_path / f"{landscape}.py", source)
        printed = aad_command("tune", path, "--evals", 10, "--budget", 100, "--out", tmp_path / "run", *words).stdout
        return read_json(tmp_path / "run/best.json")["dial.x"], printed

    return tune


def tried_in_tuning(folder):
    with Store.read(folder) as store:
        data = RunData(store)
    return {data.configurations[trial.configuration]["dial.x"] for trial in data.counted}


def test_an_export_says_so_if_it_holds_the_default(tuned, tmp_path):
    tuned("flat")
    for name, words in {"best": [], "designed": ["--designed"]}.items():
        printed = aad_command("export", tmp_path / "run", *words, "--out", tmp_path / name).stdout
        is_default = "The final tests take no part" in (tmp_path / name / "methods.md").read_text(encoding="utf-8")
        assert ("This is the default" in printed) == is_default == (name == "best")


def test_a_winner_by_luck_does_not_replace_the_default(tuned, tmp_path):
    best, printed = tuned("flat")
    assert best == 0.123 and "best.json is the default, as the tuner's best has not earned its place" in printed
    assert "its place in new runs on the training instances (p = " in printed
    assert "The default beats 'paper'" in printed and "try --budget 400" in printed
    assert read_json(tmp_path / "run/designed.json")["dial.x"] != 0.123
    trials = stored_trials(tmp_path / "run", "phase, instance, seed")
    seeds = {phase: {seed for each, _, seed in trials if each == phase} for phase in ("tune", "confirm", "test")}
    assert len(seeds["confirm"]) == 12 and not seeds["confirm"] & (seeds["tune"] | seeds["test"])
    assert sum(phase == "tune" for phase, *_ in trials) <= 100
    assert "there is no step" in aad_command("ablate", tmp_path / "run", "--from", "default").stdout
    start = write(tmp_path / "start.json", {"dial.x": 0.5})
    assert "may be all noise" in aad_command("ablate", tmp_path / "run", "--from", start).stdout


@pytest.mark.parametrize("tuner", ["ifrace", "guided", "thompson", "random", "smac"])
def test_every_tuner_starts_from_the_default(tuned, tmp_path, tuner):
    best, printed = tuned("needle", "--tuner", tuner)
    assert best == 0.123 and "best.json is the default" in printed and 0.123 in tried_in_tuning(tmp_path / "run")


@pytest.mark.parametrize("words", [["--from-scratch"], ["--space", "paper"]])
def test_from_scratch_the_winner_stays_and_the_verdict_says_that_it_loses(tuned, tmp_path, words):
    best, printed = tuned("needle", *words)
    assert best != 0.123 and 0.123 not in tried_in_tuning(tmp_path / "run")
    assert "The winner loses to 'default'" in printed and "Prefer --config default" in printed
    assert "starting from" not in aad_command("tune", "--out", tmp_path / "run", "--resume").stderr


def test_a_narrowed_space_starts_as_near_to_the_default_as_it_can(tuned, tmp_path):
    best, printed = tuned("needle", "--space", write(tmp_path / "space.json", {"dial.x": [0.2, 0.9]}))
    assert "could not fall back on the default, as its space excludes the default" in printed
    assert best >= 0.2 and 0.2 in tried_in_tuning(tmp_path / "run")


def test_compare_starts_from_scratch(tuned, tmp_path):
    tuned("needle")
    words = ["--tuners", "random", "--repeats", 1, "--evals", 10, "--budget", 30, "--out", tmp_path / "compare"]
    assert "'default' costs" in aad_command("compare", tmp_path / "needle.py", *words).stdout
    assert 0.123 not in tried_in_tuning(tmp_path / "compare/random-1")


def test_a_true_winner_earns_its_place_and_its_loss_on_long_runs_is_told(tuned, tmp_path):
    best, printed = tuned("sprint")
    assert best > 0.8 and "proved better than the default" in printed and "The winner beats 'default'" in printed
    assert "for runs of 10 evaluations. At 8 times that length, the winner loses to 'default'" in printed
    assert "tune again with --evals 80" in printed
    assert "Test at 8 times the length" in (tmp_path / "run/report.html").read_text()


def test_python_gets_the_same_guard_and_the_verdict(tuned, tmp_path):
    tuned("needle")
    shared = {"budget": 60, "evaluations": 10, "workers": 0, "quiet": True}
    kept, scratch = (aad.tune(tmp_path / "needle.py", **shared, from_scratch=each) for each in (False, True))
    assert kept.best == kept.elites[0] and kept.best["dial.x"] == 0.123 and "is the default" in kept.verdict
    assert "loses to 'default'" in scratch.verdict


def test_the_verdict_follows_the_ranks_where_a_count_of_wins_and_the_mean_point_elsewhere(tuned, tmp_path):
    tuned("sprint", "--test-count", 100, "--runs", 1)
    with Store.read(tmp_path / "run") as store:
        data = RunData(store)
    # The winner is a hair better on 51 instances, and far better on one, but clearly worse on 48.
    lead = np.r_[np.linspace(1e-6, 2e-6, 51), -np.linspace(0.01, 0.02, 48), 9]
    costs = {data.elite_ids[0]: 10 - lead, data.facts["baselines"]["default"]: np.full(100, 10.0)}
    data.trials = [
        trial._replace(cost=costs[trial.configuration][trial.instance])
        if trial.phase == "test" and trial.configuration in costs
        else trial
        for trial in data.trials
    ]
    said = tuning_verdict(data)
    assert "The winner loses to 'default'" in said and "the winner has the better mean" in said


def test_a_tuning_across_lengths_runs_each_instance_at_each_and_resumes(tuned, tmp_path):
    space = write(tmp_path / "space.json", {"framework": "dial"})
    _, printed = tuned("clock", "--across-lengths", "--count", 2, "--tuner", "gradient", "--space", space)
    assert "for runs from --evals 10 to --evals 80" in printed
    trials = stored_trials(tmp_path / "run", "phase, instance, cost")
    heights = {(at // 2, round(10 * cost / (1 - cost)) - 10) for phase, at, cost in trials if phase == "tune"}
    assert heights == {(0, 1), (1, 2), (2, 4), (3, 8)}
    assert "ran few of its choices" in (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert "--evals 10 to" in aad_command("tune", "--out", tmp_path / "run", "--resume").stdout
