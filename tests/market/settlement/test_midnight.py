"""The state at midnight in LOC and profit, and LOC by what could win it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from market import Case, Effort, Mode, Offers, Prices, Unit, clear, linear_curve, price, settle
from market.settlement.standing import may_stay_off
from tests.cases import two_blocks
from tests.generated import random_case


def best_unit_profit(clearing, prices, g, periods=0, least=False):
    """By MILP. In the first `periods` the unit does as cleared or, with `least`, no less."""
    auction, schedule = clearing.auction, clearing.schedule
    program = auction.program
    columns = {name[5:]: numbers[g] for name, numbers in program.columns.items() if name.startswith("unit.")}
    own = np.concatenate([numbers.ravel() for numbers in columns.values()])
    cost = program.cost - program.supply.T @ prices.of_positions(clearing.case).ravel()
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[columns["reserve"]] = auction.limits.reserve_cap[g, :, None]
    output = np.zeros((periods, len(cost)))
    for t in range(periods):
        output[t, columns["segment"][:, t]] = 1
    above = (schedule.power[g] - auction.limits.minimum[g] * schedule.on[g])[:periods]
    lower[columns["on"][:periods]] = schedule.on[g, :periods]
    if not least:
        upper[columns["on"][:periods]] = schedule.on[g, :periods]
        lower[columns["reserve"][:, :periods]] = (schedule.reserve[g, :, :periods] - 1e-7).clip(min=0)
        upper[columns["reserve"][:, :periods]] = schedule.reserve[g, :, :periods]
    rows = np.unique(program.matrix.tocsc()[:, own].indices)
    constraints = [
        LinearConstraint(program.matrix[rows][:, own], program.row_lower[rows], program.row_upper[rows]),
        LinearConstraint(output[:, own], above - 1e-7, np.inf if least else above + 1e-7),
    ]
    bounds = Bounds(lower[own], upper[own])
    options = {"mip_rel_gap": 0, "presolve": False}
    return -milp(
        cost[own], constraints=constraints, integrality=program.integer[own], bounds=bounds, options=options
    ).fun


@pytest.mark.parametrize("seed", range(12))
def test_loc_and_its_split_agree_with_a_milp_for_each_unit(seed):
    rng = np.random.default_rng(seed)
    case = random_case(seed, units=3, periods=7, extended=seed % 2 == 0)
    case = replace(case, units=[replace(unit, startup=unit.startup[:1]) for unit in case.units])
    clearing, periods = clear(case), int(rng.integers(4, 8))
    marginal = price(clearing, "mp")
    prices = Prices(rng.uniform(0, 70, marginal.energy.shape), rng.uniform(0, 5, marginal.services.shape))
    books = settle(clearing, prices, "none", periods)
    for g in range(len(case.units)):
        as_cleared = best_unit_profit(clearing, prices, g, periods)
        more = best_unit_profit(clearing, prices, g, periods, least=True)
        assert books.loc[g] == pytest.approx(best_unit_profit(clearing, prices, g) - as_cleared, abs=0.01)
        assert books.wants_more[g] == pytest.approx(more - as_cleared, abs=0.01)
    assert sum(books.loc_split.values()) == pytest.approx(books.total_loc)


@pytest.mark.parametrize("rule", ["aic", "mmwp", "mmwp-elmp", "pay-as-bid"])
@pytest.mark.parametrize("seed", range(8))
def test_a_rule_that_promises_no_loss_leaves_none_in_the_settled_periods(seed, rule):
    clearing = clear(random_case(seed, periods=8), effort=Effort(gap=0))
    prices = price(clearing, rule)
    whole, settled = (settle(clearing, prices, periods=periods) for periods in (8, 5))
    safe = whole.shortfall < 0.01
    assert safe[may_stay_off(clearing.case)].sum() > 0
    assert settled.shortfall[safe].max() < 0.02


@pytest.mark.parametrize("seed", range(10))
def test_the_settled_periods_hold_no_more_loc_than_the_horizon(seed):
    clearing = clear(random_case(seed, periods=8, extended=True, network=seed % 2 == 0))
    prices = price(clearing, "chp")
    whole, settled = (settle(clearing, prices, periods=periods) for periods in (8, 5))
    assert (settled.loc <= whole.loc + 0.01).all()


def started_for_tomorrow():
    """`slow` starts at its minimum in period 2, at a loss of 1,000 + 50 * 10, to give 100 MW in period 3."""
    slow = Unit("slow", curve=linear_curve(50, 100, 20), startup=((1, 1000),), startup_limit=50)
    units = [slow, Unit("base", curve=linear_curve(0, 100, 10)), Unit("peak", curve=linear_curve(0, 200, 90))]
    return Case(demand=[80, 80, 250], units=units)


def test_a_unit_started_for_tomorrow_shows_no_loc_or_shortfall_today():
    clearing = clear(started_for_tomorrow())
    books = settle(clearing, price(clearing, "mp"), periods=2)
    assert clearing.schedule.power[0] == pytest.approx([0, 50, 100])
    assert (books.revenue[0] - books.cost[0], books.carried[0]) == pytest.approx((-1500, 1500))
    assert (books.total_loc, books.total_shortfall, books.uplift.sum()) == pytest.approx((0, 0, 0))
    assert books.ahead.best[0] == pytest.approx(7000)


def test_a_self_scheduler_carries_no_loss_to_tomorrows_uplift():
    on = np.array([[0, 1, 1], [0, 0, 0], [0, 0, 0]])
    clearing = clear(started_for_tomorrow(), Offers([Mode.SELF_COMMIT, 0, 0], on, 50 * on))
    books = settle(clearing, price(clearing, "mp"), periods=2)
    assert (books.profit[0], books.carried[0], books.uplift[0]) == pytest.approx((-1500, 0, 0))


def test_a_loss_that_today_forces_on_tomorrow_is_set_aside_from_todays_profit():
    stuck = Unit("stuck", curve=linear_curve(50, 100, 20), min_up=2)
    clearing = clear(
        replace(started_for_tomorrow(), demand=[250, 80], units=[stuck, *started_for_tomorrow().units[1:]])
    )
    books = settle(clearing, price(clearing, "mp"), periods=1)
    assert (books.profit[0], books.carried[0]) == pytest.approx((7000 - 500, -500))


@pytest.mark.parametrize(
    ("energy_price", "uplift", "split"),
    [
        (50, "make-whole", [0, 0, 1400]),
        (50, "loc:0.25", [350, 0, 1050]),
        (15, "make-whole", [250 + 350, 0, 0]),
        (15, "none", [0, 250 + 350, 0]),
    ],
)
def test_the_split_on_two_blocks(energy_price, uplift, split):
    """At 15, `block1` loses 250 and `peak` 350, and both would rather produce less."""
    books = settle(clear(two_blocks()), Prices([[energy_price]], []), uplift)
    assert list(books.loc_split.values()) == pytest.approx([*split, 0])
