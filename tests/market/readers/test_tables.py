import csv
import datetime
import io
import re
import zipfile

import openpyxl
import pytest

from market.readers import read_case

UNITS = "name,max_mw,marginal_cost\ng,5000,20\n"


@pytest.fixture
def folder(tmp_path):
    def written(**tables):
        for name, text in {"units": UNITS, "load": "period,load\n1,60\n2,80\n", **tables}.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return tmp_path

    return written


def test_the_example(tables):
    case = read_case(tables)
    coal, ccgt = case.units[:2]
    assert (case.name, case.start, case.periods, case.notes) == (
        "Three towns",
        datetime.date(2030, 3, 18),
        24,
        (),
    )
    assert coal.curve == ((100, 2700), (180, 4420), (250, 6152.5))
    assert (ccgt.curve, ccgt.startup) == (((70, 450 + 70 * 38.5), (180, 450 + 180 * 38.5)), ((0, 2500),))
    assert case.state.on.tolist() == [True, False, False, False]
    assert case.demand[:, 18].tolist() == [0, 210, 260]
    assert case.products[0].eligible == ("coal", "gas")


def joined(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def each(rows, pattern, replacement):
    return [[re.sub(pattern, replacement, cell) for cell in row] for row in rows]


def spelt(rows, spelling):
    def respelt(match):
        return datetime.datetime.fromisoformat(match[0]).strftime(spelling)

    return joined(each(rows, r"^2030-.*", respelt)).encode()


SAVED = {
    "bom": lambda rows: joined(rows).encode("utf-8-sig"),
    "unicode text": lambda rows: joined(rows, "\t").encode("utf-16"),
    "decimal commas": lambda rows: joined(each(rows, r"^(\d+)\.(\d+)$", r"\1,\2"), ";").encode("cp1252"),
    "quoted decimal commas": lambda rows: joined(each(rows, r"^(\d+)\.(\d+)$", r"\1,\2")).encode(),
    "sep line": lambda rows: ("sep=|\n" + joined(rows, "|")).encode(),
    "headers": lambda rows: joined(
        [[f" {h.replace('_', ' ').upper()} " for h in rows[0]], *rows[1:]]
    ).encode(),
    "blank rows": lambda rows: joined([[], rows[0], ["", ""], *rows[1:], [], ["", ""]]).encode(),
    "title": lambda rows: joined([["Our system, as of today"], ["Source", "us"], [], *rows]).encode(),
    "margin": lambda rows: joined([["", *row, ""] for row in rows]).encode(),
    "old mac": lambda rows: joined(rows, lineterminator="\r", quoting=csv.QUOTE_ALL).encode(),
    "no-break spaces": lambda rows: joined(each(rows, " ", "\xa0")).encode(),
    "day first": lambda rows: spelt(rows, "%d/%m/%Y %H:%M"),
    "month first": lambda rows: spelt(rows, "%m/%d/%y %I:%M %p"),
    "points": lambda rows: spelt(rows, "%d.%m.%Y %H:%M:%S"),
    "month name": lambda rows: spelt(rows, "%b %d, %Y %H:%M"),
    "offset": lambda rows: spelt(rows, "%Y-%m-%dT%H:%M:%S+01:00"),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them_give_the_same_case(tables, content, save):
    clean = read_case(tables)
    for path in tables.iterdir():
        path.write_bytes(save(list(csv.reader(path.read_text().splitlines()))))
    assert content(read_case(tables)) == content(clean)


@pytest.mark.parametrize(
    ("load", "values"),
    [
        ("period;load\n1;1,234\n2;2,5\n", [1.234, 2.5]),
        ("period;load\n1;1.234\n2;2,5\n", [1234, 2.5]),
        ("period;load\n1;1.234\n2;2.5\n", [1.234, 2.5]),
        ('period,load\n1,"1,234"\n2,"2,000.5"\n', [1234, 2000.5]),
        ("period,load\n1,1.234\n2,1 500\n3,−1e1\n", [1.234, 1500, -10]),
        ("period,load\n2,20\n1,10\n", [10, 20]),
        ("Load (MW)\n10\n20\n", [10, 20]),
        (",load\n0,10\n1,20\n", [10, 20]),
        ("hour,load,Remarks\n,MW,\n0,10,low\n1,20,\n", [10, 20]),
    ],
)
def test_numbers(folder, load, values):
    assert read_case(folder(load=load)).demand.tolist() == [values]


def test_an_ambiguous_number_is_refused_until_the_mark_is_set(folder, refusal):
    load = "period;load\n1;1.234\n"
    assert "load.csv, row 2, column 'load': '1.234' may be 1.234 or 1234" in refusal(folder(load=load))
    assert read_case(folder(load=load, settings="decimal_mark;comma\n")).demand.tolist() == [[1234]]


def test_an_ambiguous_date_is_refused_until_a_second_day_or_the_start_settles_it(folder, refusal):
    day = "time,load\n" + "".join(f"01/02/2030 {hour}:00,5\n" for hour in range(24))
    assert "may be 2030-01-02 or 2030-02-01" in refusal(folder(load=day))
    assert read_case(folder(load=day + "02/02/2030 0:00,5\n")).start == datetime.date(2030, 2, 1)
    assert read_case(folder(load=day, settings="start,2030-01-02\n")).start == datetime.date(2030, 1, 2)


@pytest.mark.parametrize(
    ("load", "minutes"),
    [
        ("time,load\n2030-06-01 00:00,1\n2030-06-01 00:15,2\n", 15),
        ("time,load\n2030-06-01 00:30,1\n2030-06-01 01:00,2\n", 30),
        ("date,time,load\n1 June 2030,00:00,1\n1 June 2030,00:30,2\n", 30),
        ("date,hour,load\n2030-06-01,1,1\n2030-06-01,2,2\n", 60),
        ("Year,Month,Day,Period,load\n2030,6,1,1,1\n2030,6,1,2,2\n", 60),
        ("time,load\n47635,1\n47635.0416667,2\n", 60),
        ("time,load\n2030-06-01T00:00+01:00,1\n2030-06-01T02:00+02:00,2\n", 60),
    ],
)
def test_times_give_the_calendar(folder, load, minutes):
    case = read_case(folder(load=load))
    assert (case.start, case.period_minutes, case.demand.tolist()) == (
        datetime.date(2030, 6, 1),
        minutes,
        [[1, 2]],
    )


def test_a_heading_says_whether_it_counts_hours_or_periods(folder):
    units = "name,max_mw,marginal_cost,Min up (periods),Min down (h),initial_up_periods,Ramp up (MW/min)\n"
    units += "g,99,20,8,8,2,2\n"
    case = read_case(folder(units=units, settings="period_minutes,15\n"))
    (unit,) = case.units
    assert (unit.min_up, unit.min_down, case.state.hours[0], unit.ramp_up) == (2, 8, 0.5, 120)


def test_renewables_may_be_just_their_series(folder):
    (wind,) = read_case(folder(renewables="period,wind\n1,5\n2,7\n")).renewables
    assert (wind.name, wind.maximum.tolist()) == ("wind", [5, 7])


def test_buses_that_pandas_wrote_as_floats_keep_their_names(folder):
    case = read_case(folder(units="name,bus,max_mw,marginal_cost\ng,7.0,99,20\n", buses="bus\n7\n"))
    assert case.units[0].bus == "7"


def test_what_is_not_read_is_noted(folder):
    case = read_case(folder(units="name,max_mw,marginal_cost,built\ng,99,20,1980\n", weather="a\n1\n"))
    assert ["weather.csv" in case.notes[0], "'built'" in case.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units": UNITS + "g,1,1\n"}, "units.csv, row 3: the name 'g' is used twice, first in row 2"),
        ({"units": UNITS + "h,NaN,1\n"}, "units.csv, row 3, column 'max_mw': 'NaN' is not a finite number"),
        ({"units": UNITS + "h,10,20,5\n"}, "row 3: '5' is in a column without a heading"),
        ({"units": UNITS + '"h,10,20\ni,1,1\n'}, "row 3: a double quote is opened and never closed"),
        ({"units": "name,max_mw,marginal_cost,min_upp_h\ng,9,9,9\n"}, "(did you mean 'min_up_h'?)"),
        ({"load": "period,load\n1,60\n2,\n"}, "load.csv, row 3, column 'load': it is empty"),
        ({"load": "period,load\n1,6\n2,6\n4,6\n"}, "load.csv, row 4: it is 2 after row 3, not 1"),
        ({"load": "time,load\n2030-06-01 06:00,1\n2030-06-01 07:00,2\n"}, "it begins at 06:00"),
        ({"load": "time,load\n9999-12-31 24:00,1\n"}, "load.csv, row 2: '9999-12-31' is not a date"),
        ({"load": "60\n80\n"}, "put a header above that"),
        ({"load": "period,load_gw\n1,1\n"}, "must be given in MW"),
        ({"load": "period,Sytem,system\n1,1,1\n"}, "unknown bus or zone 'Sytem'"),
        ({"renewable_max": "period,w\n1,5\n"}, "renewable_max.csv: it has 1 periods, but the load has 2"),
        ({"renewables": "name\nw\n"}, "renewable 'w': it has no max_mw, and no column in the table"),
        ({"cost_curves": "unit,mw,cost\nk,1,1\n"}, "cost_curves.csv, row 2: no unit is named 'k'"),
        ({"stors": "name\n"}, "stors.csv: no table has this name (did you mean 'stores'?)"),
        ({"settings": "setting,value\nformat_version,3\n"}, "this Unravel reads up to 2"),
        ({"settings": "setting,value\nprice_kap,2\n"}, "(did you mean 'price_cap'?)"),
    ],
)
def test_one_fault_is_one_line(folder, refusal, changes, message):
    (line,) = refusal(folder(**changes)).splitlines()
    assert message in line


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_titles_numbers_as_names_and_real_dates(tmp_path):
    midnight = datetime.datetime(2030, 1, 2)
    path = workbook(
        tmp_path / "case.xlsx",
        Units=[
            ["Our fleet"],
            [],
            [None, "Unit", "Bus", "Max (MW)", "Marginal cost"],
            [None, 1, 101, 99, "20,5"],
        ],
        Buses=[["name"], [101]],
        Load=[["Time", 101], [midnight, 5], [midnight + datetime.timedelta(minutes=30), 6]],
    )
    case = read_case(path)
    assert (case.units[0].name, case.units[0].bus, case.units[0].curve) == (
        "1",
        "101",
        ((0, 0), (99, 99 * 20.5)),
    )
    assert (case.start, case.period_minutes, case.demand.tolist()) == (midnight.date(), 30, [[5, 6]])


def test_a_formula_without_a_result_is_no_blank(tmp_path, refusal):
    units = [["name", "max_mw", "marginal_cost", "min_mw"], ["g", 99, 20, "=B2/2"]]
    message = refusal(workbook(tmp_path / "case.xlsx", units=units, load=[["load"], [60]]))
    assert "sheet 'units', row 2, column 'min_mw'" in message and "without a saved result" in message


def test_a_damaged_or_swelling_workbook_is_refused(tmp_path, refusal, monkeypatch):
    path = tmp_path / "case.xlsx"
    path.write_text(UNITS)
    assert "not an Excel workbook" in refusal(path)
    monkeypatch.setattr("market.readers.sheets.workbook.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**22)
    assert "unpacks to 4 MB; the limit is 1 MB" in refusal(path)
