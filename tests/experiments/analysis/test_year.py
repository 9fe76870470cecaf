"""Yearly totals, their intervals, and incidence."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.analysis.replicates import Replicates, interval_of
from experiments.studies.planning.dates import spread_order
from market import Bid, InputError
from tests.experiments.years import START, small_year

QUICK = {"rules": "mp,aic", "agents": "threshold", "periods": 1, "workers": 1, "progress": False}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """Two zones, a reserve product, and a buyer's bid."""
    case = small_year(network=True)
    bid = Bid(
        "mill", side="buy", bus="east", quantity=np.full(case.periods, 5.0), price=np.full(case.periods, 90.0)
    )
    return experiments.compare(
        replace(case, bids=[bid]), dates=12, out=tmp_path_factory.mktemp("year"), **QUICK
    )


def test_a_year_is_the_mean_date_times_its_days(year):
    totals = year.year().set_index(["rule", "agents", "measure"])
    means = year.days.groupby(["rule", "agents"])["consumer_payment"].mean()
    payment = totals.xs("consumer_payment", level="measure").sort_index()
    assert payment["total"].tolist() == pytest.approx((365 * means).tolist())
    assert ((payment["low"] < payment["total"]) & (payment["total"] < payment["high"])).all()
    change = 365 * (means["aic", "threshold"] - means["mp", "threshold"])
    assert payment.loc[("aic", "threshold"), "change"] == pytest.approx(change)
    months = year.year("month").query("rule == 'mp' and agents == 'truthful' and measure == 'energy'")
    assert (months["month"].tolist(), months["days"].sum()) == (list(range(1, 13)), 365)
    assert months["total"].iloc[0] > 1.3 * months["total"].iloc[6] and months["low"].isna().all()


def test_all_dates_give_the_exact_totals_and_the_months_add_up(tmp_path):
    case = replace(small_year(5), start=datetime.date(2030, 1, 30))
    settings = QUICK | {"rules": "mp", "agents": "truthful"}
    results = experiments.compare(case, dates="all", out=tmp_path / "all", **settings)
    cost = results.year().set_index("measure").loc["true_cost"]
    assert [cost.low, cost.total, cost.high] == pytest.approx([results.days["true_cost"].sum()] * 3)
    months = results.year("month").query("measure == 'true_cost'")
    assert (months["days"].tolist(), months["total"].sum()) == ([2, 3], pytest.approx(cost.total))
    assert "over the calendar's 5 days" in str(results) and "no sampling error" in " ".join(
        str(results).split()
    )

    settings |= {"seeds": 1, "noise": 0, "audit_days": 0, "regret_days": 0}
    in_a_row = experiments.compare(case, days=5, out=tmp_path / "row", **settings)
    assert in_a_row.year().set_index("measure").loc["true_cost", "total"] == pytest.approx(cost.total)


def test_days_that_are_no_sample_give_no_year(here):
    results = experiments.open_results("results-3")
    with pytest.raises(InputError, match="--dates"):
        results.year()
    with pytest.raises(InputError, match="recorded no zones"):
        results.incidence("zone")
    assert "block2" in set(results.incidence("owner")["group"])


@pytest.mark.parametrize("by", ["zone", "owner", "technology"])
def test_the_groups_add_up_to_the_totals_to_the_cent(year, by):
    keys = ["rule", "agents"]
    sums = year.incidence(by).groupby(keys).sum(numeric_only=True)
    totals = year.year().pivot(index=keys, columns="measure", values="total")
    profit = year.table("participants").groupby(keys)["profit"].sum() * 365 / 12
    for found, expected in (
        ("payment", totals["consumer_payment"]),
        ("uplift", totals["uplift"]),
        ("profit", profit),
    ):
        assert sums[found].tolist() == pytest.approx(expected.tolist(), abs=0.005)
    assert totals["uplift"].max() > 0


def test_a_change_is_split_into_the_rule_alone_and_the_responses(year):
    rows = year.incidence("owner").set_index(["agents", "rule", "group"]).sort_index()
    assert set(rows.index.unique("group")) == {"Old", "New", "block2", "mill", "(consumers)"}
    own, truthful = rows.loc["threshold", "aic"], rows.loc["truthful", "aic"]
    for name in ("payment", "profit", "uplift"):
        change = own[name] - rows.loc["threshold", "mp"][name]
        assert own[f"{name}_change"].tolist() == pytest.approx(change.tolist())
        assert own[f"{name}_change_rule"].tolist() == pytest.approx(truthful[f"{name}_change"].tolist())
        assert (own[f"{name}_change_rule"] + own[f"{name}_change_response"]).tolist() == pytest.approx(
            change.tolist()
        )
    assert own["profit_change_response"].abs().max() > 1


def test_a_zone_pays_its_own_prices_and_its_share_of_uplift(year):
    keys = {"rule": "mp", "agents": "truthful"}
    day = year.table("days", **keys).nlargest(1, "uplift").iloc[0]
    zones = year.table("zones", day=day["day"], **keys).set_index("zone")
    west = year.table("prices", day=day["day"], bus="west", **keys).iloc[0]
    assert zones.loc["W", "energy_payment"] == pytest.approx(west["price"] * west["load"])
    share = west["load"] / (west["load"] / 0.3 + 5)
    assert zones.loc["W", "uplift_payment"] == pytest.approx(day["uplift"] * share)
    reserve = year.table("reserve_prices", day=day["day"], **keys)["price"].sum() * 20
    assert zones["reserve_payment"].sum() == pytest.approx(reserve, abs=1e-6)


def test_the_summary_answers_in_the_rules_full_names_before_the_funnel(year):
    text = " ".join(str(year).split())
    order = [
        "under marginal pricing",
        "average incremental cost pricing",
        "Uplift is",
        "owners' profits",
        "self-schedules",
    ]
    places = [text.index(words) for words in (*order, "How sure", "funnel")]
    assert places == sorted(places)
    payment = year.year().query("agents == 'threshold' and measure == 'consumer_payment'")["total"].iloc[0]
    assert f"Consumers pay ${payment / 1e6:.2f} million a year" in text
    assert {"year.csv", "incidence_by_zone.csv"} <= {path.name for path in year.export()}


@pytest.mark.parametrize(("skew", "least"), [(0.0, 0.94), (1.0, 0.92)])
def test_the_intervals_cover_a_full_year(skew, least):
    """Days follow the seasons and the load, with an error that is normal or lognormal."""
    rng = np.random.default_rng(0)
    dates = [START + datetime.timedelta(day) for day in range(365)]
    load = np.cos(np.arange(365) * 2 * np.pi / 365) + rng.normal(0, 0.5, 365)
    error = rng.normal(size=(365, 40))
    days = np.exp(skew * error + 0.3 * load[:, None]) if skew else 10 + load[:, None] + error
    covered = []
    for seed in range(30):
        order = spread_order(dict(zip(dates, load, strict=True)), seed)
        low, high, _ = interval_of(days[[(date - START).days for date in order[:24]]], 365, skewed=True)
        covered.append((low <= days.mean(axis=0)) & (days.mean(axis=0) <= high))
    assert least <= np.mean(covered) < 0.999


def test_several_seeds_on_each_date_widen_the_interval():
    index = pd.MultiIndex.from_product([[0, 1, 2], range(8)], names=["seed", "day"])
    by_date = np.tile(np.arange(8.0), 3)
    alike, apart = (
        Replicates(1, 365).mean(pd.DataFrame({"x": by_date + np.repeat([-size, 0, size], 8)}, index))
        for size in (0, 5)
    )
    assert apart.mean == alike.mean and apart.high - apart.low > 3 * (alike.high - alike.low)
