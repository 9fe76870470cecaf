"""Where a few days, or the solver's gap, could carry the answer."""

import shutil

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.analysis.brief.words import dollars, percent, rule_name
from experiments.results.manifest import file_digest, read_manifest, write_manifest
from market import Case, Product, Unit, linear_curve
from market.pricing.registry import rule_names
from tests.cases import two_blocks
from tests.experiments.years import small_year


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("dates")
    settings = {"rules": "mp,aic", "agents": "truthful", "periods": 1, "workers": 1}
    return experiments.compare(small_year(), dates=12, out=out, **settings).folder


@pytest.fixture
def said(folder, tmp_path):
    """The summary, when `aic` has `extra` on each day's bill of 1,000 and the columns are as given."""

    def summary(extra, **columns):
        copy = shutil.copytree(folder, tmp_path / "copy", dirs_exist_ok=True)
        days = pd.read_parquet(copy / "days.parquet").assign(uplift=0.0, loc=0.0, gap=0.0, true_cost=1000.0)
        days["consumer_payment"] = (
            1000.0 + days["day"] + (days["rule"] == "aic") * np.array(extra)[days["day"]]
        )
        days.assign(**columns).to_parquet(copy / "days.parquet")
        manifest = read_manifest(copy)
        tables = manifest["tables"] | {"days.parquet": file_digest(copy / "days.parquet")}
        del tables["spread.parquet"]
        write_manifest(copy, manifest | {"tables": tables})
        return " ".join(str(experiments.open_results(copy)).split())

    return summary


def test_an_even_effect_gets_no_warning(said):
    text = said(np.linspace(90, 110, 12))
    assert "10% more under average" in text.replace("9.9%", "10%")
    assert "Just" not in text and "reverse" not in text and "could be chance" not in text


def test_one_day_that_carries_an_effect_is_named(said):
    text = said([890] + [10] * 11)
    assert "Just 1 of the 12 days (2030-" in text and "89% of the change in the bill" in text
    assert "put it at $3,650 a year" in text and "could be chance" in text


def test_days_at_the_cap_are_named_as_such(said):
    text = said([300] * 3 + [10] * 9, hours_at_cap=lambda days: 1.0 * (days["day"] < 3))
    assert "Just 3 of the 12 days with prices at the floor or the cap" in text


def test_a_ranking_within_the_gap_is_said_to_be_reversible(said):
    text = said([0.5] * 12, gap=0.0009)
    assert (
        "reverse the ranking of marginal pricing and average incremental cost pricing (by the bill)" in text
    )
    assert "looser" not in text
    assert "looser than the default" in said([100] * 12, gap=0.004)


def test_every_rule_has_a_full_name():
    assert not [rule for rule in rule_names() if "pricing" not in rule_name(rule)]
    assert rule_name("aic:minimum=no") == "average incremental cost pricing without minimum output"


def test_numbers_as_a_reader_says_them():
    amounts = (0.001, -3.456, 48_335, 999_700, 41_249_000, 2.5e9)
    assert list(map(dollars, amounts)) == [
        "$0",
        "−$3.46",
        "$48,300",
        "$1.00 million",
        "$41.2 million",
        "$2.50 billion",
    ]
    assert [percent(share) for share in (0.374, 0.0999, 0.0123, 0.00004)] == ["37%", "10%", "1.2%", "0.0040%"]


@pytest.mark.parametrize(("plans_at", "reserve_price"), [("floor", 200), ("zero", 50)])
def test_a_bill_that_rises_with_the_price_of_reserve_is_traced_to_the_floor(
    tmp_path, plans_at, reserve_price
):
    """`base` holds 10 MW of reserve and forgoes the energy price of 50, less its offer: 10, or its plan's."""
    case = Case(
        demand=np.array([120.0]),
        units=[Unit("base", curve=linear_curve(0, 100, 10)), Unit("peak", curve=linear_curve(0, 100, 50))],
        products=[Product("spin", np.array([10.0]), eligible=("base",))],
    )
    settings = {"rules": "mp", "agents": "equilibrium", "seeds": 1, "days": 1, "noise": 0, "workers": 1}
    results = experiments.compare(case, out=tmp_path, plans_at=plans_at, **settings)
    prices = results.table("reserve_prices").set_index("agents")["price"]
    assert prices.to_dict() == pytest.approx({"truthful": 40, "equilibrium": reserve_price})
    rise = dollars(10 * (reserve_price - 40))
    assert f"cost of reserve (spare capacity) by {rise} a day" in " ".join(str(results).split())


@pytest.mark.parametrize(("days", "shift"), [(1, 200), (2, 100)])
def test_a_loss_that_is_only_booked_earlier_is_named_as_such(unravel, here, days, shift):
    """`steam` earns 1,200 in the first hour and loses 200 in each other, so six hours ahead repay 200."""
    units = [
        Unit("base", curve=linear_curve(0, 100, 20)),
        Unit("steam", curve=linear_curve(20, 20, 30), must_run=True),
        Unit("oil", curve=linear_curve(0, 200, 90)),
    ]
    case = Case(demand=[170] + [50] * 23, units=units)
    settings = {"rules": "mp", "agents": "self-schedule", "seeds": 1, "noise": 0, "workers": 1}
    results = experiments.compare(case, out=here / "out", learners="steam", days=days, **settings)
    assert f"appears {dollars(shift)} a day too low under marginal" in " ".join(str(results).split())
    explained = " ".join(unravel("explain out --day 0 --unit steam").out.split())
    assert "it lost $3,600.00 by not offering at cost" in explained
    assert "uplift alone, it lost $3,400.00" in explained


def test_mixed_days_and_a_wide_range_of_equilibria_are_on_the_first_screen(tmp_path):
    settings = {"rules": "mp", "agents": "equilibrium", "seeds": 1, "days": 1, "noise": 0, "workers": 1}
    results = experiments.compare(two_blocks(), out=tmp_path, learners="block2", **settings)
    assert "stable" not in str(results)
    bill = results.table("days", agents="equilibrium")["consumer_payment"].item()
    path = tmp_path / "certificate.parquet"
    wide = {"verdict": "mixed", "orders_payment_low": bill, "orders_payment_high": 1.25 * bill}
    pd.read_parquet(path).assign(**wide).to_parquet(path)
    manifest = read_manifest(tmp_path)
    write_manifest(tmp_path, manifest | {"tables": manifest["tables"] | {path.name: file_digest(path)}})
    text = " ".join(str(experiments.open_results(tmp_path)).split())
    assert "On 1 day under marginal pricing, no single set of offers was stable" in text
    assert "differs on average by 25% under marginal pricing" in text
