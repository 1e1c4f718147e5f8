"""A slip in a problem's encoding or bounds is named before compiled code can act on it."""

import pytest
from support import ROOT, aad_command, refusal, write

pytestmark = pytest.mark.slow

TEMPLATE = (ROOT / "tests/own_order.py").read_text()
JOBS = {"time": [1, 2], "due": [1, 1], "weight": [1, 1]}
BLANK, LENGTH = "np.arange(len(instance.time))", ", order_length=len(instance.time)"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (BLANK, "np.linspace(0, 1, 40)", "has the float 0.025641, and an encoding holds whole numbers"),
        (BLANK, "np.arange(1, 41)", "not a permutation: it must hold each of 0 to 39 once"),
        (BLANK, "np.arange(40) // 4", "not a permutation"),
        (BLANK, "np.arange(40).reshape(4, 10)", "must be a flat array"),
        (BLANK, "np.arange(30)", "order_length is 40"),
        (LENGTH, "", "order_length is 0"),
        (LENGTH, ", order_length=40, length_at=0", "length_at must be"),
    ],
)
def test_a_faulty_encoding_is_refused_on_loading(tmp_path, old, new, message):
    said = refusal("components", write(tmp_path / "mine.py", TEMPLATE.replace(old, new)))
    assert message in said and "mine.py, line 37" in said and said.count("\n") == 1


@pytest.mark.parametrize("command", ["solve", "check", "tune"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ideal=[0]", "ideal=[0, 0]", "its ideal needs one number for each objective, 1 in all"),
        ("aad.Bounds(ideal=[0], scale=", "([0], ", "bounds() must return an aad.Bounds"),
        ("    def size(", "    def data(self, instance):\n        return {}\n\n    def size(", "and not a dict"),
        ("order_length=len(instance.time)", "order_length=len(instance.tme)", "mine.py, line 38: AttributeError"),
        ('("order",)', '("order")', 'with its comma: ("order",)'),
    ],
)
def test_other_slips_get_one_message_from_every_command(tmp_path, command, old, new, message):
    problem = write(tmp_path / "mine.py", TEMPLATE.replace(old, new))
    instance = [write(tmp_path / "a.json", JOBS)] if command == "solve" else []
    said = refusal(command, problem, *instance, cwd=tmp_path)
    assert message in said and said.count("\n") == 1


def test_one_number_serves_as_the_bounds_of_one_objective(tmp_path):
    problem = write(tmp_path / "mine.py", TEMPLATE.replace("ideal=[0]", "ideal=0"))
    printed = aad_command("solve", problem, write(tmp_path / "a.json", JOBS), "--evals", 9).stdout
    assert "Lower bound on tardiness: 0." in printed
