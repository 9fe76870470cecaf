import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from experiments.cli import main
from experiments.days.priced import run_day
from experiments.days.realised import realise
from market import (
    Case,
    Effort,
    Product,
    ShortageStep,
    Unit,
    initial_state,
    linear_curve,
    price,
    settle,
    write_case,
)
from market.designs.real_time.accounts import two_settlements
from market.designs.real_time.rolling import operate
from tests.generated import random_case

RTS = Path(__file__).parents[4] / "shared/data/RTS-GMLC"


def market():
    units = [
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("mid", curve=linear_curve(0, 50, 30)),
        Unit("fast", curve=linear_curve(20, 40, 60), startup=((0, 200),)),
        Unit("slow", curve=linear_curve(20, 40, 35), min_up=4),
    ]
    return Case(demand=[80, 120, 120], units=units)


def ahead_of(case, rule="mp"):
    return run_day(case, [rule], "none", Effort(gap=0))[1][rule]


def test_a_surprise_starts_only_a_fast_unit_and_is_settled_at_real_time_prices():
    ahead = ahead_of(market())
    operation = operate(ahead.clearing, replace(market(), demand=[90, 160, 110]), lookahead=1)
    real = operation.clearing
    assert real.schedule.power == pytest.approx(
        np.array([[90, 100, 100], [0, 40, 10], [0, 20, 0], [0, 0, 0]])
    )
    assert price(real, "mp").energy[0] == pytest.approx([10, 30, 30])
    books = two_settlements(ahead, operation, price(real, "mp"))
    assert books.day_ahead == pytest.approx([800 + 6000, 1200, 0, 0])
    assert books.balancing == pytest.approx([100, 600 - 300, 600, 0])
    assert books.make_whole == pytest.approx([0, 0, 1400 - 600, 0])
    assert books.consumer_payment == pytest.approx(8000 + (100 + 1200 - 300) + 800)
    ex_post = price(real, "lip1")
    assert ex_post.energy[0] == pytest.approx([10, 70, 30], abs=0.01)
    assert two_settlements(ahead, operation, ex_post).make_whole == pytest.approx(0, abs=0.01)


def test_a_deviation_pays_the_cost_of_redispatch_and_the_rate():
    """mid's 10 MW too many displace base in the first hour only, at 30 − 10."""
    case = replace(market(), demand=[80, 150])
    ahead = ahead_of(case)
    operation = operate(ahead.clearing, case, deviations={"mid": 10})
    assert operation.deviation[1] == pytest.approx([10, 0])
    assert operation.clearing.schedule.power[:2, 0] == pytest.approx([70, 10])
    books = two_settlements(ahead, operation, price(operation.clearing, "mp"), rate=5)
    assert books.penalty == pytest.approx([0, 200 + 50, 0, 0])


def test_only_a_lookahead_prepares_a_ramp():
    units = [
        Unit("cheap", curve=linear_curve(0, 100, 10)),
        Unit("slow", curve=linear_curve(0, 100, 30), ramp_up=20),
    ]
    case = Case(demand=[80, 140], units=units, state=initial_state(units, power={"cheap": 80, "slow": 0}))
    plan = ahead_of(case).clearing
    assert operate(plan, case, lookahead=1).clearing.cost == pytest.approx(plan.cost)
    assert operate(plan, case, lookahead=0).clearing.scarcity == [
        "period 2: 20 MW of load unserved at system"
    ]


@pytest.mark.parametrize("seed", range(12))
def test_on_generated_days(seed):
    case = random_case(seed, units=5, extended=seed % 4 > 0, network=seed % 3 == 0)
    ahead = ahead_of(case)
    if not ahead.clearing.scarcity:
        foreseen = operate(ahead.clearing, case, lookahead=case.periods).clearing
        assert foreseen.solution.objective == pytest.approx(ahead.clearing.solution.objective, rel=1e-3)
    operation = operate(ahead.clearing, realise(case, 0.05, seed, {}), 2, {"g1": 4, "g2": -4})
    real = operation.clearing
    assert settle(real, price(real, "mp")).cost.sum() <= real.solution.objective + 1e-6
    for rule in ("mp", "lip1", "lip2", "aic", "chp"):
        prices = price(real, rule)
        books = two_settlements(ahead, operation, prices)
        assert (books.profit + books.penalty).min() > -1e-6
        if not (
            case.products[1:]
            or case.bids
            or case.blocks
            or case.clusters
            or real.scarcity
            or ahead.clearing.scarcity
        ):
            energy = (prices.energy * (real.case.demand - case.demand)).sum() * case.period_hours
            extra = energy + books.make_whole.sum() - books.penalty.sum()
            assert books.consumer_payment == pytest.approx(ahead.books.consumer_payment + extra, abs=0.01)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--deviate", "nobody=3"], "no unit is named nobody"),
        (["--rules", "european"], "changes the dispatch"),
        (["--rules", "zonal"], "no uniform price"),
        (["--lookahead", "-1"], "at least 0"),
        (["--penalty", "-1"], "at least 0"),
        (["--uplift", "loc"], "make-whole"),
    ],
)
def test_refusals(tmp_path, capsys, flags, message):
    write_case(market(), tmp_path / "case.json")
    assert main(["realtime", str(tmp_path / "case.json"), *flags]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.skipif(not RTS.is_dir(), reason="RTS-GMLC is not at ../shared/data/RTS-GMLC")
def test_rts_uses_its_recorded_wind(capsys):
    flags = [
        "--date",
        "2020-07-06",
        "--periods",
        "2",
        "--noise",
        "0",
        "--gap",
        "0.2",
        "--lookahead",
        "1",
        "--json",
    ]
    assert main(["realtime", str(RTS), *flags]) == 0
    day = json.loads(capsys.readouterr().out)
    wind = [name for name in day["power"] if "WIND" in name]
    assert any(day["power"][name] != pytest.approx(day["day_ahead"]["power"][name], abs=1) for name in wind)
    assert np.sum(list(day["power"].values()), axis=0) == pytest.approx(
        np.sum(list(day["load"].values()), axis=0)
    )


def test_a_unit_that_takes_hours_to_start_is_not_started_in_real_time():
    case = market()
    case = replace(case, units=[replace(unit, start_time=2) for unit in case.units])
    real = operate(ahead_of(case).clearing, replace(case, demand=[90, 160, 110])).clearing
    assert real.schedule.unserved[0] == pytest.approx([0, 10, 0])


def test_real_time_goes_short_of_reserve_along_its_curve():
    """At 145 MW, 15 of the 20 MW are missing. That costs 10 × 5 + 5 × 9, and a start more."""
    curve = ShortageStep(5, quantity=10), ShortageStep(9)
    case = replace(market(), products=[Product("spin", np.full(3, 20.0), demand_curve=curve)])
    real = operate(ahead_of(case).clearing, replace(case, demand=[90, 145, 135])).clearing
    assert real.schedule.missing[0] == pytest.approx([0, 15, 5])
    assert price(real, "mp").services[0] == pytest.approx([0, 9, 5])
    assert settle(real, price(real, "fast-start")).production_cost == pytest.approx(2900 + 80 * 30)
