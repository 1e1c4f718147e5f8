"""Every output tells of late lots, and the page lets a planner follow one."""

import csv

import numpy as np
import openpyxl
import pytest
from shop_rules import shop_from
from support import aad_command, read_json, write

import aad
from aad.problems.hfsp_vs.output.labels import label, telling_parts

SHOP = """max sublots,2
start date,2027-01-04 08:00
time unit,hours

stage,machine
Cut,=Saw
Sew,Line

lot,units,Cut,Sew,due,customer
PO-2027-0001,2,1,4,2027-01-08,"<b>North, ""Ltd""</b>"
PO-2027-0002,2,4,1,2027-01-04 12:00,=1+1
PO-2027-0003,1,-,1,,

days,from,to
Mon-Fri,08:00,16:00
"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("late") / "shop.csv", SHOP).parent
    outputs = [
        "--gantt=plan.svg",
        "--gantt=plan.html",
        "--schedule=plan.csv",
        "--schedule=plan.xlsx",
        "--out=plan.json",
    ]
    words = ["solve", "hfsp_vs", "shop.csv", "--evals", 5000, "--max-sublots", 5, *outputs]
    return folder, aad_command(*words, cwd=folder).stdout


def test_every_output_names_the_late_lot(solved):
    folder, printed = solved
    said = "1 of 2 lots is late: PO-2027-0002 by 1 d."
    assert said in printed and "--objective tardiness" in printed and said in (folder / "plan.svg").read_text()
    result = read_json(folder / "plan.json")
    assert result["solutions"][result["picked"]]["late"] == [
        {"lot": 1, "name": "PO-2027-0002", "end": 28, "due": 4, "lateness": 24}
    ]
    rows = list(csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert {(row["lot"][-1], row["due"], row["lateness (hours)"]) for row in rows} == {
        ("1", "2027-01-08", "0"),
        ("2", "2027-01-04 12:00:00", "24"),
        ("3", "", ""),
    }


def test_the_workbook_has_a_sheet_by_lot_with_filters_and_the_planners_columns(solved):
    book = openpyxl.load_workbook(solved[0] / "plan.xlsx")
    assert (
        book.sheetnames == ["Schedule", "Lots", "Summary", "Machines", "Understood"]
        and book["Lots"].auto_filter.ref
        and book.active.auto_filter.ref
    )
    late = dict(zip(*(list(book["Lots"].values)[row] for row in (0, 2))))
    assert (f"{late['finish']:%a %H:%M}", late["late"], late["days late"], late["customer"]) == (
        "Tue 12:00",
        "yes",
        1,
        "=1+1",
    )
    assert "f" not in {cell.data_type for sheet in book for row in sheet.rows for cell in row}


@pytest.mark.slow
def test_the_page_finds_a_lot_draws_its_date_and_downloads_the_clicked_schedule(solved, open_page):
    folder = solved[0]
    page = open_page(folder / "plan.html")
    assert "PO-2027-0002 by 1 d" in page.inner_text("#lateness") and page.locator(".closed").count() == 2
    assert page.locator("#lots tr.late").inner_text().split()[0] == "PO-2027-0002"
    page.fill("#find", "north")
    assert page.locator(".sublot.found").count() == 2 and page.locator(".sublot.faint").count() == 3
    page.locator(".sublot.faint").first.click()
    assert page.input_value("#find") == "PO-2027-0002" and page.locator("line.due.missed").count() == 1
    page.locator(".point").first.click()
    with page.expect_download() as download:
        page.click("#download")
    aad_command("pick", "plan.json", "--max-sublots", 99, "--schedule", "first.csv", cwd=folder)
    assert download.value.path().read_text("utf-8-sig") == (folder / "first.csv").read_text("utf-8-sig")


@pytest.mark.parametrize(
    ("room", "labels"), [(3, ["011", "012", "Rus", "Tee", "Top"]), (8, ["…0011", "…0012", "Rush", "…Tee", "…Top"])]
)
def test_a_label_keeps_the_part_of_a_name_that_differs(room, labels):
    names = ["PO-2026-0011 Tee", "PO-2026-0012 Tee", "Rush", "North Retail Tee", "North Retail Top"]
    assert [label(*each, room) for each in zip(names, telling_parts(names))] == labels


def test_a_word_that_differs_early_keeps_its_beginning():
    names = ["Beds", "Benches", "Chairs", "Cots"]
    assert [label(*each, 4) for each in zip(names, telling_parts(names))] == ["Beds", "Benc", "Chai", "Cots"]


def test_the_usual_pick_spends_no_sublots_on_next_to_nothing(hfsp):
    assert hfsp.choose_point(hfsp.template(), np.array([[9980, 200], [9985, 135], [10000, 100.0]]), 1) == 2
    assert hfsp.choose_point(hfsp.template(), np.array([[8990, 200], [9000, 135], [10000, 100.0]]), 1) == 1


@pytest.mark.slow
def test_a_bound_that_tells_nothing_is_not_shown_as_a_percentage(tmp_path):
    lots = [{"units": 1, "unit_time": [10], "due": 9}] * 6
    path = write(tmp_path / "shop.json", {"machines": [1], "max_sublots": 1, "lots": lots})
    printed = aad_command("solve", "hfsp_vs", path, "--objective", "tardiness", "--evals", 100).stdout
    assert "above its bound" not in printed and "Lower bound on tardiness: 6." in printed


@pytest.mark.filterwarnings("error")
def test_in_python_too_late_lots_are_named_if_the_objective_did_not_heed_them(hfsp):
    def shop(due):
        return shop_from({"machines": [1], "max_sublots": 1, "lots": [{"units": 1, "unit_time": [10], "due": due}]})

    assert aad.solve(hfsp, shop(10), evaluations=5).front[0, 0] == 10
    with pytest.warns(UserWarning, match="1 of 1 lots is late: L1 by 1.*objective tardiness"):
        aad.solve(hfsp, shop(9), evaluations=5)
