"""The plan as the floor gets it: the list by machine and day, the chart in a browser, and what was understood."""

import openpyxl
import pytest
from support import aad_command, write

SHOP = """\
max sublots,3
start date,2027-03-25 08:00
time unit,hours
time zone,Europe/Berlin

stage,machine,buffer
Cut,Saw
Sew,Line,0

lot,units,family,Cut,Sew,Sew setup,notes
First order,6,white,1,3,1,new
Second order,4,dark,1,2,1
Third order,12,dark,0.5,1,1

from,to,changeover
white,dark,2

days,from,to
Mon-Fri,08:00,16:00
Sat,08:00,11:00

closed from,closed to
2027-03-26 11:00,2027-03-26 13:00
"""

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("floor")
    outputs = ["--gantt", "plan.html", "--gantt", "plan.svg", "--schedule", "plan.xlsx", "--max-sublots", 6]
    outputs += ["--out", "plan.json"]
    return folder, aad_command(
        "solve", "hfsp_vs", write(folder / "shop.csv", SHOP), "--evals", 3000, *outputs, cwd=folder
    )


def zoom(page, level):
    page.evaluate("level => { zoom.value = level; zoom.dispatchEvent(new Event('input')); }", level)


def test_what_was_understood_is_printed_and_is_in_the_workbook(solved):
    folder, done = solved
    assert (
        "Hours: the shop: Mon-Fri 08:00-16:00, Sat 08:00-11:00; 1 closed span." in done.stderr
        and "warning" not in done.stderr
    )
    assert "no buffer before Sew (blocking)" in done.stderr and "Utilisation: Cut " in done.stdout
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    rows = [tuple(filter(None, row)) for row in book["Understood"].values]
    assert {("Sew", "white", "dark", 2), ("no buffer before Sew (blocking)",), ("a column of the lots", "notes")} <= {
        *rows
    }
    assert ("closed from", "closed to", "stage", "machine") in rows  # Dates have no unit.
    assert list(book["Machines"].values)[2][4] == 38 and "blocked" in [row[3] for row in book["Schedule"].values]


def test_the_list_has_every_hour_of_a_machines_work_under_its_day_and_fits_a_phone(solved, open_page):
    page = open_page(solved[0] / "plan.html", width=360)
    page.select_option("#machine", label="Sew · Line")
    spans = [text.split("\u2013") for text in page.locator(".sublot-job .when").all_inner_texts()]
    assert sum(int(end[:2]) - int(start[:2]) for start, end in spans) == 38
    assert all("08:00" <= start < end <= "16:00" for start, end in spans)  # Also after the clocks have changed.
    made = [text.split()[0] for text in page.locator(".sublot-job td:last-child").all_inner_texts()]
    assert sum(map(int, made)) == 22 and len(made) > 3 and " of 6 units" in page.inner_text("#floor")
    page.select_option("#day", label="Fri 26 Mar")
    assert "\u201311:00" in page.inner_text("#floor") and "13:00\u2013" in page.inner_text(
        "#floor"
    )  # It is closed between.
    page.select_option("#day", label="Sat 27 Mar")
    assert page.locator("#floor th").all_inner_texts() == ["Sat 27 Mar 2027 · Sew · Line"]
    assert "order" in page.inner_text("#floor .job") and page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_list_has_every_unit_though_it_leaves_out_the_last_seconds_of_a_job(tmp_path, open_page):
    settings = "max sublots,1\nstart date,2027-03-01 08:00\ntime unit,seconds\n\ndays,from,to\nMon-Fri,08:00,16:00\n\n"
    shop = write(tmp_path / "shop.csv", f"{settings}stage,machines\nCut,1\n\nlot,units,Cut\nShirts,10,5761\n")
    aad_command("solve", "hfsp_vs", shop, "--evals", 10, "--gantt", tmp_path / "plan.html")
    made = open_page(tmp_path / "plan.html").locator(".sublot-job td:last-child").all_inner_texts()
    assert [text.split()[0] for text in made] == ["4", "6"]  # The work takes two days and 10 s.


def test_after_a_replanning_the_list_begins_today_and_marks_what_is_done(solved, open_page):
    words = ["--replan", "plan.json", "--now", "2027-03-26 15:59", "--evals", 300, "--gantt", "new.html"]
    aad_command("solve", "hfsp_vs", "shop.csv", *words, cwd=solved[0])
    page = open_page(solved[0] / "new.html")
    assert page.locator("#day option").all_inner_texts()[:2] == ["all", "Fri 26 Mar"]
    page.select_option("#day", label="Fri 26 Mar")
    assert "done" in page.inner_text("#floor")
    page.select_option("#day", label="Sat 27 Mar")
    assert "done" not in page.inner_text("#floor")


def test_each_days_label_stands_over_its_own_hours_and_the_heading_has_its_unit_and_date(solved, open_page):
    page = open_page(solved[0] / "plan.html")
    saturday = page.locator("#axis text.day", has_text="Sa").bounding_box()
    left, (start, end) = (
        page.locator("#gantt").bounding_box()["x"],
        page.evaluate("[40, 51].map((h) => drawn.x(h * data.ticks))"),
    )
    assert left + start <= saturday["x"] and saturday["x"] + saturday["width"] <= left + end + 5
    assert " hours, sublots 6; all done " in page.inner_text("#summary") and "2027-03-25" in page.inner_text("#start")


def test_zooming_keeps_ones_place_and_names_the_bars_in_view_and_printing_shows_all(solved, open_page):
    page, middle = (
        open_page(solved[0] / "plan.html"),
        "drawn.timeAt((scroller.scrollLeft + drawn.shown / 2) / (drawn.width - 12))",
    )
    zoom(page, 2)
    page.evaluate("scroller.scrollLeft = 0.7 * scroller.scrollWidth")
    before = page.evaluate(middle)
    zoom(page, 6)
    assert page.evaluate(middle) == pytest.approx(before, rel=0.002) and page.inner_text("#corner").endswith("2027")
    assert any(0 < each.bounding_box()["x"] < 1300 for each in page.locator(".name").all())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert max(box["x"] + box["width"] for box in (each.bounding_box() for each in page.locator(".bar").all())) < 703


def test_keys_and_clicks_do_only_what_they_are_meant_to(solved, open_page):
    page = open_page(solved[0] / "plan.html", height=450)
    page.locator(".sublot").last.scroll_into_view_if_needed()
    heading, place = page.inner_text("#summary"), page.locator(".sublot").last.bounding_box()
    page.locator(".sublot").last.click(force=True)
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#summary") == heading and page.locator(".sublot").last.bounding_box()["y"] == pytest.approx(
        place["y"], abs=1
    )
    page.evaluate("document.querySelectorAll('.point').forEach((each) => each.setAttribute('r', 400))")  # They overlap.
    page.locator("#front").scroll_into_view_if_needed()
    centre = page.locator(".point").first.evaluate("each => ({x: each.cx.baseVal.value, y: each.cy.baseVal.value})")
    page.locator("#front").click(position=centre)
    assert page.evaluate("chosen") == 0
    page.keyboard.press("ArrowLeft")
    assert page.evaluate("chosen") == 1
