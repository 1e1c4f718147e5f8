"""--resume notices a change to the user's code, and rides out a change to aad."""

import functools
import json
import re
import shutil
import signal
import subprocess
import sys
import types

import numpy as np
import pytest
from support import QUICK, ROOT, SMALL_SPACE, aad_command, read_json, refusal, start_study, stored_trials, write

import aad
from aad.introspection.digests import digest_of
from aad.space.formats.stored import space_as_data, space_from_data, space_from_lines
from aad.tuning.store import Store

SPACE = {"x": aad.Real(0, 10)}
HERE = {"budget": 60, "workers": 0, "quiet": True}


def distance(configuration, instance, seed, goal):
    return (configuration["x"] - np.mean(goal)) ** 2


def defined(source):
    names = {"__name__": "notebook", "np": np, "types": types, "functools": functools}
    exec(source, names)
    return names["cost"]


@pytest.mark.parametrize(
    "source",
    [
        "def cost(c): return c * NUMBER",
        "GOAL = NUMBER\ndef helper(): return GOAL\ndef cost(c): return helper()",
        "SETTINGS = {'goal': [NUMBER]}\nseen = {}\ndef cost(c): seen[c] = SETTINGS['goal']",
        "STATE = {'goal': NUMBER, 'calls': 0}\ndef cost(c): STATE['calls'] += STATE['goal']",
        "helper = types.ModuleType('own')\nhelper.update = lambda: NUMBER\ndef cost(c): return helper.update()",
        "def make(goal):\n    return lambda c: goal\ncost = make(NUMBER)",
        "def cost(c, goal=NUMBER): return goal",
        "cost = functools.partial(lambda goal, c: goal, np.full(2000, NUMBER))",
        "args = types.SimpleNamespace(goal=NUMBER)\ndef cost(c): return args.goal",
        "class A:\n    def __init__(self, g): self.g = g\n    def __call__(self, c): return self.g\ncost = A(NUMBER)",
        "class A:\n    def part(self): return NUMBER\n    def whole(self, c): return self.part()\ncost = A().whole",
        "@functools.cache\ndef helper(): return NUMBER\ndef cost(c): return helper()",
    ],
)
def test_the_digest_of_a_function_follows_what_it_reaches(source):
    one, again, two = (digest_of(defined(source.replace("NUMBER", number))) for number in "112")
    assert one == again != two


@pytest.mark.parametrize(
    "source",
    [
        "calls = []\ndef cost(c): calls.append(c)",
        "count = 0\ndef cost(c):\n    global count\n    count += 1",
        "STATE = {'calls': 0}\ndef cost(c): STATE['calls'] += 1",
        "memo = {}\ndef cost(c): memo[c] = 1",
        "class A:\n    n, log = 0, []\n    def __call__(self, c):\n        self.n += 1\n"
        "        self.log.append(c)\ncost = A()",
    ],
)
def test_but_not_what_the_function_itself_changes(source):
    cost = defined(source)
    before = digest_of(cost)
    cost(1)
    assert digest_of(cost) == before


@pytest.mark.slow
def test_a_changed_partial_argument_is_refused_unless_the_user_vouches_for_it(tmp_path):
    def tune(goal, **options):
        return aad.tune(functools.partial(distance, goal=goal), SPACE, [1, 2], **HERE, out=tmp_path, **options)

    first = tune(2)
    assert tune(2, resume=True) == first
    with pytest.raises(
        aad.InputError, match=r"function code: a value that it reaches has other content.*trust_changes=True"
    ):
        tune(8, resume=True)
    assert tune([1, 3], resume=True, trust_changes=True) == tune([1, 3], resume=True) == first


def test_a_module_that_is_imported_inside_the_function_counts(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(write(tmp_path / "late_helper.py", "GOAL = 1").parent)
    cost = defined("def cost(c):\n    import late_helper\n    return late_helper.GOAL")
    before = digest_of(cost)
    assert cost(0) == 1 and digest_of(cost) == before
    write(tmp_path / "late_helper.py", "GOAL = 2")
    assert digest_of(cost) != before


@pytest.mark.slow
def test_a_refusal_names_the_constant_and_the_instances_method_that_changed(tmp_path):
    source = """
import functools, sys, aad
SCALE = {}
@functools.cache
def goal(): return 2
class Bowl:
    def loss(self, x): return (x - goal()) ** {}
def cost(c, instance, seed): return SCALE * instance.loss(c["x"])
try:
    print(aad.tune(cost, dict(x=aad.Real(0, 9)), [Bowl()], budget=60, workers=1, out="run", resume=SCALE > 1).failures)
except aad.InputError as error:
    print(error)
"""
    scripts = [[sys.executable, "-c", source.format(*numbers)] for numbers in ((1, 2), (3, 4))]
    first, second = (subprocess.check_output(script, cwd=tmp_path, text=True) for script in scripts)
    assert first == "[]\n" and "SCALE has other content" in second and "Bowl.loss has other content" in second


@pytest.mark.slow
def test_a_changed_runner_is_refused(tmp_path):
    inputs = shutil.copytree(ROOT / "tests/release/inputs", tmp_path / "inputs")
    aad_command("tune", "--scenario", inputs / "scenario.txt", "--out", tmp_path / "run")
    write(inputs / "target-runner", (inputs / "target-runner").read_text().replace("0.3", "0.8"))
    assert "runner has other content" in refusal("tune", "--out", tmp_path / "run", "--resume")
    aad_command("tune", "--out", tmp_path / "run", "--resume", "--trust-changes")
    aad_command("tune", "--out", tmp_path / "run", "--resume")


@pytest.mark.slow
def test_a_changed_problem_is_refused_by_the_name_of_its_method(tmp_path):
    source = (ROOT / "tests/release/inputs/knapsack.py").read_text()
    problem, space = (
        write(tmp_path / "mine.py", source),
        write(tmp_path / "space.yaml", "framework: pareto_local_search"),
    )
    words = ["--space", space, "--count", 3, "--test-count", 2, "--evals", 100, "--budget", 60]
    aad_command("tune", problem, *words, "--out", tmp_path / "run")
    for old, new, message in [
        ("weights.sum() // 2", "weights.sum() // 3", "problem code: generate has other content"),
        ("/ 3 + 1", "/ 2 + 1", "problem code: bounds has other content"),
        ("aad.Integer(1, 6,", "aad.Integer(1, 7,", "move 'flip' has other content"),
    ]:
        write(problem, source.replace(old, new))
        assert message in refusal("tune", "--out", tmp_path / "run", "--resume")
    write(problem, source.replace('"packed"', '"items"').replace("Change the wishes", "Alter the wishes"))
    assert "warning" not in aad_command("tune", "--out", tmp_path / "run", "--resume").stderr


@pytest.mark.parametrize(
    "name", ["full", "paper", {"mdabc.limit": [3, 9], "annealing.polish": 0.5, "move.cut": [1, 4]}]
)
@pytest.mark.parametrize("is_old", [False, True])
def test_a_space_is_rebuilt_from_its_data_or_from_the_lines_of_an_old_store(name, is_old):
    space = aad.derive_space("hfsp_vs", name)
    rebuild, stored = (space_from_lines, space.describe()) if is_old else (space_from_data, space_as_data(space))
    rebuilt = rebuild(stored := json.loads(json.dumps(stored)), aad.derive_space("hfsp_vs"))
    assert rebuild(stored, aad.derive_space("pfsp")) is None
    assert list(rebuilt.describe().items()) == list(space.describe().items())
    draws = [[each.sample(rng) for _ in range(50)] for each in (space, rebuilt) for rng in [np.random.default_rng(0)]]
    assert repr(draws[0]) == repr(draws[1]) and repr(rebuilt.complete({})) == repr(space.complete({}))


@pytest.mark.slow
@pytest.mark.parametrize("tuner", ["ifrace", "smac"])
def test_a_run_resumes_in_its_own_space_when_there_are_more_components(tmp_path, tuner):
    space = write(tmp_path / "space.json", {k: v for k, v in SMALL_SPACE.items() if k != "order_crossover"})
    words = ["tune", "hfsp_vs", "--space", space, *QUICK, "--evals", 5000, "--budget", 60, "--tuner", tuner]
    aad_command(*words, "--out", tmp_path / "whole")
    process = start_study(words, tmp_path / "run", trials=5)
    process.send_signal(signal.SIGINT)
    process.wait(60)
    plugin = ROOT / "tests/release/more_components.py"
    said = aad_command("tune", "--out", tmp_path / "run", "--resume", "--plugin", plugin).stderr
    assert "goes on in the space that it stored" in said and "warning" not in said
    assert read_json(tmp_path / "run/best.json") == read_json(tmp_path / "whole/best.json")
    columns = "phase, instance, seed, cost"
    assert sorted(stored_trials(tmp_path / "run", columns)) == sorted(stored_trials(tmp_path / "whole", columns))
    write(space, SMALL_SPACE)
    assert "space choice was" in refusal("tune", "--out", tmp_path / "run", "--resume")


def test_changed_built_in_code_is_one_warning(tmp_path):
    def tune(**options):
        return aad.tune(functools.partial(distance, goal=2), SPACE, [1, 2], **HERE, out=tmp_path, **options)

    tune()
    with Store.reopen(tmp_path) as store:
        store.set_facts(built_in_code={**store.fact("built_in_code"), "aad.tuners": "other"})
    with pytest.warns(
        UserWarning, match=re.escape("built-in code has changed since this run began (aad.tuners)")
    ) as said:
        tune(resume=True)
    assert len(said) == 1
