"""ISO New England's and PJM's reports and the plain table of offers, on made-up files in their layouts."""

import datetime as dt
import shutil
from pathlib import Path

import numpy as np
import pytest

from market import Effort, Status, clear, read_case, write_case
from market.case.fleet import by_period_of, limits_of

ROOT = Path(__file__).parents[3]
SHARED = ROOT.parent / "shared" / "data"
HOURS = [f"{hour:02}" for hour in range(1, 25)]
ISO_HEADER = (
    '"C","Day-Ahead Energy Market Historical Offer Report"\n"C","Made up"\n'
    '"H","Day","Trading Interval","Masked Lead Participant ID","Masked Asset ID",'
    '"Maximum Daily Energy Available","Economic Maximum","Economic Minimum","Cold Startup Price",'
    '"Hot Startup Price","No Load Price","Segment 1 Price","Segment 1 MW","Segment 2 Price","Segment 2 MW",'
    '"Segment 3 Price","Segment 3 MW","Unit Status"\n'
    '"H","Date","String",Number,Number,Number,Number,Number,$,$,$,$,MW,$,MW,$,MW,"String"\n'
)
ASSETS = {
    # Its blocks fall short of its maximum, and it must run from noon, for more than its stated energy.
    11: lambda hour: f"100,100,30,900,500,50,10,20,20,40,,,{'MUST_RUN' if hour > '12' else 'ECONOMIC'}",
    # Its third block lies beyond its maximum.
    22: lambda hour: f"0,80,0,0,0,0,{30 if hour < '13' else 35},50,40,50,90,50,ECONOMIC",
    33: lambda hour: "0,0,0,0,0,0,,,,,,,UNAVAILABLE" if hour < "03" else "0,9,9,7,7,0,99,9,,,,,ECONOMIC",
}


def iso_report(folder, day="06/07/2025", assets=ASSETS, hours=HOURS):
    rows = [f'"D","{day}","{h}",{700 + a // 30},{a},{ASSETS[a](h)}\n' for a in assets for h in hours]
    path = folder / f"report {day.replace('/', '')}.csv"
    path.write_text(f'{ISO_HEADER}{"".join(rows)}"T","{len(rows)} lines"')
    return path


def load_file(folder, days=("06/07/2025",), hours=HOURS, mw=60):
    rows = "".join(f"{day},{hour},{mw}\n" for day in days for hour in hours)
    (folder / "load.csv").write_text(f"Date,Hour Ending,Load\n{rows}")
    return folder / "load.csv"


def edited(path, change):
    path.write_text("".join(change(path.read_text().splitlines(keepends=True))))
    return path


def test_iso_new_englands_conventions(tmp_path):
    case = read_case(iso_report(tmp_path), load=load_file(tmp_path, mw=75), load_share=0.8)
    assert (case.start, case.time_zone) == (dt.date(2025, 6, 7), "America/New_York")
    assert [(unit.name, unit.owner) for unit in case.units] == [("11", "700"), ("22", "700"), ("33", "701")]
    assert case.units[0].curve == ((30, 50 + 200 + 200), (60, 1050), (100, 1850))
    assert by_period_of(case).slope[1, :2, 12].tolist() == [35, 40]
    assert by_period_of(case).width[1, :, 0].sum() == 80
    assert limits_of(case).may_on[2].tolist() == [False] * 2 + [True] * 22
    # The limit is 12 hours at 30 MW. So 22 serves the morning alone, and 11 pays a hot start at noon.
    assert limits_of(case).energy[0].tolist() == [360]
    assert clear(case).cost == pytest.approx(12 * (50 * 30 + 10 * 40) + 500 + 12 * (450 + 30 * 35))
    assert sum(note.startswith("assumed: ") for note in case.notes) == 11


def test_a_folder_is_a_calendar_in_which_units_may_appear_and_vanish(tmp_path):
    iso_report(tmp_path, "06/08/2025", assets=(22, 33))
    iso_report(tmp_path, "06/07/2025", assets=(11, 22))
    load_file(tmp_path, ("06/06/2025", "06/07/2025", "06/08/2025"))
    case = read_case(tmp_path)
    assert case.dates == (dt.date(2025, 6, 7), dt.date(2025, 6, 8))
    assert limits_of(case).may_on[[0, 2]].sum(axis=1).tolist() == [24, 22]
    notes = "\n".join(case.notes)
    assert (
        "unavailable until then: '33' (report 06082025.csv, row 29, but not in report 06072025.csv)" in notes
    )
    assert "unavailable there: '11' (report 06072025.csv, row 5, but not in report 06082025.csv)" in notes


@pytest.mark.parametrize(
    ("day", "hours"),
    [("11/02/2025", [*HOURS[:2], "02X", *HOURS[2:]]), ("03/09/2025", [HOURS[0], *HOURS[2:]])],
)
def test_the_days_on_which_the_clocks_change(tmp_path, day, hours):
    case = read_case(iso_report(tmp_path, day, hours=hours), load=load_file(tmp_path, [day], hours))
    assert case.periods == len(hours) and len(case.dates) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: lines[:40], "it is cut off after row 40"),
        (lambda lines: [*lines[:40], lines[40][:30]], "it is cut off after row 41"),
        (
            lambda lines: lines[:33] + lines[34:],
            "row 33: unit '22' has this row, but none for date 2025-06-07, hour_ending 06",
        ),
        (
            lambda lines: [line for line in lines if '"06",' not in line],
            "row 10: it is 120 minutes after row 9",
        ),
        (lambda lines: [line for line in lines if '"24",' not in line], "the offers end at 2025-06-07 23:00"),
        (lambda lines: [*lines[:10], *lines[9:]], "row 11: unit '11' has a second row for 2025-06-07 06"),
        (
            lambda lines: [line.replace("MUST_RUN", "ON") for line in lines],
            "row 17, column 'Unit Status': it must",
        ),
        (
            lambda lines: [line.replace(",100,30,", ",10,30,") for line in lines],
            "row 5, unit '11': its minimum",
        ),
    ],
)
def test_a_faulty_report_is_refused_with_its_file_and_row(tmp_path, refusal, change, message):
    report = edited(iso_report(tmp_path), change)
    (line,) = refusal(report, load=load_file(tmp_path)).splitlines()
    assert report.name in line and message in line


def test_the_load_must_be_there_and_cover_the_offers(tmp_path, refusal):
    report = iso_report(tmp_path)
    assert "give it in MW with --load FILE" in refusal(report)
    short = load_file(tmp_path, hours=HOURS[:20])
    assert "load.csv, row 21: it ends at 2025-06-07 20:00" in refusal(report, load=short)
    assert "is not a table of offers" in refusal("demo", load=short)
    notes = read_case(report, load=load_file(tmp_path, mw=185)).notes
    assert any("load.csv, row 2: the load of 185 MW is above the 180 MW that are offered" in n for n in notes)


def test_the_days_of_a_folder_must_follow_each_other(tmp_path, refusal):
    first = iso_report(tmp_path, "06/07/2025")
    iso_report(tmp_path, "06/10/2025")
    assert "no offers for 2025-06-08 to 2025-06-09, between report 06072025.csv and" in refusal(tmp_path)
    shutil.copy(first, tmp_path / "copy.csv")
    assert "both have offers for 2025-06-07" in refusal(tmp_path)


def test_the_users_table_adds_minimum_times_and_ramps(tmp_path):
    data = tmp_path / "data.csv"
    data.write_text("unit,min_up_h,ramp_up_mw_per_min,fast_start\n22,,0.5,yes\n33,4,,no\n44,1,,\n")
    case = read_case(iso_report(tmp_path), load=load_file(tmp_path), unit_data=data)
    assert [(u.min_up, u.ramp_up, u.fast_start) for u in case.units[1:]] == [
        (0, 30, True),
        (4, np.inf, False),
    ]
    assert any("'44' (row 4)" in note for note in case.notes)
    assert any(note.startswith("assumed: 2 of 3 units have no ramp limit") for note in case.notes)


def pjm_report(folder):
    rows = [
        "bid_datetime_beginning_utc,bid_datetime_beginning_ept,unit_code,bid_slope_flag,mw1,mw2,mw3,"
        "bid1,bid2,bid3,no_load_cost,hot_start_cost,max_daily_starts,min_runtime,avg_ecomax,avg_ecomin\n"
    ]
    for hour in range(24):
        local = dt.datetime(2023, 2, 3, hour)
        times = ",".join(
            f"{t.month}/{t.day}/{t:%Y %I:%M:%S %p}" for t in (local + dt.timedelta(hours=5), local)
        )
        rows.append(f"{times},SLOPED,True,,20,100,,10,50,100,40,1,3,100,20\n")
        rows.append(f"{times},STEPS,False,20,100,,10,50,,100,40,1,,{100 * (hour > 0)},20\n")
    (folder / "pjm.csv").write_text("".join(rows))
    return folder / "pjm.csv"


def test_pjms_conventions(tmp_path):
    case = read_case(pjm_report(tmp_path), load=load_file(tmp_path, ["2023-02-03"]))
    sloped, steps = case.units
    assert case.start == dt.date(2023, 2, 3) and (sloped.min_up, steps.min_up) == (3, 0)
    assert steps.curve == ((20, 300), (100, 4300))
    mw, cost = np.array(sloped.curve).T
    assert len(mw) > 4 and cost == pytest.approx(300 + 10 * (mw - 20) + (mw - 20) ** 2 / 4)
    assert case.unit_series["STEPS"].status[:2].tolist() == [Status.UNAVAILABLE, Status.ECONOMIC]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: lines[:-1], "is the file cut off after row 48?"),
        (lambda lines: lines[:-2], "row 46: the offers end at 2023-02-03 23:00, before the day does"),
        (lambda lines: [*lines[:-1], lines[-1][:-8]], "row 49, column 'avg_ecomin': it is empty"),
    ],
)
def test_a_pjm_report_that_is_cut_off(tmp_path, refusal, change, message):
    assert message in refusal(edited(pjm_report(tmp_path), change), load=load_file(tmp_path, ["2023-02-03"]))


def plain(folder, offers, load="load\n50\n50\n50\n", **tables):
    for name, text in {"offers": offers, "load": load, **tables}.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def test_the_smallest_plain_table(tmp_path):
    offers = "Unit;Hour;Max MW;Price\na;2;60;20,5\na;1;60;10\na;3;60;30\n"
    assert clear(read_case(plain(tmp_path, offers))).cost == pytest.approx(50 * 60.5)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("price_1,mw_1,price_2", "20,30,10", "row 2, unit 'a': its prices fall"),
        (
            "price_1,mw_1,price_2,mw_2",
            "20,30,25,10",
            "row 2, unit 'a': the MW of its steps must be positive and rise",
        ),
        ("price_1,price_2", "20,25", "row 2, unit 'a': a step has only its price or its MW"),
        ("price_1,price_3", "20,25", "the column 'price_3' belongs to no step"),
        ("price,startup_costs", "20,25", "unknown column 'startup_costs' (did you mean 'startup_cost'?)"),
        ("price", "", "row 2, unit 'a': it has no price"),
    ],
)
def test_a_faulty_plain_table(tmp_path, refusal, columns, cells, message):
    offers = f"unit,hour,max_mw,{columns}\n" + "".join(f"a,{hour},60,{cells}\n" for hour in (1, 2, 3))
    assert message in refusal(plain(tmp_path, offers))


def test_the_offers_take_precedence_over_the_users_minimum_times_and_ramps(tmp_path):
    offers = (
        "unit,hour,status,min_mw,max_mw,price\n"
        "brief,1,unavailable,10,40,5\nbrief,2,must_run,10,40,5\nbrief,3,unavailable,10,40,5\n"
        "jumps,1,must_run,10,10,7\njumps,2,must_run,40,40,7\njumps,3,must_run,40,40,7\n"
        "rest,1,,0,50,9\nrest,2,,0,50,9\nrest,3,,0,50,9\n"
    )
    units = "name,min_up_h,ramp_up_mw_per_h\nbrief,4,20\njumps,4,20\n"
    case = read_case(plain(tmp_path, offers, units=units))
    assert [(unit.min_up, unit.ramp_up) for unit in case.units[:2]] == [(1, 20), (4, np.inf)]
    assert clear(case).schedule.power[:2] == pytest.approx(np.array([[0, 10, 0], [10, 40, 40]]))


def test_the_example_converts_to_a_case_that_costs_the_same(tmp_path):
    case = read_case(ROOT / "examples" / "offers")
    write_case(case, tmp_path / "tables")
    days = (c.window(date=dt.date(2030, 6, 4)) for c in (case, read_case(tmp_path / "tables")))
    ours, again = (clear(day, effort=Effort(gap=0.1)).convex_hull.bound for day in days)
    assert again == pytest.approx(ours)


@pytest.mark.skipif(not (SHARED / "pjm").is_dir(), reason="PJM's offers are not at ../shared/data/pjm")
def test_pjms_published_day(tmp_path):
    case = read_case(SHARED / "pjm", load=load_file(tmp_path, ["2023-02-28"], mw=80_000))
    assert (len(case.units), case.periods) == (457, 24)
    assert not clear(case).scarcity
