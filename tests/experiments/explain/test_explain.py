"""Each explanation of a price is tested by moving the cost that it names, and clearing again."""

import json
from dataclasses import replace

import pytest

import experiments
from experiments.explain.day import Day
from experiments.explain.price import explain_price
from experiments.explain.text import price_text
from experiments.explain.unit import explain_unit
from market import (
    Case,
    Effort,
    Line,
    Network,
    Product,
    Renewable,
    Store,
    Unit,
    clear,
    initial_state,
    linear_curve,
    read_case,
)
from market.designs.day_ahead import Terms
from market.pricing import find_rule
from market.settlement import Uplift


def day_of(case, rule="mp"):
    return Day.of_clearing(clear(case, effort=Effort(gap=1e-6)), Terms(find_rule(rule), Uplift()))


def unit(name, most, cost, least=0, no_load=0, **more):
    return Unit(name, curve=linear_curve(least, most, cost, no_load), **more)


def dearer(case, names, by):
    """With `by` more per MWh on these units' energy."""
    units = [
        replace(u, curve=[(mw, cost + by * mw) for mw, cost in u.curve]) if u.name in names else u
        for u in case.units
    ]
    return replace(case, units=units)


def fixed_costs(start=300):
    return Case(
        demand=[140], units=[unit("base", 100, 10), unit("ct", 50, 40, 20, 200, startup=[(0, start)])]
    )


def forgone_reserve():
    units = [unit("flex", 100, 20), unit("spare", 100, 100, reserve_prices={"spin": 4})]
    return Case(demand=[90], units=units, products=[Product("spin", [30])])


def ramping():
    """A MW more in the second hour takes one more from `slow` in the first, in place of `cheap`."""
    units = [unit("cheap", 100, 10), unit("slow", 200, 30, ramp_up=20), unit("peak", 100, 90)]
    return Case(demand=[[80, 150]], units=units, state=initial_state(units, power={"cheap": 50, "slow": 20}))


def congestion():
    """A triangle. A MW at `c` takes two more from `b` and one less from `a`."""
    lines = (Line("ab", "a", "b", 1), Line("bc", "b", "c", 1), Line("ac", "a", "c", 1, 50))
    units = [unit("far", 200, 10, bus="a"), unit("near", 200, 30, bus="b")]
    return Case(demand=[[0], [0], [120]], units=units, network=Network(("a", "b", "c"), lines))


def storage():
    store = Store("battery", discharge_limit=50, charge_limit=50, capacity=100, efficiency=0.8)
    return Case(demand=[[40, 120]], units=[unit("base", 100, 20), unit("peak", 100, 90)], stores=[store])


def tie():
    return Case(demand=[50], units=[unit("one", 100, 25), unit("two", 100, 25), unit("three", 100, 40)])


@pytest.mark.parametrize(
    ("case", "rule", "period", "setter", "parts"),
    [
        (fixed_costs(), "mp", 1, ("ct",), {"marginal_cost": 40}),
        (fixed_costs(), "aic", 1, ("ct",), {"marginal_cost": 40, "fixed_costs": 500 / 40}),
        (fixed_costs(), "fast-start", 1, ("ct",), {"marginal_cost": 40, "fixed_costs": 500 / 50}),
        (fixed_costs(), "chp", 1, ("ct",), {"marginal_cost": 40, "fixed_costs": 500 / 50}),
        (forgone_reserve(), "mp", 1, ("flex",), {"marginal_cost": 20, "forgone_reserve": 4}),
        (ramping(), "mp", 2, ("slow",), {"marginal_cost": 30, "ramping": 20}),
        (congestion(), "mp", 1, ("near",), {"marginal_cost": 30, "congestion": 20}),
        (storage(), "mp", 2, ("battery",), {"stored_energy": 25}),
        (tie(), "mp", 1, ("one", "two"), {"marginal_cost": 25}),
        (replace(tie(), demand=[400]), "mp", 1, ("the price cap",), {"scarcity": 10_000}),
        (replace(tie(), renewables=[Renewable("wind", maximum=[80])]), "mp", 1, ("wind",), {}),
    ],
)
def test_the_setter_and_the_parts_by_hand(case, rule, period, setter, parts):
    found = explain_price(day_of(case, rule), period)
    assert found.setter.names == setter
    assert {name: part for name, part in found.parts.items() if abs(part) > 0.01} == pytest.approx(
        parts, abs=0.01
    )
    assert sum(found.parts.values()) == pytest.approx(found.price)
    assert setter[0] in price_text(found)


def test_the_price_moves_with_the_fixed_costs_that_are_named():
    before, after = (explain_price(day_of(fixed_costs(start), "aic"), 1) for start in (300, 800))
    assert after.price - before.price == pytest.approx(before.parts["fixed_costs"], abs=0.01)


@pytest.mark.parametrize("rule", ["mp", "aic", "chp"])
def test_the_price_moves_with_the_setters_cost_and_with_no_idle_units(rule):
    case = read_case("demo")
    day = day_of(case, rule)
    idle = [u.name for u, on in zip(case.units, day.priced.clearing.schedule.on, strict=True) if not on.any()]
    for period in (3, 13):
        found = explain_price(day, period)
        for names, rises in ((found.setter.names, True), (idle[-1:], False)):
            moved = day_of(dearer(case, names, 0.02), rule).priced.prices.energy[0, period - 1] - found.price
            assert moved > 0.015 if rises else abs(moved) < 1e-3


def test_a_rule_whose_price_no_offer_moves_has_no_setter(unravel, here):
    rule = "from market import Prices\ndef price(clearing):\n    return Prices([[33.0]], [])"
    (here / "flat.py").write_text(rule)
    assert "No single participant" in unravel("explain case.json --rules flat.py --period 1").out


def test_a_unit_that_self_schedules_by_hand(unravel):
    """`block2` pushes out `block1`. At cost it stays off."""
    printed = unravel("explain case.json --offers offers.json --rules mp --unit block2 --json").out
    (found,) = json.loads(printed)["rules"]["mp"]["units"]
    assert (found["earned"]["income"], found["at_cost"]["income"], found["at_cost"]["loc"]) == (1400, 0, 1400)
    assert found["displaced"] == {"block1": 50}
    assert "displaced block1 (50 MWh)" in " ".join(
        unravel("explain case.json --offers offers.json").out.split()
    )


def test_uplift_under_aic_is_traced_to_a_unit_that_could_not_stop():
    units = [unit("base", 100, 10), unit("coal", 100, 30, 40, 100, min_up=3)]
    case = Case(
        demand=[[80, 80]], units=units, state=initial_state(units, power={"coal": 40}, hours={"coal": 1})
    )
    found = explain_unit(day_of(case, "aic"), "coal")
    assert found.earned.uplift == pytest.approx(2 * (100 + 20 * 40))
    reasons = " ".join(found.why_uplift)
    assert "could not stop in periods 1-2" in reasons and "below its marginal cost of $30.00" in reasons


def test_a_day_of_a_results_folder(unravel):
    results = experiments.compare("study.toml", audit_days=0, regret_days=0, workers=1, out="out")
    document = json.loads(unravel("explain out --day 2 --seed 1 --unit block2 --period 1 --json").out)
    assert (document["day"], document["seed"], list(document["rules"])) == (2, 1, ["mp", "chp"])
    row = results.table(
        "participants", rule="mp", agents="self-schedule", day=2, seed=1, participant="block2"
    )
    (found,) = document["rules"]["mp"]["units"]
    assert found["earned"]["profit"] == row["profit"].item() == found["expected"]["profit"] == 1400
    assert (found["truthful"]["income"], found["displaced"]) == (0, {"block1": 50})
    assert document["rules"]["mp"]["price"]["setter"]["names"] == ["peak"]
    assert "past prices" in " ".join(unravel("explain out").out.split())
    for flags, message in (
        ("--day 9", "has no day 9"),
        ("--gap 0.1", "its own settings"),
        ("--unit b", "no unit"),
    ):
        assert message in unravel(f"explain out {flags}", status=2).err


def test_a_folders_python_rule_runs_only_when_it_is_named(unravel, watched_rule):
    unravel("simulate case.json --rule watched.py --agents self-schedule --days 1 --out out")
    watched_rule.unlink()
    unravel("report out")
    assert "name it with --rules" in unravel("explain out", status=2).err
    assert not watched_rule.exists()
    unravel("explain out --rules watched.py")


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--period 0", "periods 1 to 1"), ("--period 1 --bus x", "no bus"), ("--day 0", "for a results folder")],
)
def test_bad_questions(unravel, flags, message):
    assert message in unravel(f"explain case.json {flags}", status=2).err
