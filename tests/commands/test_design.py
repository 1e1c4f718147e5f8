"""With nothing of the user's, a tuning of a built-in problem designs from nothing, and says so on one screen."""

import math
import shlex
import sqlite3
from contextlib import closing

import pytest
from support import QUICK, ROOT, aad_command, read_json, rows_of, stored_trials, write

import aad
from aad.cli.studies.steps import set_up_tuning
from aad.introspection.origins import is_ours
from aad.problems.hfsp_vs import presets
from aad.registry.components import REGISTRY
from aad.studies.options import Options
from aad.tuning.store import Store

FEW = {"set": "small", "count": 2, "test_count": 1}


@pytest.fixture(autouse=True)
def without_other_tests_components():
    strangers = [each for each in REGISTRY if not is_ours(each.function)]
    REGISTRY[:] = [each for each in REGISTRY if is_ours(each.function)]
    yield
    REGISTRY.extend(strangers)


def plan_of(problem="hfsp_vs", **options):
    return set_up_tuning(Options(problem, **{**FEW, **options}), None)[1]


def test_the_bare_command_has_no_start_and_falls_back_on_the_default():
    plan = plan_of()
    assert (plan.tuner, plan.start, list(plan.initial), plan.falls_back) == ("thompson", None, [], True)
    assert plan_of("pfsp", set=None).is_design and not plan_of(from_scratch=True).falls_back


@pytest.mark.parametrize("options", [{"setting": ["firstTest=3"]}, {"tuner": "ifrace"}, {"budget": 47}])
def test_a_lone_setting_and_a_tiny_budget_go_to_ifrace(options):
    plan = plan_of(**options)
    assert (plan.tuner, plan.budget, plan.start) == ("ifrace", options.get("budget", 1200), None)


@pytest.mark.parametrize("flag", ["plugin", "instances", "test_instances", "like", "space", "option", "start"])
def test_anything_of_the_users_starts_from_the_default(flag, tmp_path, hfsp):
    hfsp.write(hfsp.template(), shop := tmp_path / "shop.json")
    values = {
        "plugin": [str(write(tmp_path / "nothing.py", "import aad"))],
        "space": str(write(tmp_path / "space.json", {"framework": "annealing"})),
        "option": ["sublots=equal"],
        "start": ["paper"],
    }
    plan = plan_of(**{flag: values.get(flag, str(shop))}, set=None)
    assert plan.tuner == "ifrace" and plan.start["framework"] == "annealing" and plan.falls_back


@pytest.mark.slow
def test_the_shipped_default_has_no_say_in_a_design(tmp_path, monkeypatch):
    shared = {"budget": 56, "evaluations": 100, "tuner": "thompson", "workers": 0, "quiet": True}
    aad.tune("hfsp_vs", out=tmp_path / "shipped", **shared)
    monkeypatch.setattr(presets, "tuned", lambda objective: {"framework": "nsga2"})
    aad.tune("hfsp_vs", out=tmp_path / "other", **shared)
    shipped, other = ([each[:6] for each in aad.read_trials(tmp_path / name)] for name in ("shipped", "other"))
    assert shipped[:48] == other[:48] and shipped[47][0] == "tune" and shipped != other


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    return folder / "run", aad_command("tune", "problems/hfsp_vs", *QUICK, "--budget", 96, "--out", "run", cwd=folder)


@pytest.mark.slow
def test_the_ending_fits_one_screen_and_its_commands_work(designed, hfsp):
    run, done = designed
    assert "from nothing" in done.stderr and "thompson designed from nothing" in done.stdout
    assert "best makespan" in done.stdout and "--like FILE" in done.stdout
    assert sum(math.ceil(len(line) / 100) or 1 for line in done.stdout.splitlines()) <= 30
    hfsp.write(hfsp.template(), run.parent / "shop.json")
    commands = [shlex.split(line)[1:] for line in done.stdout.splitlines() if line.startswith("  aad ")]
    for words in commands:
        words = ["shop.json" if word == "INSTANCE" else word for word in words]
        aad_command(*words, *["--evals", 99] * (words[0] == "solve"), cwd=run.parent)
    assert read_json(run.parent / "FOLDER/configuration.json") == read_json(run / "designed.json")


@pytest.mark.slow
def test_the_first_screen_of_the_page_answers_four_questions(designed, open_page):
    page = open_page(designed[0] / "report.html")
    first = page.inner_text(".summary")
    for words in ("What won?", "By how much?", "paper", "default", "What mattered?", "Which command uses it?"):
        assert words in first
    box = page.locator(".summary").bounding_box()
    assert box["y"] + box["height"] < 800 and page.locator(".summary img").count() == 1


@pytest.mark.slow
def test_short_runs_are_stored_with_their_length_and_objectives(designed):
    rows = rows_of(designed[0] / "trials.csv")
    assert {row["length"] for row in rows if row["phase"] == "tune"} == {"0.25", "0.5", "1.0"}
    assert {row["length"] for row in rows if row["phase"] == "test"} == {"1.0"}
    assert all(float(row["best makespan"]) > 500 and float(row["best sublots"]) >= 6 for row in rows)
    with closing(sqlite3.connect(designed[0] / "run.sqlite")) as database:
        query = "SELECT instance / 6, MAX(json_extract(detail, '$.evaluations')) FROM trials WHERE phase = 'tune'"
        assert database.execute(f"{query} GROUP BY 1").fetchall() == [(0, 300), (1, 150), (2, 75)]


@pytest.mark.slow
def test_a_design_goes_on_with_its_own_tuner(designed):
    before = set(stored_trials(designed[0]))
    said = aad_command("tune", "--out", designed[0], "--resume", "--budget", 200).stderr
    assert "tuning with thompson" in said and "from nothing" in said
    assert {each for each in before if each[0] == "tune"} < set(stored_trials(designed[0]))
    with Store.read(designed[0]) as store:
        default, challenger = store.fact("baselines")["default"], store.fact("challenger")
        assert default not in {trial.configuration for trial in store.trials("tune")}
        assert {default, challenger} <= {trial.configuration for trial in store.trials("long")}


@pytest.mark.slow
def test_a_run_from_before_spans_goes_on_with_its_cost(tmp_path):
    plugin = ROOT / "examples/new_crossover.py"
    space = write(tmp_path / "space.json", {"framework": "nsga2", "order_crossover": ["riffle", "OX"], "move.*": 1})
    words = ["assess", "hfsp_vs", "--plugin", plugin, "--space", space, "--set", "small", "--count", 2, "--budget", 9]
    words += ["--tuner", "random", "--repeats", 1, "--test-count", 1, "--out", tmp_path / "run"]
    aad_command(*words)
    with Store.reopen(tmp_path / "run") as store:
        store.set_facts(identity={k: v for k, v in store.fact("identity").items() if k != "cost by spans"})
    (tmp_path / "run/without-1/run.sqlite").unlink()
    for name in ("best.json", "designed.json"):
        (tmp_path / "run/without-1" / name).unlink()
    with Store.reopen(tmp_path / "run/with-1") as store:
        store.set_facts(identity={k: v for k, v in store.fact("identity").items() if k != "cost by spans"})
    aad_command(*words, "--resume")
    with Store.read(tmp_path / "run/without-1") as store:
        assert store.fact("identity")["cost by spans"] is False
