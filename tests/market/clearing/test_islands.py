"""Parts of a network that nothing joins are cleared one by one, with the result of the whole."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.islands import side_by_side
from market import Cluster, Effort, Link, Offers, Product, clear
from market.formulation.auction import Auction
from market.formulation.islands import by_island
from tests.generated import random_case, random_offers


def archipelago(seed):
    return side_by_side([random_case(3 * seed + i, extended=i != 1, network=i < 2) for i in range(3)])


@pytest.mark.parametrize("seed", range(8))
def test_the_islands_together_cost_what_the_plain_mip_of_the_day_does(seed):
    case = archipelago(seed)
    offers = random_offers(np.random.default_rng(seed), case) if seed % 2 else Offers.truthful(case)
    assert len(by_island(Auction(case, offers))) >= 3
    optimum = clear(case, offers, Effort(gap=0, solver="highs")).solution.objective
    noise = 1e-4 + 1e-7 * abs(optimum)
    for gap in (0, 0.02):
        clearing = clear(case, offers, Effort(gap))
        assert clearing.objective_bound - noise <= optimum <= clearing.solution.objective + noise
        assert clearing.gap <= gap + 1e-6


@pytest.mark.parametrize("tie", ["link", "product", "cluster"])
def test_anything_that_joins_them_is_seen(tie):
    case = side_by_side([random_case(0), random_case(1)])
    first, last = case.units[0], case.units[-1]
    assert len(by_island(Auction(case, Offers.truthful(case)))) == 2
    joined = {
        "link": {"network": replace(case.network, links=(Link("cable", first.bus, last.bus, 5),))},
        "product": {"products": (Product("shared", np.ones(case.periods)),)},
        "cluster": {"clusters": (Cluster("both", (first.name, last.name), min_online=1),)},
    }
    case = replace(case, **joined[tie])
    assert not by_island(Auction(case, Offers.truthful(case)))
