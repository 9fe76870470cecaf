"""Byers and Eldridge's actions, against the same fleet with those costs really gone."""

import numpy as np
import pytest

from market import Action, Case, Counterfactuals, Effort, Offers, Unit, clear, linear_curve, price, settle
from sim import Market, Settings
from tests.cases import trap

NO_FIXED_COSTS, NO_COSTS = Action(fixed_markup=-1), Action(markup=-1, fixed_markup=-1)


def fleet(seed, energy=1, fixed=1):
    """The costs of the first unit are scaled."""
    rng = np.random.default_rng(seed)
    units = []
    for g in range(4):
        size, cost, no_load, start, stop = rng.uniform((40, 10, 100, 100, 0), (80, 40, 900, 900, 300))
        e, f = (energy, fixed) if g == 0 else (1, 1)
        curve = linear_curve(size / 2, size, e * cost, f * no_load)
        units.append(Unit(f"g{g}", curve=curve, startup=((0, f * start),), shutdown_cost=f * stop, min_up=2))
    return Case(
        demand=rng.uniform(10, 200, 5), units=[*units, Unit("imports", curve=linear_curve(0, 300, 90))]
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("action", "energy"), [(NO_FIXED_COSTS, 1), (NO_COSTS, 0)])
def test_the_operator_clears_as_if_the_costs_were_gone(action, energy, seed):
    case, exact = fleet(seed), Effort(gap=0)
    offered = clear(case, Offers.truthful(case).with_unit(0, action), exact)
    real = clear(fleet(seed, energy, fixed=0), effort=exact)
    assert offered.schedule.power == pytest.approx(real.schedule.power)
    assert offered.cost > real.cost
    again = Counterfactuals(clear(case, effort=exact), "mp", prove=True).ask(offered.offers)
    assert again.after.clearing.schedule.power == pytest.approx(real.schedule.power)


def test_a_unit_is_not_made_whole_for_costs_that_it_left_out():
    """`big` has a no-load cost of 500, and loses 10 on each MWh: of 50 at cost, and of 100 offered free."""
    case = trap()
    for action, loss, uplift in ((Action(), 1000, 1000), (NO_FIXED_COSTS, 1000, 500), (NO_COSTS, 1500, 0)):
        clearing = clear(case, Offers.truthful(case).with_unit(1, action))
        books = settle(clearing, price(clearing, "mp"))
        assert (books.profit[1], books.uplift[1]) == pytest.approx((-loss, uplift))


def test_the_equilibrium_finds_the_trap_with_an_offer_of_no_costs():
    settings = Settings(noise=0, actions="zero-cost", learners="small")
    market = Market(trap(), "equilibrium", settings)
    market.step()
    assert market.record.offers.action(3).label == "no costs"
    assert market.record.outcome.income[3] == pytest.approx(1000)
