"""The commands on a calendar whose clocks change."""

import datetime as dt
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from market import Case, Unit, linear_curve, write_case


@pytest.fixture
def autumn(here):
    """A unit that has long been off starts once, for 900, and then serves 50 MW at 10."""
    unit = Unit("coal", curve=linear_curve(20, 100, 10), startup=((0, 900),))
    case = Case(demand=np.full(73, 50), units=[unit], start=dt.date(2030, 10, 26), time_zone="Europe/Berlin")
    write_case(case, "autumn.json")
    return "autumn.json"


def test_clear_says_which_state_it_starts_from_and_can_burn_in(unravel, autumn):
    line = f"clear {autumn} --rules mp --date 2030-10-27"
    cold, warm = unravel(line), unravel(f"{line} --burn-in 1")
    assert "starts from the file's initial state" in cold.err and "--burn-in" in cold.err
    assert ("cost 13,400.00" in cold.out, "cost 12,500.00" in warm.out) == (True, True)
    assert "initial state" not in warm.err
    assert "2030-10-27 has 25 hours" in unravel(f"check {autumn}").out


def test_a_study_records_each_local_day_whole_and_says_that_it_wraps(unravel, autumn):
    printed = unravel(f"simulate {autumn} --days 4 --noise 0 --out out")
    assert "after day 3 of 4 the run starts again at 2030-10-26" in printed.err
    assert "ends with 2030-10-28, after which the days start again" in Path("out/report.html").read_text(
        "utf-8"
    )
    days = pd.read_parquet("out/days.parquet")
    assert [date.day for date in days["date"]] == [26, 27, 28, 26]
    assert days["true_cost"].tolist() == pytest.approx([12_000, 12_500, 12_000, 12_000])
    assert pd.read_parquet("out/prices.parquet").groupby("day")["period"].max().tolist() == [24, 25, 24, 24]


def test_the_zonal_comparison_takes_local_days_and_finds_observed_rows_by_their_time(unravel, autumn):
    times = pd.date_range("2030-10-25 22:00", periods=80, freq="h", tz="UTC")
    prices = np.where((np.arange(80) >= 24) & (np.arange(80) < 73), 10, 999)
    pd.DataFrame({"time": times, "price": prices, "redispatch_cost": 0}).to_csv("seen.csv", index=False)
    line = f"benchmark {autumn} --date 2030-10-27 --days 2 --observed seen.csv --json"
    printed = unravel(line).out
    assert json.loads(printed)["periods"] == 49 and "999" not in printed
    Path("seen.csv").write_text("\n".join(Path("seen.csv").read_text().splitlines()[:60]))
    assert "do not cover the 49 periods" in unravel(line, status=2).err
