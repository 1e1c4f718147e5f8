"""The commands on problems that declare their variables."""

import pytest
from support import ROOT, aad_command, read_json, refusal, stored_trials, write

pytestmark = pytest.mark.slow

MIXED, BOTH = "mixed.py", "both.py"
SMALL = {"framework": "adaptive_annealing", "move.*": 1}


@pytest.fixture(autouse=True)
def files_with_one_problem_each(tmp_path):
    lines = (ROOT / "tests/declared.py").read_text().splitlines(keepends=True)
    write(tmp_path / MIXED, "".join(line for line in lines if '"both"' not in line))
    write(tmp_path / BOTH, "".join(line for line in lines if '"mixed"' not in line))


def test_solve_shows_the_users_signs_and_plots_the_front_and_the_convergence(tmp_path):
    words = ["--out", "r.json", "--plot-front", "f.svg", "--plot-convergence", "c.svg", "--at-least", "score=1.5"]
    target = write(tmp_path / "t.json", {"n": 12, "needed": 1})
    printed = aad_command("solve", BOTH, target, "--evals", 300_000, *words, cwd=tmp_path).stdout
    result = read_json(tmp_path / "r.json")
    assert [round(each["objectives"]["score"]) for each in result["solutions"]] == [3, 2, 1]
    picked = result["solutions"][result["picked"]]
    assert picked["objectives"]["bits"] == sum(picked["variables"]["bits"]) == 2 and "bound" not in printed
    assert picked["variables"]["x"] == pytest.approx([0.25] * 3, abs=0.05)
    assert "\nlevels: 0 1 2\n" in printed
    assert "score (maximised)" in (tmp_path / "f.svg").read_text()
    assert all(label in (tmp_path / "c.svg").read_text() for label in ("least violation", "hypervolume"))
    aad_command("solve", BOTH, target, "--evals", 1, "--start", "r.json", "--out", "again.json", cwd=tmp_path)
    assert read_json(tmp_path / "again.json")["solutions"] == result["solutions"]


def test_solve_without_a_feasible_solution_fails_and_keeps_the_nearest(tmp_path):
    target = write(tmp_path / "t.json", {"most": 2, "needed": 5})
    said = aad_command("solve", MIXED, target, "--evals", 5000, "--out", "r.json", status=1, cwd=tmp_path).stderr
    result = read_json(tmp_path / "r.json")
    assert "the nearest has a violation of 3" in said
    assert result["solutions"] == [] and result["nearest"]["violation"] == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--plot-front", "f.png"], "one objective"), (["--plot-convergence", "c.txt"], ".png")],
)
def test_a_plot_that_cannot_be_made_is_refused_before_the_search(tmp_path, words, message):
    assert message in refusal("solve", MIXED, write(tmp_path / "t.json", {}), *words, cwd=tmp_path)


def test_without_generate_tuning_asks_for_instances_and_with_one_it_tunes_on_seeds(tmp_path):
    assert "--instances" in refusal("tune", BOTH, cwd=tmp_path)
    write(tmp_path / "given/only.txt", {"n": 20, "most": 9, "needed": 6})
    words = ["--instances", "given", "--space", write(tmp_path / "s.json", SMALL), "--budget", 80, "--evals", 400]
    printed = aad_command("tune", BOTH, *words, "--out", "run", cwd=tmp_path).stdout
    assert "new sets of seeds on the instances used in tuning" in printed
    trials = stored_trials(tmp_path / "run", "phase, seed, cost")
    tuned, tested = ({seed for phase, seed, _ in trials if phase == wanted} for wanted in ("tune", "test"))
    assert len(tuned) > 4 and len(tested) > 5 and not tuned & tested
    feasible = [cost for *_, cost in trials if cost < 1]
    assert len(set(feasible)) > len(feasible) / 2 > 10
    assert "maximises score" in aad_command("describe", BOTH, "--config", "run/best.json", cwd=tmp_path).stdout
