"""Series tables across changes of clocks. Each row's value is its hour since the first midnight."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from market import read_case, write_case

HOUR = dt.timedelta(hours=1)
NEW_YORK = "America/New_York"
SPRING, AUTUMN = dt.date(2030, 3, 9), dt.date(2030, 11, 2)


def times(first, zone=NEW_YORK, days=3, step=HOUR):
    """When each period begins, in local time."""
    start, end = (
        dt.datetime.combine(first + dt.timedelta(days=n), dt.time(), ZoneInfo(zone)).astimezone(dt.UTC)
        for n in (0, days)
    )
    return [(start + n * step).astimezone(ZoneInfo(zone)) for n in range((end - start) // step)]


def later(time, by=HOUR):
    return (time.astimezone(dt.UTC) + by).astimezone(time.tzinfo)


def utc(time):
    return f"{time.astimezone(dt.UTC):%Y-%m-%d %H:%M}"


def hour_of_day(time):
    return int(time.timestamp() - time.replace(hour=0, minute=0, fold=0).timestamp()) // 3600 + 1


def table(header, moments, label, name="load", first=0):
    return f"{header},{name}\n" + "".join(f"{label(t)},{n}\n" for n, t in enumerate(moments, start=first))


@pytest.fixture
def folder(tmp_path):
    def written(zone=None, **tables):
        tables["units"] = "name,max_mw,marginal_cost\ng,5000,20\n"
        tables["settings"] = "setting,value\n" + (f"time_zone,{zone}\n" if zone else "")
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return written


WITH_OFFSETS = {
    "time": lambda t: t.isoformat(),
    "date,time": lambda t: t.isoformat().replace("T", ","),
    "interval_end": lambda t: later(t).isoformat(),
    "Time Stamp,Time Zone": lambda t: f"{t:%m/%d/%Y %H:%M,%Z}",
    "timestamp": lambda t: f"{t:%Y-%m-%d %I:%M %p %Z}",
    "datetime_beginning_utc,datetime_beginning_ept": lambda t: f"{utc(t)},{t:%m/%d/%Y %I:%M:%S %p}",
}
WITHOUT_OFFSETS = {
    "time": lambda t: f"{t:%Y-%m-%d %H:%M}",
    "time_utc": utc,
    "datetime": lambda t: f"{utc(t)}Z",
    "GMTIntervalEnd": lambda t: utc(later(t)),
    "Interval Ending": lambda t: f"{later(t):%Y-%m-%d %H:%M}",
    "timestamp": lambda t: f"{later(t):%Y-%m-%d %H:%M}",
    "MTU": lambda t: f"{t:%d.%m.%Y %H:%M} - {later(t):%d.%m.%Y %H:%M}",
    "date,start,end": lambda t: f"{t:%Y-%m-%d,%H:%M},{later(t):%H:%M}",
    "date,interval": lambda t: f"{t:%Y-%m-%d,%H:%M}-{later(t):%H:%M}",
    "Date,Hour Ending": lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}{'X' * t.fold}",
    "Date,Hr_End": lambda t: f"{t.date()},{3 if later(t).hour == 3 else t.hour + 1}{'*' * t.fold}",
    "Date (HE)": lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}{'*' * t.fold}",
    "Hour Ending": lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' * t.fold}",
    "OperDay,HourEnding,DSTFlag": lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{'NY'[t.fold]}",
    "date,hour_beginning,is_dst": lambda t: f"{t.date()},{t.hour},{int(bool(t.dst()))}",
    "OPR_DT,OPR_HR": lambda t: f"{t.date()},{25 if t.fold else t.hour + 1}",
    "Year,Month,Day,Period": lambda t: f"{t:%Y,%m,%d},{hour_of_day(t)}",
}
FORMS = [(None, *form) for form in WITH_OFFSETS.items()] + [(NEW_YORK, *x) for x in WITHOUT_OFFSETS.items()]


def assert_local_days(case, first, hours, per_hour=1):
    assert case.dates == tuple(first + dt.timedelta(days=n) for n in range(3))
    assert np.diff(case.day_starts).tolist() == [24 * per_hour, hours * per_hour, 24 * per_hour]
    assert case.demand[0].tolist() == list(range((48 + hours) * per_hour))
    assert case.window(date=case.dates[2]).demand[0, 0] == (24 + hours) * per_hour


@pytest.mark.parametrize(("first", "hours"), [(SPRING, 23), (AUTUMN, 25)], ids=["spring", "autumn"])
@pytest.mark.parametrize(("zone", "header", "label"), FORMS, ids=[header for _, header, _ in FORMS])
def test_each_form_gives_local_days(folder, zone, header, label, first, hours):
    assert_local_days(read_case(folder(zone, load=table(header, times(first), label))), first, hours)


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("time", WITHOUT_OFFSETS["time"]),
        ("Interval Ending", lambda t: f"{later(t, HOUR / 4):%Y-%m-%d %H:%M}"),
        (
            "Settlement Date,Settlement Period",
            lambda t: f"{t.date()},{4 * hour_of_day(t) - 3 + t.minute // 15}",
        ),
        (
            "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag",
            lambda t: f"{t.date()},{t.hour + 1},{t.minute // 15 + 1},{'NY'[t.fold]}",
        ),
    ],
)
@pytest.mark.parametrize(("first", "hours"), [(SPRING, 23), (AUTUMN, 25)], ids=["spring", "autumn"])
def test_quarters_of_an_hour(folder, header, label, first, hours):
    load = table(header, times(first, step=HOUR / 4), label)
    assert_local_days(read_case(folder(NEW_YORK, load=load)), first, hours, per_hour=4)


@pytest.mark.parametrize(
    "header", ["Date,Hour Ending", "OperDay,HourEnding,DSTFlag", "date,hour_beginning,is_dst"]
)
def test_a_mark_tells_the_repeated_hour_in_any_order_of_rows(folder, header):
    heading, *rows = table(header, times(AUTUMN), WITHOUT_OFFSETS[header]).splitlines()
    for seed in range(4):
        random.Random(seed).shuffle(rows)
        assert_local_days(read_case(folder(NEW_YORK, load="\n".join([heading, *rows]))), AUTUMN, 25)


def test_the_newest_row_may_come_first(folder):
    heading, *rows = table("time", times(AUTUMN), WITHOUT_OFFSETS["time"]).splitlines()
    assert_local_days(read_case(folder(NEW_YORK, load="\n".join([heading, *rows[::-1]]))), AUTUMN, 25)


@pytest.mark.parametrize("out", ["case.json", "case.xlsx", "tables"])
@pytest.mark.parametrize(
    ("zone", "first", "hours"),
    [
        ("Europe/Berlin", dt.date(2030, 10, 26), 25),
        ("America/Sao_Paulo", dt.date(2017, 10, 14), 23),
        ("America/Sao_Paulo", dt.date(2018, 2, 16), 25),
        ("America/Havana", dt.date(2023, 11, 4), 25),
        ("Australia/Adelaide", dt.date(2023, 9, 30), 23),
    ],
)
def test_a_calendar_comes_back_also_where_clocks_change_at_midnight(
    folder, tmp_path, zone, first, hours, out
):
    for setting, label in ((None, dt.datetime.isoformat), (zone, WITHOUT_OFFSETS["time"])):
        case = read_case(folder(setting, load=table("time", times(first, zone), label)))
        write_case(case, tmp_path / "back" / out, overwrite=True)
        assert_local_days(read_case(tmp_path / "back" / out), first, hours)


def test_tables_are_joined_by_the_instant_and_cut_to_the_days_that_all_cover(folder):
    local = times(SPRING, days=4)
    wind = table("time", local[18:-3], lambda t: f"{utc(t)}Z", "wind", first=18)
    rows = "period,spin\n" + "".join(f"{n + 1},{n}\n" for n in range(len(local)))
    load = table("time", local, dt.datetime.isoformat)
    case = read_case(folder(load=load, renewable_max=wind, reserve_requirements=rows))
    assert case.dates == (dt.date(2030, 3, 10), dt.date(2030, 3, 11))
    for series in (case.demand[0], case.renewables[0].maximum, case.products[0].requirement):
        assert series.tolist() == list(range(24, 24 + 23 + 24))
    assert "renewable_max.csv from 2030-03-09 18:00 to 2030-03-12 21:00" in case.notes[0]


def test_whole_days_in_utc_lose_the_local_days_that_they_only_touch(folder):
    load = table("time", times(SPRING, "UTC"), dt.datetime.isoformat)
    assert "each market day begins at midnight UTC" in read_case(folder(load=load)).notes[0]
    case = read_case(folder("Europe/Berlin", load=load))
    assert (case.start, case.demand[0].tolist()) == (dt.date(2030, 3, 10), list(range(23, 71)))


def test_the_setting_says_how_times_without_an_offset_meet_those_with_one(folder, refusal):
    local = times(AUTUMN)
    tables = {
        "load": table("time", times(SPRING - dt.timedelta(days=9)), WITHOUT_OFFSETS["time"]),
        "renewable_max": table("time_utc", times(SPRING - dt.timedelta(days=9)), utc, "wind"),
    }
    assert "how they line up is ambiguous; set time_zone" in refusal(folder(**tables))
    tables = {
        "load": table("time", local, WITHOUT_OFFSETS["time"]),
        "renewable_max": table("time_utc", local, utc, "wind"),
    }
    case = read_case(folder(NEW_YORK, **tables))
    assert case.renewables[0].maximum.tolist() == case.demand[0].tolist() == list(range(73))


STANDARD = table("time", times(SPRING, "UTC"), WITHOUT_OFFSETS["time"])


@pytest.mark.parametrize(
    ("zone", "tables", "message"),
    [
        (
            None,
            {"load": table("time_utc", times(SPRING), utc)},
            "05:00 UTC, but a market day begins at local",
        ),
        (
            None,
            {"load": table("Date,HE", times(AUTUMN), WITHOUT_OFFSETS["Date,Hour Ending"])},
            "row 28: it has the time of row 27; a period is missing or repeated (if the clocks change",
        ),
        (NEW_YORK, {"load": STANDARD}, "keeps standard time all year, set time_zone to UTC-05:00"),
        ("Berlin", {"load": STANDARD}, "(did you mean 'Europe/Berlin'?)"),
        ("../../etc", {"load": STANDARD}, "is not a time zone"),
        ("UTC", {"load": "period,load\n1,5\n"}, "a time_zone needs a calendar"),
        (
            "Asia/Kolkata",
            {"load": table("time_utc", times(SPRING), utc)},
            "local midnight falls 30 minutes into",
        ),
        (
            None,
            {"load": STANDARD.replace(" 05:00,", " 05:00Z,", 1)},
            "row 2: its time has no offset from UTC",
        ),
        (
            None,
            {"load": STANDARD, "renewable_max": STANDARD.replace("2030-", "2031-")},
            "no whole day is in every series table",
        ),
        (
            None,
            {"load": STANDARD, "renewable_max": STANDARD.replace("2030-03-09 00:00,0\n", "")},
            "either its first row is missing or its times are the ends of periods",
        ),
    ],
)
def test_what_cannot_be_told_is_refused_in_one_line(folder, refusal, zone, tables, message):
    (line,) = refusal(folder(zone, **tables)).splitlines()
    assert message in line


def test_series_that_are_called_as_operators_head_their_times_stay_series(folder):
    wind = "time,End,DST,Daytime\n2030-01-01 00:00,5,6,7\n2030-01-01 01:00,5,6,7\n"
    case = read_case(folder(load="period,load\n1,9\n2,9\n", renewable_max=wind))
    assert [plant.name for plant in case.renewables] == ["End", "DST", "Daytime"]


@pytest.mark.parametrize("date", ["%m/%d/%Y", "%d/%m/%Y", "%Y-%m-%d"])
@pytest.mark.parametrize("stray", ["Total", "7", ""])
@pytest.mark.parametrize("row", [2, 400, 721])
@pytest.mark.parametrize(
    ("header", "label", "column"),
    [
        ("time", "{date} %H:%M", 0),
        ("date,hour", "{date},%H", 0),
        ("date,time", "{date},%H:%M", 1),
    ],
)
def test_a_stray_cell_among_times_is_the_one_named(folder, refusal, date, stray, row, header, label, column):
    month = times(dt.date(2030, 1, 1), days=30)
    lines = table(header, month, lambda t: t.strftime(label.format(date=date))).splitlines()
    cells = lines[row - 1].split(",")
    cells[column] = stray
    lines[row - 1] = ",".join(cells)
    (line,) = refusal(folder(load="\n".join(lines))).splitlines()
    assert f"load.csv, row {row}: {stray!r} is not a " in line
