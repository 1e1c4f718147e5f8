"""Results in the problem's own units, and gaps to the best known values."""

from types import SimpleNamespace

import pytest
from support import aad_command, refusal, rows_of, write

import aad
from aad.report.content import Table
from aad.report.summary import _caption
from aad.studies.best_known import read_best_known
from aad.tuning.targets import Instance

# Every run ends at the instance's own number, so each table has one right answer.
PROBLEM = """
from typing import NamedTuple
import aad

class Level(NamedTuple):
    top: float

class Flat(aad.Problem):
    name, objectives, maximise = "flat", ("profit",), MAXIMISE
    variables = {"bits": aad.BitVector(3)}
    def read(self, path):
        return Level(float(aad.read_json(path)["top"]))

@aad.component("decoder", problem="flat")
def profit(instance, bits, objectives):
    objectives[0] = instance.top
"""
MOVE = """
import aad

@aad.component("move", problem="flat")
def clear(bits):
    bits[0] = 0
"""
GAP = "gap to best known (%)"
STUDIES = {
    "benchmark": [],
    "tune": ["--tuner", "random", "--budget", 8],
    "compare": ["--tuners", "random", "--budget", 8, "--repeats", 2],
    "assess": ["--tuner", "random", "--budget", 12, "--repeats", 1, "--plugin", "move.py"],
}


def study(folder, command, maximise="()"):
    write(folder / "flat.py", PROBLEM.replace("MAXIMISE", maximise))
    write(folder / "move.py", MOVE)
    write(folder / "shops/a.json", {"top": 110})
    write(folder / "shops/b.json", {"top": 260})
    write(folder / "known.csv", "instance,value\na.json,100\nb.json,200\n")
    words = ["--instances", "shops", "--best-known", "known.csv", "--evals", 20, "--runs", 1, "--out", "run"]
    if command != "benchmark":
        words += ["--test-instances", "shops", "--space", write(folder / "s.json", {"framework": "adaptive_annealing"})]
    return aad_command(command, "flat.py", *words, *STUDIES[command], cwd=folder).stdout


@pytest.mark.slow
@pytest.mark.parametrize("command", STUDIES)
def test_every_study_gives_the_objective_and_its_gap_and_no_measure_of_fronts(command, tmp_path):
    printed, side = study(tmp_path, command), " with" * (command == "assess")
    for row in rows_of(tmp_path / "run/summary.csv"):
        assert (float(row[f"profit{side}"]), float(row[GAP + side])) == pytest.approx((185, 20))
    assert {row["profit"] for row in rows_of(tmp_path / "run/trials.csv")} == {"110.0", "260.0"}
    (tmp_path / "known.csv").unlink()
    aad_command("report", tmp_path / "run")
    for text in (printed, (tmp_path / "run/report.html").read_text(encoding="utf-8")):
        assert GAP in text and not any(word in text for word in ("ypervolume", "IGD", "D-metric"))


@pytest.mark.parametrize(
    ("objectives", "cost", "is_explained"),
    [(["length"], 0.2, False), (["length"], -0.2, True), (["cost"], 0.2, True), ([], -0.2, False)],
)
def test_a_problems_cost_is_explained_if_it_is_negative_or_an_objective_has_its_name(objectives, cost, is_explained):
    instances = {"instances": {"test": ["a"]}, "identity": {"test instances": {"a": "1"}}, "unseen": True}
    data = SimpleNamespace(facts={"objectives": objectives, **instances})
    assert ("on one scale" in _caption(data, Table([], [["default", cost]]))) == is_explained


@pytest.mark.slow
def test_above_the_best_known_a_maximised_objective_has_a_negative_gap(tmp_path):
    study(tmp_path, "benchmark", '("profit",)')
    assert [float(row[GAP]) for row in rows_of(tmp_path / "run/instances.csv")] == pytest.approx([-10, -30])


@pytest.mark.slow
def test_best_known_values_for_generated_instances_are_refused_before_anything_runs(tmp_path):
    known = write(tmp_path / "known.csv", "file,makespan\na.json,5\n")
    assert "give files with --instances" in refusal("tune", "hfsp_vs", "--best-known", known, "--out", tmp_path / "run")
    assert not (tmp_path / "run").exists()


def read(tmp_path, text, files=("a.json", "more/b.json")):
    instances = [Instance(name, None, name, file=name) for name in files]
    subject = SimpleNamespace(training=[], test=instances, objectives=("makespan", "sublots"), catalog=None)
    return read_best_known(write(tmp_path / "known.csv", text), subject)


@pytest.mark.parametrize(
    "text",
    [
        "file,best\na.json,10.5\nmore/b.json,20\nother.json,7\n",
        "\ufefffile;best\r\nA.JSON;10,5\r\n\r\nmore\\b.json;20\r\n",
        "name\tsource\tMakespan\na\tours\t10.5\nb\ttheirs\t20\n",
        "Best known values,,\n\ninstance,n,BKS\na.json,5,10.5\nmore/b.json,6,20\n",
        "# From last year\ndata/a.json,10.5\ndata/more/b.json,20\n",
    ],
)
def test_the_file_may_be_written_in_many_ways(tmp_path, text):
    assert read(tmp_path, text) == {"objective": 0, "values": {"a.json": 10.5, "more/b.json": 20}}


def test_a_heading_may_name_another_objective_and_what_is_left_out_is_said(tmp_path):
    with pytest.warns(UserWarning, match="leave out 1 of the instances, such as more/b.json"):
        assert read(tmp_path, "file,sublots\na.json,4\n") == {"objective": 1, "values": {"a.json": 4}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,best\na.json,ten\n", r"known.csv: .*2.*ten"),
        ("file,best\na.json,1\na.json,2\n", "listed twice"),
        ("file,best\na.json,1,200\n", "has no heading"),
        ("file,best\nc.json,1\n", "none of the instances, such as a.json"),
        ("file,best\nx/a.json,1\ny/a.json,2\n", "could mean the instance a.json"),
        ("file,LB,UB\na.json,1,2\n", "which column has the values is unclear; head it 'makespan'"),
        ("file,best\na,1\na.json,2\n", "could mean the instance a.json"),
        ("file\na.json\n", "expected two columns"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, message):
    with pytest.raises(aad.InputError, match=message):
        read(tmp_path, text)
