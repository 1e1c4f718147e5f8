"""The package as users install it."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
from support import QUICK, ROOT, read_json, write

pytestmark = pytest.mark.slow

# There the folder aad hides the installed package. Workers must then run the checkout too.
IN_THE_CHECKOUT = """
import aad
aad.load_problem("pfsp")
print(aad.problems.pfsp.__file__)
here = aad.__file__
differs = lambda *_: float(aad.__file__ != here)
print(*aad.tune(differs, {"x": aad.Real(0, 1)}, [0], budget=9, tuner="random", test_instances=[0]).test_costs)
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_tunes_from_any_folder_and_writes_nothing_into_itself(tmp_path, small_space, source):
    project, environment, quiet = tmp_path / "project", tmp_path / "venv", {"check": True, "capture_output": True}
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "runs", "build", "*.egg-info", "__pycache__"))
    pip = [sys.executable, "-m", "pip"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, project], **quiet)
        package = next(tmp_path.glob("*.whl"))
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
            subprocess.run(["git", *words], cwd=project, **quiet)
        package = f"git+{project.as_uri()}"
    venv.create(environment)
    subprocess.run(
        [*pip, "--python", environment / "bin/python", "install", "--no-deps", "--compile", package], **quiet
    )
    # The dependencies are borrowed, to save minutes; a path in a .pth file does not bring its own editable install.
    site = next(environment.glob("lib/*/site-packages"))
    write(site / "dependencies.pth", sysconfig.get_path("purelib"))
    used = subprocess.check_output([environment / "bin/python", "-c", IN_THE_CHECKOUT], cwd=project, text=True)
    assert used.split() == [str(project / "problems/pfsp/__init__.py"), "0.0"]
    shutil.rmtree(project)
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    before = sorted(site.rglob("*"))
    write(tmp_path / "own/problems/__init__.py", "raise SystemExit('the package of the user was imported')")
    (tmp_path / "empty").mkdir()
    for folder in (tmp_path / "empty", tmp_path / "own"):
        words = ["tune", "problems/hfsp_vs", "--space", small_space, *QUICK, "--budget", 50, "--out", "run"]
        subprocess.run([environment / "bin/aad", *map(str, words)], cwd=folder, **quiet)
        assert read_json(folder / "run/best.json")["framework"] == "mdabc"
    for words in (
        "generate hfsp_vs --template a.csv",
        "solve hfsp_vs a.csv --evals 99 --gantt a.html",
        "new problem b",
    ):
        subprocess.run([environment / "bin/aad", *words.split()], cwd=tmp_path, **quiet)
    assert sorted(site.rglob("*")) == before
    subprocess.run(["chmod", "-R", "u+w", site], check=True)


def test_a_cache_folder_that_cannot_be_written_is_replaced(tmp_path):
    blocked = write(tmp_path / "file", "") / "cache"
    script = "import aad\ndef double(x):\n    return 2 * x\nprint(aad.compile_for(double, 1)(21))"
    assert (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "AAD_CACHE_DIR": str(blocked)})
        == b"42\n"
    )
