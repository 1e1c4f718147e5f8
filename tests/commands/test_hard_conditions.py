"""A full disk, a kill at the wrong moment, very large results, and names with odd characters."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from xml.etree import ElementTree

import openpyxl
import pytest
from support import AAD, aad_command, read_json, refusal, stored_trials, write

from aad.files import documents
from aad.solving.saved_result import SavedResult
from aad.tuning.store import Store

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="needs sh and limits on files")]

ODD = "a\ufffeb\x0bc\x1b[2Jd\x9be"
SHOP = {
    "name": ODD,
    "machines": [1, 1],
    "max_sublots": 2,
    "lots": [{"name": ODD, "units": 2, "unit_time": [3, 3], "due": 1}],
}


@pytest.fixture
def scenario(tmp_path):
    for number in range(6):
        write(tmp_path / f"instances/{number}", str(number))
    write(tmp_path / "parameters.txt", 'x "" r (0,1)')
    write(tmp_path / "run.sh", "#!/bin/sh\necho $5\n").chmod(0o755)
    lines = 'parameterFile="parameters.txt"', 'targetRunner="run.sh"', 'trainInstancesDir="instances"'
    return ["--scenario", write(tmp_path / "scenario.txt", "\n".join([*lines, "maxExperiments=100"]))]


def on_a_full_disk(most_bytes, *words, **environment):
    import resource

    done = subprocess.run(
        [*AAD, *map(str, words)], capture_output=True, text=True, timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes,) * 2),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **environment},
    )  # fmt: skip
    assert done.returncode == 2 and "Traceback" not in done.stderr
    (message,) = (line for line in done.stderr.splitlines() if line.startswith("error"))
    return message


@pytest.mark.parametrize("is_made", [False, True])
def test_a_store_whose_making_was_cut_short_holds_no_run(scenario, tmp_path, is_made):
    for name, again in (("resumed", ["--resume"]), ("anew", [])):
        write(tmp_path / name / "run.sqlite", "")
        if is_made:
            Store.create(tmp_path / name).__exit__(None, None, None)
        assert "holds no run" in refusal("report", tmp_path / name)
        aad_command("tune", *scenario, "--out", tmp_path / name, *again)
        assert len(stored_trials(tmp_path / name)) > 50


def test_another_programs_database_is_not_taken_for_an_empty_store(scenario, tmp_path):
    with closing(sqlite3.connect(write(tmp_path / "run/run.sqlite", ""))) as database:
        database.execute("CREATE TABLE orders (name)")
    assert "holds a run already" in refusal("tune", *scenario, "--out", tmp_path / "run")


def test_a_full_disk_names_the_store_and_the_study_goes_on(scenario, tmp_path):
    words = ["tune", *scenario, "--out", tmp_path / "run"]
    assert f"{tmp_path / 'run/run.sqlite'}: cannot write" in on_a_full_disk(200_000, *words)
    aad_command(*words, "--resume")
    assert (tmp_path / "run/best.json").exists()


def test_a_full_disk_names_the_workbook_or_the_cache(tmp_path):
    solve = ["solve", "hfsp_vs", write(tmp_path / "shop.json", SHOP), "--evals", 50]
    aad_command(*solve, "--out", tmp_path / "plan.json")
    pick = ["pick", tmp_path / "plan.json", "--schedule", tmp_path / "plan.xlsx"]
    assert "plan.xlsx: cannot write" in on_a_full_disk(1000, *pick)
    assert "mine: cannot write" in on_a_full_disk(8000, *solve, AAD_CACHE_DIR=str(tmp_path / "mine"))


def test_a_result_is_read_with_more_values_than_a_typed_file_may_have(tmp_path):
    result = {"problem": "p", "solutions": [{"objectives": {"cost": 1}, "times": [0] * 2 * documents.MAX_JSON_VALUES}]}
    assert SavedResult(write(tmp_path / "result.json", result)).content == result


def test_odd_characters_spoil_no_file_and_reach_no_terminal(tmp_path):
    files = ["--chart", tmp_path / "a.svg", "--schedule", tmp_path / "a.xlsx", "--out", tmp_path / "a.json"]
    done = aad_command("solve", "hfsp_vs", write(tmp_path / "shop.json", SHOP), "--evals", 50, *files)
    said = done.stdout + done.stderr + refusal("solve", "hfsp_vs", tmp_path / f"{ODD}.json")
    assert said.count("[2Jd") > 1 and not set(said) & set("\ufffe\x0b\x1b\x9b")
    assert "[2Jd" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "[2Jd" in str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx")])
    assert json.dumps(ODD) in json.dumps(read_json(tmp_path / "a.json"))
