"""Reserve demand curves: by hand, and against a supplier that offers each step."""

import json
from dataclasses import replace

import numpy as np
import pytest

from market import (
    Case,
    Effort,
    InputError,
    Product,
    Renewable,
    ShortageStep,
    Unit,
    allocate,
    clear,
    linear_curve,
    price,
    read_case,
    settle,
    violations,
)
from market.case.fingerprint import fingerprint
from market.pricing import rule_names
from tests.generated import random_case, with_demand_curves

EXACT = Effort(gap=0)
CURVE = (ShortageStep(15, quantity=10), ShortageStep(40, share=0.5), ShortageStep(300))


def town(load, curve=CURVE, start=10_000, **settings):
    """40 MW of reserve. `base` has 100 MW at 20; `spare` has 50 MW at 30, after its start."""
    units = (
        Unit("base", curve=linear_curve(0, 100, 20)),
        Unit("spare", curve=linear_curve(0, 50, 30), startup=((0, start),)),
    )
    return Case(demand=[load], units=units, products=[Product("spin", [40], demand_curve=curve)], **settings)


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(("load", "short", "worth"), [(50, 0, 0), (65, 5, 15), (80, 20, 40), (95, 35, 300)])
def test_the_step_in_use_sets_the_reserve_price_and_adds_to_the_energy_price(load, short, worth, minutes):
    hours = minutes / 60
    clearing = clear(town(load, CURVE[::-1], period_minutes=minutes))
    prices = price(clearing, "mp")
    books = settle(clearing, prices)
    assert not clearing.auction.soft
    assert clearing.schedule.missing[0, 0] == pytest.approx(short)
    assert clearing.scarcity == [f"period 1: {short} MW short of the requirement for spin"] * (short > 0)
    assert (prices.services[0, 0], prices.energy[0, 0]) == pytest.approx((worth, 20 + worth))
    assert (clearing.cost, books.production_cost) == pytest.approx((20 * load * hours,) * 2)
    assert books.consumer_payment == pytest.approx(((20 + worth) * load + worth * (40 - short)) * hours)
    assert books.system_loc == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("start", "short"), [(549, 0), (551, 20)])
def test_a_unit_starts_for_reserve_only_if_that_is_cheaper_than_the_steps(start, short):
    """At a load of 80, 20 MW short cost 10 × 15 + 10 × 40."""
    assert clear(town(80, start=start), effort=EXACT).schedule.missing.sum() == pytest.approx(short)


def test_what_no_step_covers_is_firm():
    clearing = clear(town(80, CURVE[:1]))
    assert (clearing.cost, clearing.scarcity) == (pytest.approx(11_600), [])


@pytest.mark.parametrize(("step", "worth"), [(15, 1000), (2000, 2000)])
def test_on_a_day_that_cannot_be_served_the_firm_part_is_missed_last(step, worth):
    clearing = clear(town(140, [ShortageStep(step, quantity=10)]))
    assert clearing.solution.objective - clearing.cost == pytest.approx(10 * step + 20 * worth)
    assert price(clearing, "mp").services[0, 0] == pytest.approx(worth)


@pytest.mark.parametrize("rule", rule_names())
def test_every_rule_prices_a_convex_shortage_and_charges_only_for_what_is_held(rule):
    case = town(80)
    clearing = allocate(clear(Case(demand=case.demand, units=case.units[:1], products=case.products)), rule)
    prices = price(clearing, rule)
    books = settle(clearing, prices)
    assert books.production_cost == pytest.approx(1600)
    if prices.payments is None:
        assert prices.services[0, 0] == pytest.approx(40, abs=1e-3)
        assert books.consumer_payment == pytest.approx(80 * prices.energy[0, 0] + 20 * 40, abs=0.05)
    else:
        assert books.consumer_payment == pytest.approx(1600)


def test_a_price_off_the_curve_is_a_lost_opportunity():
    """At 100, the 10 MW that are worth 40 and were bought lose 60 each."""
    clearing = clear(town(80))
    prices = replace(price(clearing, "mp"), services=[[100]])
    assert settle(clearing, prices).system_loc == pytest.approx(600)


def with_suppliers_for_steps(case):
    """Firm requirements, and for each step a plant that offers it. Its energy is too dear to be taken."""
    plants = []
    products = []
    for product in case.products:
        names = []
        left = product.requirement
        for step in sorted(product.demand_curve, key=lambda step: step.price):
            size = np.minimum(left, step.quantity or (step.share or 1) * product.requirement)
            left = left - size
            names.append(f"{product.name} at {step.price}")
            plants.append(
                Renewable(names[-1], maximum=size, cost=1e5, reserve_prices={product.name: step.price})
            )
        products.append(replace(product, demand_curve=(), eligible=(*names, *(u.name for u in case.units))))
    return replace(case, products=products, renewables=(*case.renewables, *plants))


@pytest.mark.parametrize(("seed", "units"), [(1, 4), (2, 4), (2, 12), (3, 12), (4, 12)])
def test_a_curve_clears_as_suppliers_of_its_steps_do(seed, units):
    """Twelve units go through our own search, and four through HiGHS's."""
    case = with_demand_curves(random_case(seed, units=units), seed)
    curved, supplied = (clear(each, effort=EXACT) for each in (case, with_suppliers_for_steps(case)))
    assert curved.schedule.missing.any()
    assert curved.solution.objective == pytest.approx(supplied.solution.objective)
    assert curved.hull.bound == pytest.approx(supplied.hull.bound, rel=1e-5)
    stand_ins = settle(supplied, price(supplied, "mp")).cost[len(case.participants) :].sum()
    assert curved.cost == pytest.approx(supplied.cost - stand_ins)


@pytest.mark.parametrize(("missing", "message"), [(19, "falls short by 1"), (22, "overstated by 2")])
def test_the_checker_holds_the_shortage_to_what_is_missing(missing, message):
    clearing = clear(town(80))
    (found,) = violations(clearing.case, replace(clearing.schedule, missing=np.array([[missing]])))
    assert found.endswith(message)


def test_only_a_curve_that_is_set_changes_the_fingerprint():
    product = Product("spin", [40])
    assert fingerprint(product) == fingerprint(("spin", np.array([40]), "up", None, (), ()))
    assert len({fingerprint(replace(product, demand_curve=CURVE[:n])) for n in range(4)}) == 4


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([{"quantity": 5}], "demand_curve 1: price is missing"),
        ([{"price": "5"}], "price must be a finite number"),
        ([5], "expected an object"),
        ([{"price": 0}], "step 1 of its demand curve: price is 0; it must be finite and above 0"),
        ([{"price": 5, "quantity": -1}], "quantity is -1; it cannot be negative"),
        ([{"price": 5, "share": 10}], "share is 10; it must be from 0 to 1"),
        ([{"price": 5, "share": 0.1, "quantity": 1}], "give only one"),
        ([{"price": 5, "share": 0.5}, {"price": 9, "share": 1}], "add up to 1.5"),
        ([{"price": 5}, {"price": 9, "quantity": 1}], "the one at 9 is never reached"),
        ([{"price": 5, "quantity": 1}] * 101, "101 steps; the limit is 100"),
    ],
)
def test_a_wrong_curve_is_explained(steps, message, tmp_path):
    document = {
        "demand": [5],
        "thermal_generators": {"base": {"power_output_maximum": 9, "marginal_cost": 20}},
        "reserve_products": {"spin": {"requirement": 4, "demand_curve": steps}},
    }
    (tmp_path / "case.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"reserve product 'spin'.*{message}"):
        read_case(tmp_path / "case.json")


def test_a_product_that_only_its_series_names_takes_a_curve(tmp_path):
    tables = {
        "units": "name,max_mw,marginal_cost\nbase,100,20\n",
        "load": "period,load\n1,80\n",
        "reserve_requirements": "period,spin\n1,40\n",
        "reserve_curves": "Product;MW;Share;Price\nspin;10;;15\nspin;;0,5;40\nspin;;;300\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert read_case(tmp_path).products[0].demand_curve == CURVE
