"""The manual's examples run, its site builds, and its search knows the field's words."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import ROOT, aad_command, write
from warm_start import run_warm

pytestmark = pytest.mark.slow

OUTSIDE = [ROOT / "README.md", ROOT / "CONTRIBUTING.md"]
WRITTEN = [
    page for page in sorted((ROOT / "docs").rglob("*.md")) if "`make reference` writes" not in page.read_text("utf-8")
]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
FIELD_WORDS = (
    *("lot streaming", "metaheuristic", "hyper-heuristic", "acceptance criterion", "scalarisation"),
    *("unrelated machines", "sequence-dependent setups"),
)

FEW = ["--evals", "300", "--count", "3", "--runs", "1"]
SMALLER = {
    "tune": [*FEW, "--test-count", "2", "--budget", "180"],
    "compare": [*FEW, "--test-count", "2", "--budget", "45", "--repeats", "1"],
    "assess": [*FEW, "--test-count", "2", "--budget", "180", "--repeats", "1"],
    "benchmark": FEW,
    "ablate": ["--sample", "1"],
    "invent": ["--budget", "500", "--test-count", "8"],
    "solve": ["--seconds", "0.2"],
}


def shrunk(words):
    """Of an option that is given twice, the last counts."""
    if "--time-factor" in words:
        return [*words, "--time-factor", "0.01", "--budget", "200", "--count", "3", "--test-count", "1", "--runs", "1"]
    return words if {"--scenario", "--exact"} & set(words) else [*words, *SMALLER.get(words[0], [])]


def examples_of(page):
    return [each for each in BLOCK.findall(page.read_text("utf-8")) if each[0] or each[1] in ("bash", "python")]


@pytest.mark.parametrize("page", [*filter(examples_of, OUTSIDE + WRITTEN)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    ran = 0
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for name, language, text in examples_of(page):
        if name:
            write(tmp_path / name, text)
            continue
        lines = [["python", write(tmp_path / "example.py", text)]] if language == "python" else None
        for program, *words in lines or (shlex.split(line, comments=True) for line in text.splitlines()):
            if program == "aad":
                aad_command(*shrunk(words), cwd=tmp_path)
            else:
                done = run_script(words, tmp_path, fresh=language == "bash")
                assert program == "python" and done.returncode == 0, done.stderr
            ran += 1
    assert ran


def run_script(words, folder, fresh):
    """An exported algorithm brings its own aad, so it needs a Python that has not imported ours."""
    if fresh:
        return subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)
    return run_warm(words, folder)


@pytest.mark.parametrize("page", OUTSIDE, ids=lambda page: page.name)
def test_links_of_the_pages_outside_the_site_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert targets and [target for target in targets if not (page.parent / target).exists()] == []


def test_the_generated_pages_are_up_to_date():
    done = run_warm([ROOT / "docs/_generate/__main__.py", "--check"])
    assert done.returncode == 0, done.stderr
    listed = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    public = [path.parent.name for path in ROOT.glob("aad/*/__init__.pyi")]
    assert public and [name for name in public if f"These are in `aad.{name}`" not in listed] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in WRITTEN if page.stem != "figures") < 25_000


def built(source, out):
    words = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", source, out]
    return subprocess.run(words, capture_output=True, text=True)


def test_the_site_builds_and_finds_the_words_of_the_field(tmp_path, open_page):
    done = built(ROOT / "docs", tmp_path)
    assert done.returncode == 0, done.stderr
    page = open_page(tmp_path / "search.html", within=tmp_path)
    for words in FIELD_WORDS:
        page.goto(f"{(tmp_path / 'search.html').as_uri()}?q={words}")
        page.wait_for_function("document.querySelector('.search-summary')?.textContent.length > 20")
        assert page.locator("ul.search li").count() >= 2, words


def test_a_broken_link_fails_the_build(tmp_path):
    shutil.copy(ROOT / "docs/conf.py", write(tmp_path / "in/index.md", "# A\n[a](gone.md) [b](index.md#lost)").parent)
    done = built(tmp_path / "in", tmp_path / "out")
    assert done.returncode and "gone" in done.stderr and "lost" in done.stderr
