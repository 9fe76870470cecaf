"""Days in a row, and training, under the markets' own rules and with reserve demand curves."""

import numpy as np
import pytest

from market import Case, Product, ShortageStep, Unit, linear_curve
from sim import Market, Settings
from sim.learning.training import train_population


def short_of_reserve():
    """`turbine` sets the price, and has room for only 30 MW of reserve. `block` is left out."""
    units = (
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("turbine", curve=linear_curve(10, 50, 30, no_load=1000), startup=((0, 100),)),
        Unit("block", curve=((15, 15 * 40),), min_up=2),
    )
    product = Product("spin", np.full(4, 60.0), demand_curve=[ShortageStep(1, quantity=10), ShortageStep(2)])
    return Case(demand=np.full(4, 120.0), units=units, products=[product])


@pytest.mark.parametrize(("rule", "gain", "missing"), [("fast-start", 4 * 15 * 10, 15), ("aelmp", 0, 30)])
def test_a_learner_enters_only_where_the_rule_puts_the_no_load_cost_in_the_price(rule, gain, missing):
    """`block` costs 40. The turbine prices its MW at 30 + 1000 / 50, but under `aelmp` at 30."""
    case = short_of_reserve()
    settings = Settings(rule=rule, noise=0, learners="block")
    learned = Market(case, train_population(case, "ppo", settings, 100, 0).policy, settings, learning=False)
    learned.step()
    assert learned.record.outcome.income[2] == pytest.approx(gain)
    assert learned.record.outcome.missing == pytest.approx(np.full((1, 4), missing))
