"""Every cell of a spreadsheet is used, or carried along, or named; and what has two readings is refused with both."""

import csv
import datetime
import io
import re
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from support import write

import aad
from aad.problems.hfsp_vs.formats.json_writer import document_of
from aad.problems.hfsp_vs.output.understood import summary_of
from aad.problems.hfsp_vs.plans.saved import record_of
from aad.problems.hfsp_vs.shop import calendars_of, date_at

EVERYTHING = """\
Plan for the north hall
name,Works
max sublots,4,# for one lot
start date,2027-03-22 08:00
time unit,minutes
time zone,Europe/Berlin
interruptions,yes
max moved,7

stage,machine,speed,busy until,max wait,buffer,notes
Cut,Saw,2,30,,,new
Sew,Old,0.5,,900,3
Sew,New,1

Orders
,,,,,,,,Cut,,Sew
,lot,customer,units,family,after,status,due,unit time,setup,unit time,setup,New unit time
1,A,North,10,white,,open,2027-03-23,1.5,5,2,30,3
2,B,South,20,dark,A,,2027-03-24 12:00,-,6,4,20
3,C,West,30,dark,,done,2027-03-25,1,7,4,20
,Total,,60

Sew changeovers (min),white,dark,red
white,1,20
dark,40,2
red

Old
from,to,changeover,remark
any,white,55,rinse

Shifts
days,from,to,stage,shift
Mon-Fri,08:00,16:00,,Early
Mon-Sat,06:00,14:00,Cut

Breaks
days,from,to
daily,12:00,12:30

holidays
26 Mar 2027,Good Friday

closed from,closed to,stage,machine,reason
2027-03-23 09:00,2027-03-23 11:00,Sew,New,Oil

Overtime at Sew
date,from,to
2027-03-27,08:00,11:00

lot,stage,machine,status,units done,started at
A,Sew,Old,running,4,2027-03-22 09:00
# The end
"""
ROWS = list(csv.reader(EVERYTHING.splitlines()))
WORDS = ["zebra", "17", "only", "2027-03-29", "cleaning"]  # None of them says again what a cell says already.
HEAD = (
    "max sublots,1\nstart date,2027-01-04 08:00\ntime unit,minutes\n\nstage,machine\nCut,Saw\nCut,Laser\nPack,Table\n\n"
)
LOTS = "lot,units,family,Cut,Pack\nA,1,white,5,5\nB,1,dark,5,5\n\n"
SHOP, WEEKDAYS = HEAD + LOTS, "days,from,to\nMon-Fri,08:00,16:00\n\n"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def read(hfsp, tmp_path_factory):
    path = tmp_path_factory.mktemp("cells") / "shop.csv"
    return lambda text: hfsp.read(write(path, text))


def outcome(read, rows):
    """Return all that a planner could notice: the shop, the text that is carried along, and the messages."""
    csv.writer(text := io.StringIO()).writerows(rows)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return record_of(read(text.getvalue())), [str(each.message) for each in caught]
        except aad.InputError as error:
            return str(error)


def changed(number, column, text):
    rows = [list(row) for row in ROWS]
    rows[number] += [""] * (column + 1 - len(rows[number]))
    rows[number][column] = text
    return rows


def test_a_word_more_in_any_cell_changes_the_shop_or_the_carried_text_or_a_message(read):
    before = outcome(read, ROWS)
    assert len(before[1]) == 4 and before[0]["instance"]["progress"] and before[0]["instance"]["overtime"]
    for number, row in enumerate(ROWS):
        for column, cell in enumerate([*row, ""]):
            assert outcome(read, changed(number, column, f"{cell} zebra")) != before, (number, column)


def test_old_line_ends_keep_the_empty_rows_between_tables(read):
    with pytest.warns(UserWarning):
        assert record_of(read(EVERYTHING.replace("\n", "\r"))) == record_of(read(EVERYTHING))


@settings(max_examples=150)
@given(st.integers(0, len(ROWS) - 1), st.integers(0, 12), st.sampled_from(WORDS), st.booleans())
def test_so_does_any_other_change_to_a_cell(read, number, column, word, is_added):
    cell = [*ROWS[number], ""][column := column % (len(ROWS[number]) + 1)]
    text = f"{cell} {word}".strip() if is_added else word
    assert outcome(read, changed(number, column, text)) != outcome(read, ROWS)


def hours_on(shop, day, stage=0, machine=0):
    """Return when a machine is open on a day of the plan's month."""
    spans = calendars_of(shop, 60 * 1440 * shop.ticks)[stage][machine].spans.ravel().tolist()
    dates = [date_at(shop, time) for time in (0, *spans[:-1])]
    return [
        f"{a:%H:%M}-{b:%H:%M}"
        for a, b in zip(dates[::2], dates[1::2])
        if a.day == day and a < b and a.month == shop.start_date.month
    ]


@pytest.mark.parametrize(
    ("tables", "day", "hours"),
    [
        (WEEKDAYS + "Breaks\ndays,from,to\ndaily,12:00,13:00", 5, ["08:00-12:00", "13:00-16:00"]),
        (WEEKDAYS + "days,closed from,closed to\nTue,12:00,13:00", 5, ["08:00-12:00", "13:00-16:00"]),
        ("shift,days,from,to\nDay,Mon-Fri,8,16\nLunch break,Mon-Fri,12,13", 5, ["08:00-12:00", "13:00-16:00"]),
        (WEEKDAYS + "Laser breaks\ndays,from,to\ndaily,12:00,13:00", 5, ["08:00-16:00"]),
        (WEEKDAYS + "holidays,5 Jan 2027", 5, []),
        (WEEKDAYS + "holidays\n4 Jan 2027,Founders day\n5 Jan 2027,Holiday", 5, []),
        (WEEKDAYS + "overtime from,overtime to\n2027-01-05 16:00,2027-01-05 19:00", 5, ["08:00-19:00"]),
        (WEEKDAYS + "holidays,2027-01-05\n\nOvertime\ndate,from,to\n2027-01-05,09:00,11:00", 5, ["09:00-11:00"]),
        (WEEKDAYS + "Overtime\ndate,from,to\n2027-01-09,8,12\n\nclosed from,machine,closed to\n2027-01-09,Saw", 9, []),
        ("days,from,to,break from,break to\nTue,8,16,12,13", 5, ["08:00-12:00", "13:00-16:00"]),
        ("days,from,to\nMon-Fri,22:00,06:00\n\nBreaks\ndays,from,to\nMon-Fri,02:00,02:30", 9, ["02:30-06:00"]),
        ("days,from,to,machine\ndaily,8,16\nTue,closed,,Saw", 5, []),
        (WEEKDAYS + "Overtime\ndays,from,to,machine\nTue,16:00,18:00,Saw", 5, ["08:00-18:00"]),
        ("days,from,to\nMon,8:00,5:00 am", 4, ["08:00-05:00"]),
    ],
)
def test_hours_are_open_or_closed_as_their_words_say(read, tables, day, hours):
    assert hours_on(read(SHOP + tables), day) == hours


@pytest.mark.parametrize(
    ("tables", "day", "hours", "message"),
    [
        (
            "shift start,shift end\n2027-01-05 08:00,2027-01-05 16:00\n2027-01-06 08:00,2027-01-06 16:00",
            5,
            ["08:00-16:00"],
            "no shifts are given after",
        ),
        (
            WEEKDAYS + "closed from,closed to\n2027-01-04 12:00,2027-01-05 00:00",
            5,
            ["08:00-16:00"],
            "as that day begins",
        ),
        ("days,from,to\nMon-Fri,22:00,06:00\n\nholidays,2027-01-05", 4, ["22:00-06:00"], "takes out the night shift"),
        (WEEKDAYS + "from,to\n2027-01-05 10:00,2027-01-05 16:00", 5, ["08:00-10:00"], "are taken as closed"),
        ("days,from,to,notes\nTue,8,16,in odd weeks", 5, ["08:00-16:00"], "change no rule: 'in odd weeks'"),
        ("Summer shifts\n" + WEEKDAYS, 5, ["08:00-16:00"], "does not know 'summer'"),
    ],
)
def test_where_hours_rest_on_a_guess_that_is_said(read, tables, day, hours, message):
    with pytest.warns(UserWarning, match=message):
        assert hours_on(read(SHOP + tables), day) == hours


@pytest.mark.parametrize(
    ("zone", "hours"), [("", 72), ("time zone,berlin\n", 71), ("time zone,Australia/Sydney\n", 72)]
)
def test_a_change_of_the_clocks_shifts_nothing(read, zone, hours):
    text = zone + HEAD.replace("01-04", "03-26") + "lot,units,Cut,Pack,release\nA,1,5,5,2027-03-29 08:00\n\n" + WEEKDAYS
    shop = read(text)
    assert shop.release[0] == 60 * hours and hours_on(shop, 26) == hours_on(shop, 29) == ["08:00-16:00"]


BOTH = {"white": {"dark": 9}, "dark": {"white": 9}}


@pytest.mark.parametrize(
    ("table", "changeovers"),
    [
        ("Cut\nfrom,to,changeover\nwhite,dark,9\ndark,white,9", [BOTH, None]),
        ("Cut Saw changeovers,white,dark\nwhite,,9\ndark,9,-", [[BOTH, None], None]),
        ("machine,from,to,changeover\nLaser,white,dark,9\nLaser,dark,white,9", [[None, BOTH], None]),
        ("Changeovers at Laser and Pack\n,white,dark\nwhite,,9\ndark,9", [[None, BOTH], BOTH]),
        ("Pack changeovers\nto \\ from,white,dark\nwhite,,9", [None, {"dark": {"white": 9}}]),
        ("Pack changeovers (rows = to; columns = from)\n,white,dark\nwhite,,9", [None, {"dark": {"white": 9}}]),
        ("Pack changeovers (columns: to; rows: from)\n,white,dark\nwhite,,9", [None, {"white": {"dark": 9}}]),
        ("stage,from,to,changeover\nPack,*,other,9", [None, BOTH]),
        (
            "stage,from,to,changeover\nPack,any,white,9\nPack,white,white,1",
            [None, {"white": {"white": 1}, "dark": {"white": 9}}],
        ),
    ],
)
def test_changeovers_hold_for_whom_they_name(read, table, changeovers):
    assert document_of(read(SHOP + table))["changeovers"] == changeovers


@pytest.mark.parametrize(
    "table",
    [
        "stage,max wait (h),buffer\nPack,0.5,2",
        "stage,max wait after,buffer after\nCut,30 min,2",
        "stage,no wait,longest wait,buffer size (lots)\nCut,no,-,unlimited\nPack,no,30,2 lots",
    ],
)
def test_limits_stand_in_front_of_their_stage(read, table):
    shop = read(SHOP + table)
    assert (shop.max_wait, shop.buffers) == ((None, 30), (None, 2))
    assert "a wait of at most 30 min before Pack; room for 2 lots before Pack" in summary_of(shop)[-1]


def test_lots_come_after_others_unless_those_are_done(read):
    with pytest.warns(UserWarning, match="by their status, these lots are not planned: 'C', 'D'"):
        shop = read(
            HEAD + "lot,units,Cut,Pack,predecessor,status\nA,1,1,1\nB,1,1,1,A C,open\nC,1,1,1,,done\nD,1,1,1,,Cancelled"
        )
    assert (shop.lot_names, shop.after) == (("A", "B"), ((), (0,)))


@pytest.mark.parametrize(
    ("heading", "values", "is_named"),
    [
        *((heading, "1 2", True) for heading in ("sequence", "no wait", "Rang", "weight,priority", "min gap")),
        ("hot", "yes no", True),
        ("Ort", "Saw Laser", True),
        ("Paar", "B A", True),
        ("notes", "fine urgent", True),
        ("Kunde", "Meier Schulz", False),
        ("customer no", "17 18", False),
        ("# sequence", "1 2", False),
    ],
)
def test_an_own_column_is_named_if_it_may_state_a_rule(read, heading, values, is_named):
    rows = (f"{name},1,5,5" + f",{value}" * len(heading.split(",")) for name, value in zip("AB", values.split()))
    warned = outcome(read, csv.reader([*HEAD.splitlines(), f"lot,units,Cut,Pack,{heading}", *rows]))[1]
    assert [("only carried along" in each) for each in warned] == [True] * is_named


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (SHOP + "days,from,to\nMon-Fri,8:00,5:00", "17:00 for the afternoon, or 05:00 am for the next morning"),
        (SHOP + "Cut changeovers,white,dark\nwhite,0,9\ndark,-,0", "free or forbidden; write 0 .* a long time"),
        (SHOP.replace("white,5", "white,n/a"), "not known yet, or not needed; give the time, or -"),
        (SHOP + "stage,buffer\nPack,none", "0 or no limit; write 0, or leave it empty"),
        (SHOP + "stage,max wait\nCut,30", "at the next stage, or head the column 'max wait after'"),
        (
            SHOP + WEEKDAYS + "Shifts\nfrom,to\n2027-01-09 08:00,2027-01-09 12:00",
            "add to the weekly ones or replace them",
        ),
        (
            SHOP + "Overtime\nclosed from,closed to\n2027-01-09,2027-01-10",
            "caption says overtime, and its headings say closed",
        ),
        (SHOP + "Shifts except Pack\n" + WEEKDAYS, "for what it names or for all else"),
        (SHOP + "holidays,26-12-27", "2026-12-27 or 2027-12-26"),
        (
            "time zone,Berlin\n" + SHOP + "closed from,closed to\n2027-10-31 02:30,2027-11-01",
            r"02:30\+02:00 or as .*02:30\+01:00",
        ),
    ],
)
def test_what_has_two_readings_is_refused_with_both(read, text, readings):
    with pytest.raises(aad.InputError, match=rf"shop\.csv: row \d+.*{readings}"):
        read(text)


def test_a_short_year_is_the_one_near_the_start(read):
    dues = [read(HEAD + f"lot,units,Cut,Pack,due\nA,1,1,1,{text}").due[0] for text in ("27-01-06", "06.01.27 0:01")]
    assert dues == [3840, 2401]


def test_work_that_fills_a_shift_does_not_spill_over_by_rounding(hfsp, read):
    shop = read(HEAD.replace("minutes", "hours") + "lot,units,Cut (min),Pack\nA,48,10,-\n\n" + WEEKDAYS)
    assert 7.9999 < aad.solve(hfsp, shop, evaluations=5).front[0, 0] <= 8


def saved(path, lots, change):
    book = openpyxl.Workbook()
    for row in [*csv.reader(HEAD.splitlines()), ["lot", "units", "Cut", "Pack", "Pack setup", "due"], *lots]:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


def test_a_workbooks_cells_count_as_they_are_shown_and_a_csv_plan_keeps_their_zeros(hfsp, tmp_path):
    def format_cells(sheet):
        sheet["A11"].number_format, sheet["F11"].number_format = "000000", "dd.mm.yyyy"

    shop = hfsp.read(saved(tmp_path / "shop.xlsx", [[123, 1, 1, 1, 0, datetime.datetime(2027, 1, 4)]], format_cells))
    hfsp.export(shop, aad.solve(hfsp, shop, evaluations=5).solution(), tmp_path / "plan.csv")
    assert (shop.lot_names, shop.due[0]) == (("000123",), 960) and '"=""000123"""' in (
        tmp_path / "plan.csv"
    ).read_text()


@pytest.mark.parametrize(
    ("title", "tables", "hours"),
    [
        ("Breaks", "days,from,to\nTue,0,9\nTue,12,24", ["09:00-12:00"]),
        ("Shifts & holidays", WEEKDAYS, ["08:00-16:00"]),
        ("Holidays", WEEKDAYS + "holidays,2027-01-06", ["08:00-16:00"]),
    ],
)
def test_a_sheets_name_says_what_hours_are_only_if_that_is_plain(hfsp, tmp_path, title, tables, hours):
    def add_sheet(first):
        sheet = first.parent.create_sheet(title)
        for row in csv.reader(tables.splitlines()):
            sheet.append(row)

    assert hours_on(hfsp.read(saved(tmp_path / "shop.xlsx", [["A", 1, 1, 1]], add_sheet)), 5) == hours


def test_a_workbook_reads_the_same_with_a_prefix_in_its_xml(hfsp, tmp_path):
    def with_prefix(source):
        with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "shop.xlsx", "w") as new:
            for name, text in ((name, old.read(name)) for name in old.namelist()):
                prefixed = re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", text).replace(b' xmlns="', b' xmlns:x="')
                new.writestr(name, prefixed if "worksheets" in name else text)
        return hfsp.read(tmp_path / "shop.xlsx")

    lots = [["A", 1, 1, 1, 9], ["B", 1, 1, 1]]
    assert with_prefix(saved(tmp_path / "a.xlsx", lots, lambda sheet: sheet.merge_cells("E11:E12"))).setup[
        1
    ].tolist() == [9, 9]
    with pytest.raises(aad.InputError, match="row 12, column E: this formula has no value"):
        with_prefix(saved(tmp_path / "a.xlsx", lots, lambda sheet: sheet.cell(12, 5, "=E11")))
