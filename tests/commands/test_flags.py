"""The flags that problems declare for `aad solve` are short for generic ones, and serve any problem."""

import os

import pytest
from support import ROOT, aad_command, read_json, write

pytestmark = pytest.mark.slow

DRAWING = """
    chart_suffixes = (".txt",)

    def chart(self, instance, result, picked, path):
        path.write_text(str(picked))

    def size("""


def with_flags(folder, declared):
    """Return an environment in which a stranger's package declares these flags."""
    write(folder / "strangers_flags.py", f"import aad\nFLAGS = {declared}\n")
    write(folder / "strangers-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: strangers\nVersion: 1\n")
    write(folder / "strangers-1.dist-info/entry_points.txt", "[aad.flags]\nstrangers = strangers_flags:FLAGS\n")
    return {**os.environ, "PYTHONPATH": str(folder)}


def test_a_declared_cap_picks_what_at_most_picks_and_the_tighter_of_two_counts(tmp_path, hfsp):
    hfsp.write(hfsp.template(), tmp_path / "shop.json")
    environment, picks = with_flags(tmp_path, '[aad.CapFlag("--trips", "sublots", "N", "Few trips.")]'), []
    for words in (["--max-sublots", 15], ["--at-most", "sublots=15", "--max-sublots", 30], ["--trips", 15], []):
        solve = ["solve", "hfsp_vs", "shop.json", "--evals", 100_000, "--out", "result.json"]
        aad_command(*solve, *words, cwd=tmp_path, env=environment)
        result = read_json(tmp_path / "result.json")
        picks.append(result["solutions"][result["picked"]]["objectives"]["sublots"])
    assert picks[0] == picks[1] == picks[2] <= 15 < picks[3]


def test_the_flags_of_the_flow_shops_still_serve_a_users_problem(tmp_path):
    source = (ROOT / "tests/own_order.py").read_text()
    write(tmp_path / "mine.py", source.replace('"tardiness"', '"makespan"').replace("\n    def size(", DRAWING))
    write(tmp_path / "a.json", {"time": [1, 2], "due": [1, 1], "weight": [1, 1]})
    words = ["--evals", 9, "--deadline", 99, "--gantt", "one.txt", "--chart", "other.txt"]
    aad_command("solve", "mine.py", "a.json", *words, cwd=tmp_path)
    assert (tmp_path / "one.txt").read_text() == (tmp_path / "other.txt").read_text() == "0"


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ('[aad.ChartFlag("--seed", "")]', "--seed is left out, as aad solve has that flag already"),
        ('[aad.ChartFlag("--deadline", "")]', "--deadline is left out"),
        ('[aad.ChartFlag("map", "")]', "'map' is left out; name it like --some-flag"),
        ('["--map"]', "it must name a list of aad.CapFlag and aad.ChartFlag"),
        ("missing", "NameError"),
    ],
)
def test_a_faulty_declaration_gets_one_warning_from_solve_alone(tmp_path, declared, message):
    environment = with_flags(tmp_path, declared)
    done = aad_command("solve", "--help", env=environment)
    assert message in done.stderr and "strangers_flags:FLAGS" in done.stderr and done.stderr.count("\n") == 1
    assert "--deadline T" in done.stdout and aad_command("tune", "--help", env=environment).stderr == ""
