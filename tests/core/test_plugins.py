"""Extending aad from outside."""

import os
import subprocess
import sys

import pytest
from support import QUICK, ROOT, SMALL_SPACE, aad_command, read_json, refusal, stored_trials, write

import aad

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "examples"
TINY_TUNING = [*QUICK, "--budget", 60, "--workers", 2]


def plugin(tmp_path, body, name="mine.py"):
    return write(tmp_path / name, f"import numpy as np\nimport aad\n{body}\n")


def space_with(tmp_path, **changes):
    return write(tmp_path / "space.json", {**SMALL_SPACE, **changes})


def assert_tuned(folder, parameter):
    assert parameter in read_json(folder / "best.json")
    assert set(stored_trials(folder, "failure")) == {(None,)}


def test_the_example_crossover_is_in_the_space_and_is_tuned_on_two_workers(tmp_path):
    words = ["hfsp_vs", "--plugin", EXAMPLES / "new_crossover.py"]
    assert "riffle.loyalty" in aad_command("space", *words).stdout
    space = space_with(tmp_path, order_crossover="riffle")
    assert (
        "warning" not in aad_command("tune", *words, "--space", space, *TINY_TUNING, "--out", tmp_path / "run").stderr
    )
    assert_tuned(tmp_path / "run", "riffle.loyalty")


def test_what_numba_cannot_compile_runs_with_one_warning_and_the_same_result(tmp_path):
    source = (EXAMPLES / "new_crossover.py").read_text()
    slow = source.replace("import aad", "import aad, fractions").replace(
        "    used, tops", "    fractions.Fraction(1)\n    used, tops"
    )
    costs = []
    for name, text in (("fast", source), ("slow", slow)):
        words = [
            "--plugin",
            write(tmp_path / f"{name}.py", text),
            "--space",
            space_with(tmp_path, order_crossover="riffle"),
        ]
        said = aad_command("tune", "hfsp_vs", *words, *TINY_TUNING, "--out", tmp_path / name).stderr
        assert said.count("warning") == said.count("'riffle' runs interpreted") == (name == "slow")
        costs.append(sorted(stored_trials(tmp_path / name, "phase, configuration, seed, cost")))
    assert costs[0] == costs[1]


def test_a_component_and_a_tuner_defined_in_a_script_reach_workers(tmp_path):
    script = plugin(
        tmp_path,
        f"""
@aad.component("move", far=aad.Integer(1, 3))
def rotate(order, far):
    aad.relocate(order, 0, min(far, len(order) - 1))

@aad.tuner("first_draw")
def first_draw(task):
    chosen = task.space.sample(task.rng)
    yield aad.Batch([aad.Trial(chosen, index, 1) for index in range(task.instances)])
    return [chosen]

space = { ({**SMALL_SPACE, "move.rotate": 1})!r}
result = aad.tune("hfsp_vs", space, budget=40, evaluations=200, tuner="first_draw", workers=2)
print(result.best["rotate.far"], result.runs, result.failures)
""",
    )
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    assert printed.split()[1:] == ["36", "[]"]


def test_a_component_loads_by_entry_point(tmp_path):
    plugin(tmp_path, '@aad.component("move")\ndef stranger(order):\n    order[0] += 0', "strangers_moves.py")
    write(tmp_path / "strangers-1.dist-info" / "METADATA", "Metadata-Version: 2.1\nName: strangers\nVersion: 1\n")
    write(tmp_path / "strangers-1.dist-info" / "entry_points.txt", "[aad.components]\nstrangers = strangers_moves\n")
    words = ["--space", space_with(tmp_path, **{"move.stranger": 1}), *TINY_TUNING, "--out", tmp_path / "run"]
    aad_command("tune", "hfsp_vs", *words, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert_tuned(tmp_path / "run", "move.stranger")


def test_an_edit_to_a_plugin_or_to_its_helper_never_runs_stale_code(tmp_path):
    instance = write(tmp_path / "a.fsp", "6 1\n5 6 7 8 9 4\n")
    config = write(tmp_path / "c.json", {"initializer": "odd"})
    for own, helper in ((1, 1), (2, 1), (2, 3)):
        write(tmp_path / "helper.py", f"BASE = {helper}\ndef base():\n    return BASE\n")
        body = 'import helper\n@aad.component("order_initializer")\ndef odd(order):\n'
        body += f"    aad.relocate(order, helper.base() + {own}, 0)"
        words = ["--plugin", plugin(tmp_path, body), "--config", config, "--evals", 1, "--out", tmp_path / "r.json"]
        assert "warning" not in aad_command("solve", "pfsp", instance, *words).stderr
        assert read_json(tmp_path / "r.json")["solutions"][0]["order"][0] == own + helper


def test_notebook_cells_that_change_a_constant_a_helper_or_the_component_take_effect():
    component = '@aad.component("order_initializer")\ndef odd(order):\n    aad.relocate(order, outer() + {}, 0)'
    cells = [
        "BASE = 3\n@numba.njit\ndef inner():\n    return BASE\ndef outer():\n    return inner()\n"
        + component.format(1),
        "BASE = 6",
        "def outer():\n    return 2 * inner()",
        component.format(2),
    ]
    script = f"""
import aad, numba, numpy
for number, cell in enumerate({cells!r}):
    exec(compile(cell, f"<cell {{number}}>", "exec"))
    print(aad.solve("pfsp", numpy.ones((50, 1), int), dict(initializer="odd"), evaluations=1).solution(0)["order"][0])
"""
    printed = subprocess.check_output([sys.executable, "-W", "error::UserWarning", "-c", script], text=True)
    assert printed.split() == ["4", "7", "13", "14"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('@aad.component("move")\ndef swap(order): pass', "line 3: move 'swap' is already registered at"),
        (
            '@aad.component("move")\ndef a(order): pass\n@aad.component("move")\ndef a(order): pass',
            "already registered",
        ),
        ('@aad.component("move")\ndef a(ordr): pass', "unknown argument 'ordr'; did you mean 'order'?"),
        ('@aad.component("order_crossover")\ndef a(first, second): pass', "needs the argument child"),
        ('@aad.component("move", p=aad.Real(0, 1))\ndef a(order): pass', "no argument for its parameter 'p'"),
        ('@aad.component("move", p=aad.Real(1, 0))\ndef a(order, p): pass', "line 3: the plugin"),
        ('@aad.component("mvoe")\ndef a(order): pass', "did you mean 'move'?"),
        ('@aad.component("splt_crossover")\ndef a(first, second, child): pass', "did you mean 'split_crossover'?"),
        ('@aad.component("move", problem="hfsp")\ndef a(order): pass', "did you mean 'hfsp_vs'?"),
        ("@aad.component\ndef a(order): pass", "name the slot"),
        ("import not_installed", "line 3: the plugin"),
        ("def broken(:", "line 3: the plugin has a syntax error"),
    ],
)
def test_a_faulty_plugin_gets_one_message_with_its_line(tmp_path, body, message):
    said = refusal("components", "hfsp_vs", "--plugin", plugin(tmp_path, body))
    assert message in said and "mine.py" in said and said.count("\n") == 1


def test_a_new_component_serves_another_problem_too_and_is_never_overwritten(tmp_path):
    aad_command("new", "component", "fresh", cwd=tmp_path)
    assert "warning" not in aad_command("check", "pfsp", "--plugin", "fresh.py", "--only", "fresh", cwd=tmp_path).stderr
    assert "exists already" in refusal("new", "component", "fresh", cwd=tmp_path)


@pytest.mark.parametrize("problem", ["pfsp", ROOT / "tests/release/inputs/knapsack.py", "fresh.py"])
def test_mdabc_tunes_on_other_problems_and_leaves_no_trace_in_the_cache(tmp_path, hfsp, problem):
    aad_command("new", "problem", "fresh", cwd=tmp_path)
    words = [
        "--space",
        write(tmp_path / "space.yaml", "framework: mdabc"),
        "--count",
        4,
        "--test-count",
        2,
        "--evals",
        400,
    ]
    assert "warning" not in aad_command("tune", problem, *words, "--budget", 60, "--out", "run", cwd=tmp_path).stderr
    assert_tuned(tmp_path / "run", "mdabc.limit")
    aad_command("generate", problem, "--count", 1, cwd=tmp_path)
    aad_command(
        "solve", problem, *(tmp_path / "instances").iterdir(), "--config", "run/best.json", "--evals", 500, cwd=tmp_path
    )
    aad_command("check", problem, "--only", "decoder", "--only", "move", cwd=tmp_path)
    hfsp.write(hfsp.template(), tmp_path / "shop.json")
    aad_command("solve", "hfsp_vs", tmp_path / "shop.json", "--config", "paper", "--evals", 500)


def test_taillards_files_are_read_by_their_lines(tmp_path):
    problem, text = aad.load_problem("pfsp"), "jobs, machines, seed :\r\n 3 2 99 7 6\r\ntimes :\r\n 1 2 3\r\n 4 5 6\r\n"
    assert problem.read(write(tmp_path / "a.fsp", text)).tolist() == [[1, 4], [2, 5], [3, 6]]
    for bad, message in (
        (text.replace(" 6\r", "\r"), "line 5"),
        (text + text, "holds 2 instances"),
        (text.replace("5", "-5"), "-5"),
    ):
        with pytest.raises(aad.InputError, match=message):
            problem.read(write(tmp_path / "a.fsp", bad))


def test_a_users_component_keeps_a_name_that_a_newer_built_in_one_has_too(tmp_path):
    mine = plugin(tmp_path, '@aad.component("decoder", problem="hfsp_vs")\ndef rules(order, objectives):\n    "Mine."')
    (line,) = (
        each
        for each in aad_command("components", "hfsp_vs", "--plugin", mine).stdout.splitlines()
        if " rules " in each and each.startswith("decoder")
    )
    assert "Mine." in line
