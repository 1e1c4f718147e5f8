"""A plugin whose component goes unused, or untuned, is not passed over in silence."""

import pytest
from support import ROOT, aad_command, refusal, write

pytestmark = pytest.mark.slow

PROBLEM = ROOT / "examples/knapsack.py"
PLUGIN = """
import aad

@aad.component("acceptance", slack=aad.Real(0, 20, default=3))
def near_record(best, step, progress, slack):
    return best + slack * step * (1 - progress)
"""


def test_solve_says_that_the_default_lacks_the_component(tmp_path):
    aad_command("generate", PROBLEM, "--template", items := tmp_path / "items.json")
    words = ["solve", PROBLEM, items, "--evals", 5000, "--plugin", write(tmp_path / "mine.py", PLUGIN)]
    assert "to use your acceptance 'near_record', give --config" in aad_command(*words).stderr
    config = write(tmp_path / "mine.json", {"framework": "trajectory", "acceptance": "near_record"})
    assert "warning" not in aad_command(*words, "--config", config).stderr


@pytest.mark.parametrize(("tuner", "is_said"), [("stepwise", True), ("random", False)])
def test_a_tuning_says_if_it_never_varied_the_parameters_of_the_component(tmp_path, tuner, is_said):
    space = {"framework": "trajectory", "acceptance": ["threshold", "near_record"], "perturbation": "one_move"}
    space |= {"improver": "none", "restart": "never", "surrogate": "none", "move_choice": "by_weight"}
    words = ["--plugin", write(tmp_path / "mine.py", PLUGIN), "--space", write(tmp_path / "space.json", space)]
    words += ["--tuner", tuner, "--budget", 30, "--evals", 50, "--count", 3, "--test-count", 1, "--runs", 1]
    printed = aad_command("tune", PROBLEM, *words, "--out", tmp_path / "run").stdout
    assert ("Its own parameters were not varied" in " ".join(printed.split())) == is_said
    assert "give its folder" in refusal("export", tmp_path / "run/best.json", "--out", tmp_path / "gift")
