"""The monitor's study, on days that can be checked by hand."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments import monitor
from experiments.cli import main
from market import Case, Effort, InputError, Status, Unit, UnitSeries, clear, linear_curve, read_case
from market.designs.self_commitment import FlagCosts, self_committed, without_flags
from tests.generated import random_case, with_varying_offers

ROOT = Path(__file__).parents[3]
ISO_NE = ROOT.parent / "shared" / "data" / "iso-ne"
EXACT = Effort(gap=1e-9)


def town(demand=(100, 100), **more):
    """`coal` must run in the first hour, and `steam` in both. Of the three, only `river` beats `gas`."""
    units = [
        Unit("river", owner="utility", curve=linear_curve(10, 10, 5), must_run=True),
        Unit("coal", owner="utility", curve=linear_curve(40, 60, 30)),
        Unit("steam", owner="=mill", technology="chp", curve=linear_curve(20, 20, 25), must_run=True),
        Unit("gas", curve=linear_curve(0, 80, 20)),
        Unit("peaker", curve=linear_curve(0, 80, 50)),
    ]
    series = {"coal": UnitSeries(status=[Status.MUST_RUN, Status.ECONOMIC])}
    return Case(demand=demand, units=units, unit_series=series, name="town", **more)


@pytest.fixture(scope="module")
def found():
    return monitor(town(demand=(80, 100)), rules="mp,chp", effort=EXACT)


def test_the_two_markets(found):
    # Hour 1 costs 50 + 1,200 + 500 + 200 with the flags, and 50 + 1,400 without. Hour 2 needs steam anyway.
    totals = found.totals()
    assert (totals["observed"]["cost"], totals["economic"]["cost"]) == pytest.approx(
        (1950 + 1950, 1450 + 1950)
    )
    assert totals["observed"]["rules"]["mp"]["consumer_payment"] == pytest.approx(180 * 20)
    # Without its flag, steam is made whole for the hour in which it is needed.
    assert totals["observed"]["rules"]["mp"]["uplift"] == 0
    assert totals["economic"]["rules"]["mp"]["uplift"] == pytest.approx(100)
    assert totals["economic"]["rules"]["chp"]["peak_price"] == pytest.approx(25)


def test_each_unit_and_owner(found):
    units = found.units.set_index("unit")
    assert units["must_run_hours"].to_dict() == {"river": 2, "coal": 1, "steam": 2}
    assert units["hours_committed_anyway"].to_dict() == {"river": 2, "coal": 0, "steam": 1}
    assert units["loss"].to_dict() == pytest.approx({"river": 0, "coal": 400, "steam": 200})
    for column in ("flag_cost", "flag_cost_least", "flag_cost_most"):
        assert units[column].to_dict() == pytest.approx({"river": 0, "coal": 400, "steam": 100}, abs=1e-4)
    owners = found.owners.set_index("owner")
    assert owners.loc["utility", ["units", "profit", "loss", "flag_cost"]].tolist() == pytest.approx(
        [2, -100, 400, 400]
    )
    displaced = found.displaced.query("by == 'unit'")[["name", "displaced", "energy"]]
    assert displaced.round(6).to_numpy().tolist() == [["coal", "gas", 40], ["steam", "gas", 20]]


@pytest.mark.parametrize(("only", "saving"), [("chp", 100), ("utility", 400), ("river", 0), ("gas", 0)])
def test_a_chosen_group(only, saving):
    result = monitor(town(demand=(80, 100)), only=only, effort=EXACT)
    assert result.totals()["observed"]["cost"] - result.totals()["economic"]["cost"] == pytest.approx(saving)
    assert (f"cost ${saving} in 1 day" in str(result)) == (saving > 0)


@pytest.mark.parametrize("seed", range(4))
def test_flag_costs_equal_those_of_separate_exact_clearings(seed):
    case = with_varying_offers(random_case(seed, units=7, periods=4), seed)
    observed = clear(case, effort=EXACT)
    flags = FlagCosts(observed, self_committed(case))
    assert self_committed(case).any()
    for chosen in np.eye(len(case.units), dtype=bool)[self_committed(case)]:
        freed = clear(without_flags(case, chosen), effort=EXACT)
        flag = flags.of(chosen)
        if freed.auction.soft == observed.auction.soft:
            assert flag.cost == pytest.approx(
                observed.solution.objective - freed.solution.objective, abs=1e-3
            )
        assert flag.least <= flag.cost <= flag.most


def test_profit_and_loc_at_published_prices_and_dispatch(tmp_path):
    (tmp_path / "prices.csv").write_text("hour,lmp\n1,22\n2,40\n")
    (tmp_path / "actual.csv").write_text("hour,coal,gas,typo\n1,40,20,1\n2,20,90,1\n")
    result = monitor(town((80, 100)), prices=tmp_path / "prices.csv", dispatch=tmp_path / "actual.csv")
    rows = result.published.set_index("unit")[["profit", "loc", "loc_if_economic", "periods_outside_offer"]]
    # Coal loses 320 and then gains 200 below its minimum. It could gain 600 there, and stay off before.
    assert rows.loc["coal"].tolist() == pytest.approx([-120, 400, 720, 1])
    # Gas gave 10 MW more than it offered in the second hour, which outweighs what it left in the first.
    assert rows.loc["gas"].tolist() == pytest.approx([1840, 0, 0, 1])
    (fit,) = result.fit.to_dict("records")
    assert (fit["published_price"], fit["price_bias"]) == pytest.approx((32, -12))
    assert (fit["dispatch_error"], fit["same_status"]) == pytest.approx((20 + 10 + 20, 0.75))
    assert "no unit is named 'typo'" in " ".join(result.notes)
    assert "How far the simulation is" in str(result)


def test_a_day_that_cannot_be_served_is_left_out_and_named():
    case = town().map_series(lambda series: np.tile(series, 24))
    load = case.demand.copy()
    load[0, 30] = 999
    calendar = replace(case, demand=load, start=pd.Timestamp("2030-01-01").date())
    result = monitor(calendar, flag_costs=False)
    assert result.days["date"].unique().tolist() == ["2030-01-01"]
    assert "period 7: 749 MW of load unserved" in result.failed["2030-01-02"]
    with pytest.raises(InputError, match="2030-01-02: the offers cannot serve the load"):
        monitor(calendar, date="2030-01-02")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"only": "utilty"}, "no unit, owner or technology is named 'utilty' .did you mean 'utility'"),
        ({"date": "2030-01-01"}, "there are no offers for 2030-01-01"),
        ({"load_share": 0.8}, "can apply to a case's file"),
    ],
)
def test_a_slip_in_the_question_is_named(question, message):
    with pytest.raises(InputError, match=message):
        monitor(town(), **question)


def test_the_page_and_the_tables_keep_names_as_text(found, tmp_path):
    found.write_tables(tmp_path)
    assert pd.read_csv(tmp_path / "monitor-owners.csv")["owner"].tolist() == ["utility", "'=mill"]
    page = replace(found, name="<b>town").write_page(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Offers are not costs" in page and "reasons that no offer shows" in page and "<b>town" not in page


def test_the_command_gives_the_same_on_two_workers(capsys):
    flags = ["monitor", str(ROOT / "examples" / "offers"), "--periods", "8", "--json", "--workers"]
    documents = []
    for workers in "12":
        assert main([*flags, workers]) == 0
        documents.append(json.loads(capsys.readouterr().out))
    assert documents[0] == documents[1]
    assert documents[0]["observed"]["cost"] > documents[0]["economic"]["cost"] > 0
    assert [day["date"] for day in documents[0]["days"]] == ["2030-06-03", "2030-06-04"]


@pytest.mark.skipif(not ISO_NE.is_dir(), reason="ISO New England's offers are not at ../shared/data/iso-ne")
@pytest.mark.parametrize(("day", "costs"), [(22, (5_076_761, 4_631_936)), (24, (16_292_008, 15_551_756))])
def test_iso_new_england_costs_what_a_plain_milp_finds(day, costs):
    case = read_case(
        ISO_NE / f"hbdayaheadenergyoffer_202506{day}.csv", load=ISO_NE / "load.csv", load_share=0.8
    )
    totals = monitor(case, flag_costs=False, effort=Effort()).totals()
    for market, cost in zip(("observed", "economic"), costs, strict=True):
        # The reference has a gap of 2e-4.
        assert totals[market]["bound"] <= cost <= totals[market]["cost"] * (1 + 2e-4)
        assert totals[market]["cost"] == pytest.approx(cost, rel=1e-3)
