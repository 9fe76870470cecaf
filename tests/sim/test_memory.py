"""A process that runs many simulations holds only the present one."""

import gc
import weakref

from sim import Market
from tests.generated import random_case


def test_a_finished_model_is_freed():
    market = Market(random_case(0, periods=24), "bandit")
    market.step()
    assert len(market.agents) > 0
    model = weakref.ref(market)
    del market
    gc.collect()
    assert model() is None
