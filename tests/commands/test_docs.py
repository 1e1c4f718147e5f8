"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex

import pytest
from support import ROOT, aad_command, write
from warm_start import run_warm

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)

FEW = ["--evals", "300", "--count", "3", "--runs", "1"]
SMALLER = {
    "tune": [*FEW, "--test-count", "2", "--budget", "180"],
    "compare": [*FEW, "--test-count", "2", "--budget", "45", "--repeats", "1"],
    "assess": [*FEW, "--test-count", "2", "--budget", "180", "--repeats", "1"],
    "benchmark": FEW,
    "ablate": ["--sample", "1"],
    "solve": ["--seconds", "0.2"],
}


def shrunk(words):
    """Of an option that is given twice, the last counts."""
    if "--time-factor" in words:
        return [*words, "--time-factor", "0.01", "--budget", "200", "--count", "3", "--test-count", "1"]
    if {"--scenario", "--resume", "--exact"} & set(words) or ("--seconds" in words and words[0] != "solve"):
        return words
    return [*words, *SMALLER.get(words[0], [])]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```bash" in page.read_text("utf-8") or page.stem == "functions"],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path):
    ran = 0
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            write(tmp_path / name, text)
        elif language == "python":
            done = run_warm([write(tmp_path / "example.py", text)], tmp_path)
            assert done.returncode == 0, done.stderr
            ran += 1
        elif language == "bash":
            for line in text.splitlines():
                program, *words = shlex.split(line, comments=True)
                assert program == "aad"
                aad_command(*shrunk(words), cwd=tmp_path)
                ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_reference_is_what_the_docstrings_make():
    made = runpy.run_path(str(ROOT / "docs/make_reference.py"))
    assert made["reference"]() == made["PAGE"].read_text(encoding="utf-8"), "run make reference"
    public = [path.parent.name for path in ROOT.glob("aad/*/__init__.pyi")]
    assert public and {f"aad.{name}" for name in public} <= made["MODULES"].keys()
