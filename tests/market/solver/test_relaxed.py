"""The LP relaxation from the hull has the prices of the LP solved whole."""

from dataclasses import replace

import numpy as np
import pytest

from market import Offers, read_case
from market.formulation.auction import Auction
from market.solver.hull.relaxed import solve_relaxation
from market.solver.hull.search import solve_hull
from market.solver.lp import solve_lp, tie_weights
from tests.generated import random_case, random_offers


def both(auction):
    hull = solve_hull(auction)
    return hull, solve_relaxation(auction, hull), solve_lp(auction.program, auction.coupling, hull.rows)


def test_on_generated_days_the_value_and_the_tie_break_are_the_same():
    loose = 0
    for seed in range(30):
        case = random_case(seed, units=8, periods=6, extended=seed % 2 == 0, network=seed % 3 == 0)
        case = replace(case, blocks=())
        offers = random_offers(np.random.default_rng(seed), case) if seed % 5 == 0 else Offers.truthful(case)
        auction = Auction(case, offers, soft=True)
        hull, ours, whole = both(auction)
        assert ours.objective == pytest.approx(whole.objective, rel=1e-8, abs=1e-4)
        weight = tie_weights(auction.coupling)
        weight[auction.coupling.buses.stop : auction.coupling.first_service] = 0
        paid = [(weight * np.abs(s.rows.prices(s.duals))).sum() for s in (ours, whole)]
        assert paid[0] == pytest.approx(paid[1], rel=1e-6)
        loose += whole.objective < hull.bound - 1e-3
    assert loose >= 5


def test_on_rts_gmlc_the_prices_are_the_same():
    case = read_case("pglib:rts_gmlc/2020-01-27").window(24)
    hull, ours, whole = both(Auction(case, Offers.truthful(case)))
    assert whole.objective < hull.bound - 1
    assert ours.duals == pytest.approx(whole.duals, abs=1e-5)
