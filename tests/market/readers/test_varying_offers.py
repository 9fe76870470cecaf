"""Offers that vary in time, in JSON, tables and workbooks."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from market import Case, InputError, Unit, UnitSeries, clear, linear_curve, read_case, write_case
from market.case.fleet import costs_of, limits_of
from market.case.fleet.series import by_period_of
from market.validation import problems
from tests.generated import random_case, with_varying_offers

PAGE = (Path(__file__).parents[3] / "docs" / "case-format.md").read_text(encoding="utf-8")


def from_json(folder, **document):
    (folder / "case.json").write_text(json.dumps(document))
    return read_case(folder / "case.json")


def from_tables(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return read_case(folder)


def hourly_load(days):
    return "time,load\n" + "".join(f"2030-01-{d:02} {h:02}:00,50\n" for d in days for h in range(24))


@pytest.mark.parametrize("target", ["case.json", "tables", "case.xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_a_written_case_reads_back_with_the_same_limits_and_costs(tmp_path, seed, target):
    case = replace(with_varying_offers(random_case(seed, units=6), seed), must_run_uplift=False)
    write_case(case, tmp_path / target)
    again = read_case(tmp_path / target)
    assert not again.must_run_uplift
    ours, theirs = limits_of(case), limits_of(again)
    for name in ("minimum", "cap", "must_on", "may_on", "energy", "was_above"):
        assert getattr(theirs, name) == pytest.approx(getattr(ours, name)), name
    assert costs_of(again).start == pytest.approx(costs_of(case).start)
    assert clear(again).convex_hull.bound == pytest.approx(clear(case).convex_hull.bound)


def test_only_a_case_that_needs_version_2_is_written_with_it(tmp_path):
    case = random_case(0)
    for version, written in enumerate((case, with_varying_offers(case, 0)), start=1):
        write_case(written, tmp_path / f"{version}.json")
        assert json.loads((tmp_path / f"{version}.json").read_text())["format_version"] == version


def test_the_documented_example_clears_as_by_hand(tmp_path):
    example = json.loads(re.findall(r"```json(.*?)```", PAGE, re.DOTALL)[1])
    # Coal gives 300 MWh at 28. Hydro gives 80 in the last hour and 20 before, which leaves 150 at 31.45.
    assert clear(from_json(tmp_path, **example)).cost == pytest.approx(300 * 28 + 150 * 31.45)


def test_a_curve_is_cut_to_each_periods_limits(tmp_path):
    points = [
        {"mw": 0, "cost": 100},
        {"mw": 50, "cost": 600, "fuel": 10},
        {"mw": 100, "cost": 2100, "fuel": 20},
    ]
    unit = {"piecewise_production": points, "power_output_minimum": [10, 60], "fuel": "oil"}
    case = from_json(
        tmp_path, demand=[70, 70], thermal_generators={"a": unit}, fuels={"oil": {"price": [5, 0]}}
    )
    own = by_period_of(case)
    assert own.on_cost[0] == pytest.approx([210, 900])
    assert own.slope[0, 0] == pytest.approx([11, 30])
    assert clear(case).cost == pytest.approx(1200 + 70 + 1200)


def test_values_by_day_follow_the_local_days(tmp_path):
    unit = {"power_output_maximum": 9, "marginal_cost": [10, 20], "max_daily_energy": [100, "inf"]}
    case = from_json(
        tmp_path,
        demand=[1] * 47,
        start="2030-03-31",
        time_zone="Europe/Berlin",
        thermal_generators={"a": unit},
    )
    assert by_period_of(case).slope[0, 0].tolist() == [10] * 23 + [20] * 24
    assert limits_of(case).energy.tolist() == [[100, np.inf]]
    assert np.bincount(limits_of(case).day).tolist() == [23, 24]


UNITS = "name,max_mw,fuel,heat_rate,marginal_cost\nturbine,100,gas,10,2\n"


@pytest.mark.parametrize(
    "dates", [("2030-01-01", "2030-01-02", "2030-01-03"), ("1/1/2030", "1/2/2030", "1/3/2030")]
)
def test_fuel_prices_may_have_a_row_for_each_day(tmp_path, dates):
    prices = "date,gas\n" + "".join(f"{date},{price}\n" for date, price in zip(dates, (9, 3, 4), strict=True))
    case = from_tables(tmp_path, units=UNITS, load=hourly_load([2, 3]), fuel_prices=prices)
    assert by_period_of(case).slope[0, 0].tolist() == [32] * 24 + [42] * 24


def test_a_day_without_a_fuel_price_is_named(tmp_path):
    with pytest.raises(InputError, match=r"fuel_prices\.csv: it has no row for 2030-01-03"):
        from_tables(tmp_path, units=UNITS, load=hourly_load([2, 3]), fuel_prices="date,gas\n2030-01-02,3\n")


def test_heat_rates_without_fuel_prices_are_noted_and_change_no_cost(tmp_path):
    case = from_tables(tmp_path, units=UNITS, load="load\n50\n")
    assert case.units[0].curve == ((0, 0), (100, 200))
    assert "heat rates were not used" in case.notes[0]


def test_a_table_of_statuses_takes_words_as_people_type_them(tmp_path):
    status = "period,turbine\n1,Must run\n2,\n3,UNAVAILABLE\n4,must-run\n"
    case = from_tables(tmp_path, units=UNITS, load="load\n5\n5\n0\n5\n", commitment_status=status)
    assert case.unit_series["turbine"].status.tolist() == [1, 0, 2, 1]
    with pytest.raises(InputError, match="row 2, column 'turbine': it must be economic or must_run or unav"):
        from_tables(tmp_path, commitment_status=status.replace("Must run", "on"))


def test_costs_may_differ_between_the_files_of_a_folder_of_days(tmp_path):
    for day, cost in ((1, 10), (2, 20)):
        unit = {"power_output_maximum": 9, "marginal_cost": cost}
        (tmp_path / f"2030-01-0{day}.json").write_text(
            json.dumps({"demand": [1] * 24, "thermal_generators": {"a": unit}})
        )
    assert by_period_of(read_case(tmp_path)).slope[0, 0].tolist() == [10] * 24 + [20] * 24


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"marginal_cost": [1, 2, 3]}, "marginal_cost has 3 values, but the case has 2 periods"),
        ({"power_output_minimum": [5, 20]}, "20 MW is above its maximum of 9 MW in period 2"),
        ({"commitment_status": ["economic", "on"]}, "commitment_status in period 2 must be 'economic' or"),
        ({"max_daily_energy": [5, 6]}, "changes within a day, in period 2"),
        ({"max_daily_energy": 5, "must_run": True}, "must run for at least 6 MWh on the day that begins in"),
        (
            {"commitment_status": "must_run", "availability": [9, 1]},
            "it must run in period 2, but its minimum",
        ),
        ({"startup_cost": [5, -1]}, "its start-up cost is negative in period 2"),
        ({"heat_rate": 7, "fuel": "gass"}, "its fuel 'gass' has no price .did you mean 'gas'"),
        ({"heat_rate": 7}, "it burns fuel, but does not say which"),
    ],
)
def test_a_faulty_series_is_named_with_its_period(tmp_path, change, message):
    unit = {"power_output_minimum": 3, "power_output_maximum": 9, "marginal_cost": 1, **change}
    with pytest.raises(InputError, match=f"unit 'a'.*{message}"):
        from_json(tmp_path, demand=[5, 5], thermal_generators={"a": unit}, fuels={"gas": {"price": 3}})


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (UnitSeries(status=[0]), "its series status has the shape (1,), but needs (2,)"),
        (UnitSeries(status=[0, 7]), "its status in period 2 is none of"),
        (UnitSeries(curve=[[[5, 5], [0, 0]], [[9, 12], [9, 9]]]), "maximum output is outside its own limits"),
        (UnitSeries(curve=[[[0, 0], [0, 0]], [[5, 5], [5, 50]], [[9, 9], [20, 51]]]), "not convex"),
    ],
)
def test_series_that_are_built_in_python_are_validated(series, message):
    case = Case(demand=[5, 5], units=[Unit("a", curve=linear_curve(0, 9, 1))], unit_series={"a": series})
    assert message in " ".join(problems(case))
