"""An exported folder works without the run, the user's files and an installed aad."""

import inspect
import shutil
import subprocess
import sysconfig
import venv

import pytest
from support import ROOT, aad_command, read_json, refusal, write

from aad.export.methods import bibliography, references
from aad.export.sources import needed_files
from aad.introspection.docstrings import read_docstring
from aad.introspection.origins import is_ours
from aad.registry.plugins import catalog_of, load_problem

PROBLEM = """
from pathlib import Path
from typing import NamedTuple

import aad
from helper import FACTOR

OFFSET = float(Path(__file__).with_name("offset.txt").read_text())

class Goal(NamedTuple):
    bits: int

class Ones(aad.Problem):
    name, objectives = "ones", ("ones",)
    variables = {"bits": aad.BitVector(lambda goal: goal.bits)}
    def read(self, path):
        return Goal(aad.read_json(path)["bits"])
    def generate(self, rng, set_name, index):
        return Goal(5 + index)

@aad.component("decoder", problem="ones")
def count(bits, objectives):
    objectives[0] = OFFSET + FACTOR * bits.sum()
"""
MOVE = '''
import aad

@aad.component("move", problem="ones")
def clear(bits, rng):
    """Clear a bit.

    Source: our own notes.
    """
    bits[aad.below(rng, len(bits))] = 0
'''


@pytest.fixture
def work(tmp_path):
    """A user's folder with a finished run in it."""
    folder = tmp_path / "work"
    files = {"ones.py": PROBLEM, "helper.py": "FACTOR = 3", "offset.txt": "7", "move.py": MOVE, "private.txt": "no"}
    for name, text in files.items():
        write(folder / name, text)
    space = write(folder / "space.json", {"framework": "adaptive_annealing", "move.clear": 4})
    words = ["--plugin", "move.py", "--space", space, "--tuner", "random", "--budget", 8, "--evals", 50, "--count", 2]
    aad_command("tune", "ones.py", *words, "--test-count", 2, "--out", "run", cwd=folder)
    return folder


@pytest.mark.slow
def test_the_folder_solves_alone_and_describes_its_methods(work, tmp_path):
    assert "warning" not in aad_command("export", "run", "--out", tmp_path / "gift", cwd=work).stderr
    best, gift = read_json(work / "run/best.json"), (tmp_path / "gift").rename(tmp_path / "moved gift")
    shutil.rmtree(work)
    # The dependencies are borrowed, to save minutes; a path in a .pth file does not bring its own editable install.
    venv.create(tmp_path / "venv")
    write(next(tmp_path.glob("venv/lib/*/site-packages")) / "dependencies.pth", sysconfig.get_path("purelib"))
    python, elsewhere = tmp_path / "venv/bin/python", write(tmp_path / "elsewhere/i.json", {"bits": 9}).parent
    assert subprocess.run([python, "-c", "import aad"], cwd=elsewhere, capture_output=True).returncode
    subprocess.run(
        [python, gift / "solve.py", "i.json", "--seconds", "0.2", "--out", "r.json"], cwd=elsewhere, check=True
    )
    result = read_json(elsewhere / "r.json")
    assert result["configuration"] == best and result["solutions"][0]["objectives"] == {"ones": 7}
    assert {path.name for path in (gift / "plugins").glob("*.*")} == {"ones.py", "helper.py", "offset.txt", "move.py"}
    wanted = (gift / "requirements.txt").read_text().split()
    assert all("==" in each and not each.startswith("aad") for each in wanted) and any("numba" in e for e in wanted)
    methods = (gift / "methods.md").read_text(encoding="utf-8")
    assert "Clear a bit" in methods and "made 8 runs" in methods and "- our own notes." in methods
    assert "default, as far as its space allowed" in methods and "share only their names" in methods
    assert str(tmp_path) not in methods + (gift / "settings.json").read_text()


@pytest.mark.slow
def test_nothing_is_overwritten_and_edited_or_missing_code_is_named(work):
    assert "exists already" in refusal("export", "run", "--out", ".", cwd=work)
    assert "holds no run" in refusal("export", ".", "--out", "gift", cwd=work)
    write(work / "move.py", MOVE.replace("= 0", "= 1"))
    assert "not the one that was tuned" in refusal("export", "run", "--out", "gift", cwd=work)
    (work / "move.py").unlink()
    assert "give each with --plugin" in refusal("export", "run", "--out", "gift", cwd=work)
    assert not (work / "gift").exists() and not list(work.glob(".aad-*"))
    write(work / "offset.txt", "7")
    write(work / "run/best.json", "{")
    done = aad_command("export", "run", "--out", "gift", "--plugin", write(work / "kept/move.py", MOVE), cwd=work)
    assert "offset.txt: it is newer than the run" in done.stderr and "best.json: it was edited" in done.stderr
    assert read_json(work / "gift/configuration.json")["move.clear"] == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "message"),
    [("tune", None), ("tune-unfinished", "unfinished"), ("benchmark", "only a tuning"), ("scenario", "a program")],
)
def test_runs_of_the_first_release(name, message, tmp_path):
    run = ROOT / "tests/release/f1908a6" / name
    words = ["export", shutil.copytree(run, tmp_path / name), "--out", tmp_path / "gift"]
    if message:
        assert message in refusal(*words)
    else:
        aad_command(*words)
        assert read_json(tmp_path / "gift/configuration.json") == read_json(run / "best.json")


def test_a_file_outside_the_codes_folder_is_left_out_with_a_warning(tmp_path):
    write(tmp_path / "far.txt", "1")
    plugin = write(tmp_path / "code/plugin.py", "open('../far.txt')")
    with pytest.warns(UserWarning, match=r"line 1: \.\./far.txt is not exported"):
        assert needed_files([plugin]) == {plugin}


@pytest.mark.parametrize("problem", ["hfsp_vs", "pfsp"])
def test_every_work_that_a_built_in_component_cites_has_a_full_reference(problem):
    components = catalog_of(load_problem(problem)).components
    sources = [
        read_docstring(inspect.getdoc(each.function) or "").source for each in components if is_ours(each.function)
    ]
    cited = references(source for source in sources if "(" in source)
    assert len(cited) > 5 and set(cited) <= set(bibliography().values())
