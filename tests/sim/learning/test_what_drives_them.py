"""The two experiments on LOC: what learners are shown of it, and what they are paid of it."""

import numpy as np
import pytest

from agents import Observation
from agents.observation import LOC_FIELDS, PROXY_FIELDS, columns_of
from benchmarks.games import entry
from market import InputError
from market.settlement import Uplift
from sim import Market, Settings
from sim.learning import sampled
from sim.settings import INFORMATION
from tests.sim.test_model import run

LOC, PROXIES = columns_of(*LOC_FIELDS), columns_of(*PROXY_FIELDS)


def shown(information, days=0):
    market = Market(entry(), "truthful", Settings(noise=0, uplift="loc:0.5", information=information))
    run(market, days)
    return market.observations


@pytest.mark.parametrize("information", INFORMATION)
def test_only_loc_and_its_proxies_are_ever_changed(information):
    hidden = LOC * (not information.startswith("true")) + PROXIES * information.endswith("proxies=no")
    kept = np.setdiff1d(range(len(Observation._fields)), hidden)
    assert np.array_equal(shown(information)[:, kept], shown("true-loc")[:, kept])


def test_without_loc_and_its_proxies_nothing_tells_what_yesterday_paid():
    """Under `chp` the same schedule leaves other prices, profits, LOC and uplift."""

    def differ(information):
        mp, chp = (
            Market(entry(), settings=Settings(rule=rule, noise=0, uplift="loc", information=information))
            for rule in ("mp", "chp")
        )
        return {
            Observation._fields[i] for i in np.flatnonzero((mp.observations != chp.observations).any(axis=0))
        }

    assert {"last_uplift", "plan_profit"} <= differ("no-loc")
    assert differ("no-loc:proxies=no") == {"scale", "typical_price"}  # Fixed before the first day.


def test_a_shuffle_deals_the_same_locs_to_other_units_each_day():
    def shares(observations):
        return (observations[:, LOC] / observations[:, :1]).round(9).tolist()

    true = shares(shown("true-loc"))
    days = [shares(shown("shuffled-loc", day)) for day in range(4)]
    assert all(sorted(day) == sorted(true) for day in days)
    assert len({str(day) for day in [true, *days]}) >= 4


def test_what_is_hidden_does_not_change_which_units_are_sampled(monkeypatch):
    monkeypatch.setattr(sampled, "SAMPLES", 2)

    def draws(**settings):
        core = sampled.SampledMarket(entry(), Settings(noise=0, reward="counterfactual", **settings))
        core.start(0)
        return [(core.inputs(), core.sampled.tolist())[1] for _ in range(20)]

    assert draws() == draws(hide_loc=True) == draws(information="no-loc:proxies=no")


def test_each_unit_is_paid_its_own_seeded_share_of_its_loc():
    paid = []
    for seed in (0, 1):
        (record,) = run(Market(entry(), settings=Settings(noise=0, uplift="loc:random"), seed=seed), 1)
        shares = Uplift.named(f"loc:random={seed}").loc_shares(6)
        assert record.outcome.uplift == pytest.approx(shares * [0, 0, 0, 0, 1300, 1200])
        paid += shares.tolist()
    assert len(set(paid)) == 12
    assert 0 < min(paid) < max(paid) < 1


@pytest.mark.parametrize("name", ["loc:random=", "loc:random=-1", "loc:random=0.5", "loc:randomly"])
def test_a_bad_lottery_is_refused(name):
    with pytest.raises(InputError, match="and loc:random"):
        Uplift.named(name)
