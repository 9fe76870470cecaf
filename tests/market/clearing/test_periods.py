"""Where nothing links the periods, they are cleared one by one, with the result of the whole."""

from dataclasses import replace

import numpy as np
import pytest

from market import Counterfactuals, Effort, Mode, Offers, Store, Unit, clear, price, settle
from market.case.schedule import unit_costs
from market.formulation.auction import Auction
from market.formulation.periods import unlinked
from market.solver.hull.search import solve_hull
from tests.generated import random_case, random_offers


def unlinked_case(seed):
    case = random_case(seed, units=5, periods=4, extended=seed % 2 == 0, network=seed % 3 > 0)
    units = [Unit(u.name, bus=u.bus, curve=u.curve, technology=u.technology) for u in case.units]
    return replace(case, units=units, stores=(), blocks=(), state=replace(case.state, level=np.zeros(0)))


@pytest.mark.parametrize("seed", range(12))
def test_the_periods_together_cost_what_the_plain_mip_of_the_day_does(seed):
    case = unlinked_case(seed)
    offers = random_offers(np.random.default_rng(seed), case) if seed % 4 == 0 else None
    optimum = clear(case, offers, Effort(gap=0, solver="highs")).solution.objective
    noise = 1e-4 + 1e-7 * abs(optimum)
    for gap in (0, 0.02):
        clearing = clear(case, offers, Effort(gap))
        assert len(clearing.hull.periods) == case.periods
        assert clearing.objective_bound - noise <= optimum <= clearing.solution.objective + noise
        assert clearing.gap <= gap + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_joined_hull_is_that_of_the_whole_day(seed):
    clearing = clear(unlinked_case(seed))
    auction = clearing.auction
    hull = clearing.hull
    whole = solve_hull(auction, auction.coupling.fixed_rows)
    assert not whole.periods
    assert hull.bound == pytest.approx(whole.bound, rel=1e-7)

    mix = hull.columns
    cost = unit_costs(auction.limits, auction.costs, mix.on, mix.power, mix.reserve, mix.unit)
    assert cost.sum(axis=1) == pytest.approx(mix.cost, abs=1e-6)
    assert hull.commitment == pytest.approx(np.hstack([part.commitment for part in hull.periods]), abs=1e-8)
    loc = settle(clearing, price(clearing, "chp")).total_loc
    assert loc == pytest.approx(clearing.solution.objective - whole.bound, rel=1e-6, abs=1e-2)


def test_a_counterfactual_day_is_cleared_as_from_cold():
    case = unlinked_case(1)
    day = clear(case, effort=Effort(0))
    g = day.schedule.on.sum(axis=1).argmin()
    on = day.auction.limits.may_on[g]
    offers = day.offers.with_unit(g, Mode.SELF_SCHEDULE, on, on * case.units[g].maximum)
    again = Counterfactuals(day, "chp", prove=True).ask(offers).clearing
    assert again.solution.objective == pytest.approx(clear(case, offers, Effort(0)).solution.objective)


@pytest.mark.parametrize(
    "link",
    [
        {"startup": ((0, 1),)},
        {"shutdown_cost": 1},
        {"min_up": 2},
        {"min_down": 2},
        {"ramp_up": 5},
        {"ramp_down": 5},
        {"startup_limit": 15},
        {"shutdown_limit": 15},
        None,
    ],
)
def test_anything_that_links_periods_is_seen(link):
    case = unlinked_case(3)
    free = Unit("free", curve=((10, 100), (30, 400)))
    case = replace(case, units=(free, *case.units[1:]))
    assert unlinked(Auction(case, Offers.truthful(case)))
    if link is None:
        case = replace(case, stores=[Store("s", discharge_limit=1, charge_limit=1, capacity=1)])
    else:
        case = replace(case, units=(replace(free, **link), *case.units[1:]))
    assert not unlinked(Auction(case, Offers.truthful(case)))
