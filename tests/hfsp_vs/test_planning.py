"""A planner's way from a spreadsheet to a schedule."""

import csv
import signal
import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest
from shop_rules import check_solution, shop_from
from support import AAD, aad_command, read_json, refusal, write

from aad import InputError
from aad.files.writing import replacing
from aad.problems.hfsp_vs.output.timeline import bars_of

NAMES = ["<script>alert(1)</script>", "=1+1", "批次$一$", "Caps"]
SHOP = {
    "name": "<b>shop</b>",
    "machines": [2, 1],
    "max_sublots": 5,
    "lots": [
        {"name": name, "units": 20 + 10 * index, "unit_time": [2.5, 1], "setup": [5, 3], "transport": [2]}
        for index, name in enumerate(NAMES)
    ],
}
SOLVE = ["solve", "problems/hfsp_vs", "shop.json", "--evals", 100_000]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    write(folder / "shop.json", SHOP)
    outputs = [f"--gantt=plan.{end}" for end in ("png", "svg", "html")] + [
        "--schedule=plan.csv",
        "--schedule=plan.xlsx",
    ]
    printed = aad_command(*SOLVE, "--max-sublots", 12, "--out", "result.json", *outputs, cwd=folder).stdout
    return folder, read_json(folder / "result.json"), printed


def test_the_front_is_printed_with_its_bound_and_the_pick_keeps_the_cap(solved):
    _, result, printed = solved
    for solution in result["solutions"]:
        check_solution(SHOP, solution)
    allowed = [each["objectives"] for each in result["solutions"] if each["objectives"]["sublots"] <= 12]
    assert result["solutions"][result["picked"]]["objectives"] == allowed[0]
    assert "<- picked" in printed and f"Lower bound on makespan: {result['lower_bound']}" in printed


def test_tables_have_a_row_for_each_setup_and_sublot_and_names_stay_text(solved):
    folder, result, _ = solved
    rows = list(csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 8 + result["solutions"][result["picked"]]["objectives"]["sublots"]
    assert {row["lot"] for row in rows} == {*NAMES, "'=1+1"} - {"=1+1"}
    cells = openpyxl.load_workbook(folder / "plan.xlsx").active["C"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}


def test_pictures_are_well_formed(solved):
    assert (solved[0] / "plan.png").read_bytes().startswith(b"\x89PNG")
    tree = ElementTree.parse(solved[0] / "plan.svg")
    assert "批次$一$" in {element.text for element in tree.iter()}


def test_the_critical_path_runs_from_the_start_to_the_makespan(solved):
    shop = shop_from(SHOP)
    for solution in solved[1]["solutions"]:
        path = [bar for bar in bars_of(shop, solution) if bar.critical]
        transports = 2 * shop.ticks * (len({bar.stage for bar in path}) - 1)
        assert sum(bar.end - bar.start for bar in path) + transports == solution["objectives"]["makespan"] * shop.ticks


@pytest.mark.slow
def test_clicking_a_point_of_the_page_shows_its_chart(solved, open_page):
    folder, result, _ = solved
    page = open_page(folder / "plan.html")
    assert page.inner_text("h1") == SHOP["name"]
    for index in (0, len(result["solutions"]) - 1):
        page.locator(".point").nth(index).click()
        objectives = result["solutions"][index]["objectives"]
        assert page.inner_text("#summary") == "makespan {makespan}, sublots {sublots}".format(**objectives)
        assert (page.locator(".sublot").count(), page.locator(".setup").count()) == (objectives["sublots"], 8)
        assert page.locator(".critical").count() > 0
    shown = set()
    for bar in page.locator(".sublot").all():
        bar.hover()
        shown.add(page.inner_text("#tip").splitlines()[0])
    assert shown == set(NAMES)


@pytest.mark.slow
def test_a_deadline_picks_the_fewest_sublots_and_a_missed_one_loses_nothing(solved):
    folder, result, _ = solved
    wanted = result["solutions"][2]["objectives"]
    aad_command(*SOLVE, "--deadline", wanted["makespan"], "--out", "second.json", cwd=folder)
    assert read_json(folder / "second.json")["picked"] == 2
    message = refusal(*SOLVE, "--deadline", wanted["makespan"], "--max-sublots", 8, "--out", "third.json", cwd=folder)
    assert "no point" in message and read_json(folder / "third.json")["solutions"] == result["solutions"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--out", "missing/result.json"], "does not exist"),
        (["--out", "shop.json"], "already an input"),
        (["--gantt", "plan.doc"], ".png or .svg or .html"),
        (["--max-sublots", "3"], "sublots cannot be below 8"),
        (["--at-most", "sublots=3"], "sublots cannot be below 8"),
        (["--at-most", "sublot=15"], "did you mean 'sublots'"),
        (["--deadline", "0"], "no solution has makespan at most 0"),
        (["--deadline", "nan"], "must be a finite number"),
        (["--at-most", "sublots"], "expected NAME=VALUE"),
        (["--at-most", "sublots=few"], "--at-most sublots=few: 'few' is not a number"),
        (["--deadline", "900", "--knee"], "--knee cannot be combined with --deadline"),
        (["--deadline", "900", "--objective", "flow_time"], "--deadline: for hfsp_vs, unknown objective 'makespan'"),
        (["--objective", "tardiness"], "needs due dates"),
        (["--config", "papre"], "did you mean 'paper'"),
    ],
)
def test_bad_requests_are_refused_before_the_search(solved, words, message):
    said = refusal("solve", "hfsp_vs", "shop.json", "--seconds", 3000, *words, cwd=solved[0])
    assert message in said and "searching" not in said


@pytest.mark.slow
@pytest.mark.parametrize(("method", "sign"), [([], b"searching"), (["--exact"], b"solving exactly:")])
def test_ctrl_c_keeps_the_front_so_far(solved, method, sign):
    hard = {**SHOP, "max_sublots": 30, "lots": [{**lot, "name": None} for lot in SHOP["lots"] * 3]}
    hard["lots"] = [{**lot, "unit_time": [2.5 + index % 3, 1 + index % 2]} for index, lot in enumerate(hard["lots"])]
    write(solved[0] / "hard.json", hard)
    words = [*AAD, "solve", "hfsp_vs", "hard.json", *method, "--seconds", "100", "--out", "stopped.json"]
    with subprocess.Popen(words, cwd=solved[0], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        next(line for line in process.stderr if line.startswith(sign))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    result = read_json(solved[0] / "stopped.json")
    assert result["interrupted"]
    check_solution(hard, result["solutions"][0])


@pytest.mark.parametrize(
    ("error", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError("disk full"), InputError)]
)
def test_an_interrupted_write_leaves_the_old_file_and_no_other(tmp_path, error, seen):
    path = write(tmp_path / "plan.csv", "old")
    with pytest.raises(seen), replacing(path) as draft:
        draft.write_text("half")
        raise error
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("plan.csv", "old")]
