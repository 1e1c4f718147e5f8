"""Real shops in spreadsheets: each way to say a thing gives the same shop, and nothing typed vanishes in silence."""

import datetime
import re
import zipfile

import openpyxl
import pytest
from support import write

import aad
from aad.problems.hfsp_vs.formats.full_template import SOURCE
from aad.problems.hfsp_vs.formats.json_writer import document_of

HEAD = "max sublots,4\n\nstage,machines\nCut,1\nSew,2\n\n"
LOTS = "lot,units,Cut unit time,Sew unit time,Sew setup,due\nA,10,1.5,2,30,600\nB,20,-,4,0,900\n"
DATED = "start date,2027-01-04 08:00\ntime unit,minutes\n" + HEAD
NAMED = "max sublots,4\n\nstage,machine,speed\nCut,Saw\nSew,Old,0.5\nSew,New,1\n\n"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(hfsp, tmp_path):
    return lambda text: document_of(hfsp.read(write(tmp_path / "shop.csv", text)))


def column(document, name):
    return [lot.get(name) for lot in document["lots"]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows:
            sheet.append([cell or None for cell in row])
    book.save(path)
    return path


@pytest.mark.parametrize(
    "lots",
    [
        LOTS.replace("lot,units", "Order,Pieces"),
        LOTS.replace(" unit time", ""),
        LOTS.replace("-,4,0", "\u2013,4,"),
        LOTS.replace(
            "lot,units,Cut unit time,Sew unit time,Sew setup,due", "批次,数量,Cut单件工时,Sew 单件工时,Sew准备时间,交期"
        ),
        "lot,units,Cut,Sew,,due\n,,unit time,unit time,setup\n" + LOTS.partition("\n")[2],
        ",,Cut,Sew,,\nlot,units,unit time,unit time,setup,due\n" + LOTS.partition("\n")[2],
        "lot,stage,units,unit time,setup,due\nA,Cut,10,1.5,,600\nA,Sew,10,2,30,600\nB,Sew,20,4,0,900\n",
        "lot,stage,units,unit time,setup,due\nA,Cut,10,1.5,,600\n,Sew,,2,30\nB,Sew,20,4,0,900\n",
        "lot,units,due\nA,10,600\nB,20,900\n\nlot,stage,time,setup\nA,Cut,1.5\nB,Sew,4\nA,Sew,2,30\n",
    ],
)
def test_another_layout_gives_the_same_shop(read, lots):
    assert read(HEAD + lots) == read(HEAD + LOTS)
    assert column(read(HEAD + lots), "unit_time") == [[1.5, 2], [None, 4]]


@pytest.mark.parametrize(
    "lots",
    [
        "lot,units,Cut (s),Sew unit time (min/pc),Sew setup [h],due (hours)\nA,10,90,2,0.5,10\nB,20,-,4,0,15\n",
        "lot,units,Cut rate (pcs/h),Sew (pieces an hour),Sew setup min,due\nA,10,40,30,30,600\nB,20,-,15,0,900\n",
        "lot,units,Cut,Sew,Sew setup,due\nA,10,90 s,0:02:00,0.5h,10 h\nB,20,-,4 min,0,900\n",
        "lot,units,Cut,Sew,,due\n,,s,setup,min/pc\nA,10,90,30,2,600\nB,20,-,0,4,900\n",
        "lot,units,Cut,Sew,Sew setup,due\n,pcs,秒,min,min,(h)\nA,10,90,2,30,10\nB,20,-,4,0,15\n",
    ],
)
def test_time_units_are_converted_and_rates_inverted(read, lots):
    assert read("time unit,min\n" + HEAD + lots) == read("time unit,minutes\n" + HEAD + LOTS)


def test_a_file_with_one_unit_keeps_it_and_one_with_several_has_minutes(read):
    assert read(HEAD + LOTS.replace("Cut unit time", "Cut unit time (s)")) == read(HEAD + LOTS) | {
        "time_unit": "seconds"
    }
    with pytest.warns(UserWarning, match="without a unit are taken as minutes"):
        mixed = read(HEAD + LOTS.replace("Cut unit time", "Cut (s)").replace("due", "due (h)"))
    assert column(mixed, "due") == [36000, 54000] and mixed["lots"][0]["unit_time"] == [0.025, 2]


def test_machines_have_speeds_or_their_own_times_or_are_barred(read):
    wide = read(NAMED + "lot,units,Cut,Sew,New unit time\nA,1,1,2\nB,1,1,2,-\nC,1,1,2,3\nD,1,1,,3\n")
    assert [times[1] for times in column(wide, "unit_time")] == [[4, 2], [4, None], [4, 3], [None, 3]]
    assert wide["machine_names"] == [["Saw"], ["Old", "New"]]
    long = read(NAMED + "lot,units,stage,machine,unit time\nA,1,Sew,New,3\nB,1,Sew,,2\nB,1,Sew,New,3\n")
    assert column(long, "unit_time") == [[None, [None, 3]], [None, [4, 3]]]


@pytest.mark.parametrize(
    "table",
    [
        "stage,from,to,time\nSew,A,B,7\nSew,b,a,0\n",
        "Sew changeovers,A,B\nA,-,7\nB,0\n",
        "Changeover times at Sew\n,A,B\nA,,7\nB,0,\n",
        "stage,from,A,B\nSew,A,,7\nSew,B,0\n",
    ],
)
def test_changeovers_are_a_list_or_a_matrix(read, table):
    assert read(f"{HEAD}{LOTS}\n{table}")["changeovers"] == [None, {"A": {"B": 7}, "B": {"A": 0}}]


def test_a_changeover_for_one_stage_replaces_that_for_all(read):
    found = read(f"{HEAD}{LOTS}\nstage,from,to,changeover\n,A,B,5\nSew,A,B,7\n")["changeovers"]
    assert found == [{"A": {"B": 5}}, {"A": {"B": 7}}]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("2027-01-05 09:30", 1530),
        ("2027-01-05", 2400),
        ("2027-01-05 24:00", 2400),
        ("20270105", 2400),
        ("5.1.2027 09:30", 1530),
        ("5 Jan 2027 9:30 am", 1530),
        ("2027年1月5日 9:30", 1530),
        ("13/01/2027", 13920),
        ("1/13/27", 13920),
        ("2027-01-03", -480),
        ("-480", -480),
    ],
)
def test_a_due_date_is_counted_from_the_start(read, text, minutes):
    assert column(read(DATED + LOTS.replace("600", text).replace("900", "")), "due") == [minutes, None]


def test_shifts_holidays_and_downtime_pause_the_work(hfsp, tmp_path):
    calendar = [
        ["days", "from", "to", "stage"],
        ["Mon-Fri", datetime.time(8), "4 pm"],
        ["周一至周二", "22:00", "06:00", "Sew"],
        [],
        ["Holidays"],
        [datetime.date(2027, 1, 5), "A feast"],
        [],
        ["closed from", "closed to", "stage", "machine"],
        [datetime.datetime(2027, 1, 6, 8), "2027-01-06 09:00", "Cut", 1],
    ]
    path = workbook(tmp_path / "shop.xlsx", Shop=DATED + "lot,units,Cut,Sew\nA,1,540,180\n", Calendar=calendar)
    with pytest.warns(UserWarning, match="takes out the night shift"):
        cut, sew = aad.solve(hfsp, path, evaluations=10).solution()["schedule"]
    start = datetime.datetime(2027, 1, 4, 8)
    times = [
        start + datetime.timedelta(minutes=each["sublots"][0][key]) for each in (cut, sew) for key in ("start", "end")
    ]
    assert [f"{time:%a %d %H:%M}" for time in times] == ["Mon 04 08:00", "Wed 06 10:00", "Mon 11 22:00", "Tue 12 01:00"]


def test_a_planners_own_columns_are_carried_along(read):
    document = read(HEAD + "Order,customer,product,weight (kg),units,Cut,Sew,notes\n7,North,Cap,12,1,1,1,=1+1\n")
    assert document["lots"][0]["name"] == "7" and "weight" not in document["lots"][0]
    assert column(document, "columns") == [
        {"customer": "North", "product": "Cap", "weight (kg)": "12", "notes": "=1+1"}
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shift length,480\n" + HEAD + LOTS, "row 1: 'shift length' is not used"),
        (HEAD + LOTS + "\nmin sublot size,50\n", "row 11: 'min sublot size' is not used"),
        ("objective,tardiness\n" + HEAD + LOTS, "give --objective tardiness"),
        (HEAD.replace("machines", "machines,operators") + LOTS, "columns are not used: 'operators'"),
        (HEAD + "Details,Values\n" + LOTS, "row 7: 'Details' is not used"),
        (HEAD + LOTS.replace("B,20", "Subtotal,10,1.5,2\nB,20"), "row 9 is taken for a row of totals"),
        (HEAD + LOTS + "Week 1 total,30\n", "row 10 is taken for a row of totals"),
        (HEAD + LOTS + "\ndays,from,to\nMon,0,480\n", "shifts are not used, since the plan has no start date"),
        (HEAD + LOTS.replace("1.5", "1.5000000001"), "column C .* rounded to 6 decimals"),
    ],
)
def test_what_is_passed_over_is_named_once_and_changes_nothing(read, text, message):
    with pytest.warns(UserWarning, match=rf"shop\.csv: .*{message}") as caught:
        assert read(text) == read(HEAD + LOTS)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + LOTS.replace("B,20,-", "B,20,0"), "- skips the stage"),
        (HEAD + LOTS.replace("units", "qty (dozens)"), "one unit is one of 'dozens'"),
        (HEAD + "All times in seconds\n" + LOTS, "'All times in seconds' is not used"),
        (HEAD + LOTS.replace("due", "ex works").replace("600", "2027-01-05"), "'ex works' is only carried along"),
        (DATED + LOTS.replace("600", "2027-01-05"), "this number stands among dates"),
        (DATED + LOTS + "\ndays,from,to\ndaily,8,17\ndaily,12,13\n", "lies within another"),
        (DATED + LOTS + "\ndays,from,to\ndaily,1:00,5:00\n", "the afternoon is written 13:00"),
        (DATED + LOTS + "\ndays,from,to,stage\nMon-Fri,8,17\nSat,8,12,Cut\n", "own shifts replace all others"),
        (DATED + LOTS + "\nholidays,2026-01-05\n", "over before the start date"),
        (NAMED.replace("0.5", "80") + LOTS, "80 times as fast"),
        (HEAD + LOTS.replace("due", "priority"), "a larger number is more urgent"),
        (HEAD + LOTS.replace("due", "Sew machine"), "'Sew machine' is only carried along"),
        (HEAD + LOTS.replace("Sew setup", "Sew setup (shifts)"), "'shifts' is no time unit"),
        (HEAD + LOTS + "\nfrom,to,time\nA,Bee,5\n", "no lot has: 'Bee'|no changeover names 'B'"),
        (DATED + LOTS + "\ndays,from,to,stage\ndaily,8,16,Cut\n", "machines of 'Sew' never close"),
    ],
)
def test_what_may_not_mean_what_was_meant_gets_a_warning(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + LOTS.replace("600", "20270105"), "is a date, and the plan has no start"),
        (DATED + LOTS.replace("600", "5/1/2027"), "could have its day or its month first"),
        (DATED + LOTS.replace("600", "5 Jan"), "is no whole date"),
        (DATED + LOTS.replace("600", "46392"), "a spreadsheet's number for a date"),
        (DATED + LOTS.replace("600", "14:30"), "needs its date too"),
        (HEAD + LOTS.replace("due", "deu"), "did you mean 'due'"),
        (HEAD + LOTS.replace("Sew setup", "Swe setup"), "did you mean 'Sew setup'"),
        (HEAD + LOTS.replace("Sew setup", "Wash setup"), "unknown column 'Wash setup'"),
        (HEAD + LOTS.replace("Cut unit time", "Cut (pieces a shift)"), "or a rate, as in"),
        (HEAD + LOTS.replace("Cut unit time", "Cut time (min/lot)"), "the time for one unit"),
        (HEAD + LOTS.replace("-,4", "-,-"), "skips every stage"),
        (HEAD + LOTS + "\nstage,from,to,time\nSwe,A,B,5\n", "did you mean 'Sew'"),
        (HEAD + LOTS + "\nfrom,to,time\nA,B,5\nA,B,6\n", "given twice"),
        (DATED + LOTS + "\ndays,from,to\nMon-Fry,8,16\n", "'fry' is no weekday"),
        (DATED + LOTS + "\nstage,Mon,Tues,Wednesday\nCut,8-16,8-16,off\n", "a column for each weekday"),
        (DATED + LOTS + "\nshift,from,to,Mon,Tue,Wed\nearly,06:00,14:00,x,x,\n", "a column for each weekday"),
        (DATED + LOTS + "\nclosed from,closed to\n2027-01-09,2027-01-05\n", "must end after it begins"),
        (HEAD.replace("machines", "machines,,days,from,to") + LOTS, "begins beside another"),
        (HEAD + LOTS.replace("B,", "Week 2\nB,"), "'Week 2' has no units or times"),
        (NAMED.replace("0.5", "0") + LOTS, "a speed must be from"),
        (HEAD + "lot,stage,units,time\nA,Cut,10,1\nA,Sew,12,1\n", "'12' differs from '10' at row 8"),
    ],
)
def test_a_slip_is_refused_with_its_place(read, text, message):
    with pytest.raises(aad.InputError, match=rf"shop\.csv: row \d+.*{message}"):
        read(text)


def test_two_sheets_of_lots_are_named_and_one_can_be_chosen(hfsp, tmp_path):
    path = workbook(tmp_path / "shop.xlsx", Now=HEAD + LOTS, Old=LOTS.replace("A,", "C,").replace("B,", "D,"))
    with pytest.warns(UserWarning, match="'Now', 'Old' are planned together.*#SHEET"):
        assert hfsp.read(path).lots == 4
    assert [hfsp.read(f"{path}#{sheet}").lot_names for sheet in ("now", "Old")] == [("A", "B"), ("C", "D")]


def test_a_caption_gives_its_table_a_stage_or_a_unit(read):
    document = read(
        f"{DATED}{LOTS}\nChangeovers in hours\n,A,B\nA,,2\nB,1\n\n"
        "Sew shifts\ndays,from,to\ndaily,8,16\n\ndays,from,to\ndaily,6,22"
    )
    assert document["changeovers"][0]["A"] == {"B": 120} and [each["stage"] for each in document["shifts"]] == [1, None]


def test_a_merged_cell_counts_in_each_of_its_rows_and_a_hidden_row_is_named(hfsp, tmp_path):
    lots = "lot,units,Cut,Sew,,due\n,,unit time,unit time,setup\nA,10,1.5,2,30,600\nB,20,-,4\n"
    book = openpyxl.load_workbook(path := workbook(tmp_path / "shop.xlsx", Shop=HEAD + lots))
    for cells in ("A7:A8", "B7:B8", "D7:E7", "F7:F8", "E9:E10", "F9:F10"):
        book.active.merge_cells(cells)
    book.active.row_dimensions[10].hidden = True
    book.save(path)
    with pytest.warns(UserWarning, match="row 10: a hidden row counts"):
        document = document_of(hfsp.read(path))
    assert (column(document, "due"), column(document, "setup")) == ([600, 600], [[0, 30], [0, 30]])


def test_unused_and_hidden_sheets_are_named(hfsp, tmp_path):
    path = workbook(tmp_path / "shop.xlsx", Shop=HEAD + LOTS, Staff="who,skill\nA,3", Stock="item,qty\nx,1", Old=LOTS)
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    with pytest.warns(UserWarning) as caught:
        assert hfsp.read(path).lots == 2
    assert [re.search("'(.*?)'", str(each.message))[1] for each in caught] == ["Old", "Staff", "Stock"]


def test_a_formula_that_its_writer_left_at_zero_is_refused(hfsp, tmp_path):
    source = workbook(tmp_path / "a.xlsx", Shop=HEAD + LOTS.replace("30", "=15*2"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "shop.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v( ?/>|></v>)", b"</f><v>0</v>", old.read(name)))
    with pytest.raises(aad.InputError, match=r"row 8, column E .Sew setup.: this formula has no value"):
        hfsp.read(tmp_path / "shop.xlsx")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_the_full_template_reads_without_a_warning_and_survives_writing(hfsp, tmp_path, suffix):
    hfsp.write_full_template(typed := tmp_path / f"typed{suffix}")
    hfsp.write(shop := hfsp.read(typed), written := tmp_path / f"written{suffix}")
    assert document_of(shop) == document_of(hfsp.read(written)) == document_of(hfsp.read(SOURCE))
    assert shop.lots == 40 and all([shop.skips.any(), shop.machine_time, shop.changeovers, shop.shifts, shop.closed])
