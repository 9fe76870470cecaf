"""The search's shortcuts, on games whose payoffs are put in place of the market's."""

from itertools import product

import numpy as np
import pytest

from agents.offer import Offer
from benchmarks.games import entry
from market import Action, Case, Counterfactuals, Unit, linear_curve
from sim import Market, Settings
from sim.bidders import equilibrium
from sim.deviations import shortlist
from sim.deviations.evaluator import Evaluator
from sim.deviations.menu import Deviation
from sim.equilibrium.examination import Experience, Gain
from sim.equilibrium.game import Game
from sim.equilibrium.mixture import find_mixture
from sim.equilibrium.search import find_equilibrium

BLOCKS = slice(2, 6)


@pytest.fixture
def endings(monkeypatch):
    found = []

    def kept(*given):
        found.append(find_equilibrium(*given))
        return found[-1]

    monkeypatch.setattr(equilibrium, "find_equilibrium", kept)
    return found


def gains_of(table, entered):
    """By block, what it gains by staying out and by entering."""
    return np.array(
        [
            [table[g][(*entered[:g], choice, *entered[g + 1 :])] - table[g][entered] for choice in (0, 1)]
            for g in range(4)
        ]
    )


def games_without_a_pure_equilibrium(count):
    rng = np.random.default_rng(0)
    while count:
        table = rng.uniform(0, 100, (4, 2, 2, 2, 2))
        if all(gains_of(table, entered).max() > 10 for entered in product((0, 1), repeat=4)):
            count -= 1
            yield table


def entered(offers):
    return tuple(offers.deviates[BLOCKS].astype(int).tolist())


@pytest.mark.parametrize("tiny", [True, False])
@pytest.mark.parametrize("table", list(games_without_a_pure_equilibrium(3)))
def test_no_offer_gains_against_a_certified_lottery(table, tiny, monkeypatch, endings):
    def gain(game, offers, deviation):
        own = table[deviation.unit(game.case) - BLOCKS.start]
        return own[entered(deviation.applied(game.case, offers))] - own[entered(offers)]

    for name in ("screen", "confirm"):
        monkeypatch.setattr(Evaluator, name, gain)
    monkeypatch.setattr(Counterfactuals, "cannot_gain", lambda days, offers, alone: np.zeros_like(alone))
    if not tiny:
        monkeypatch.setattr(shortlist, "TINY_AUCTION", 0)
    market = Market(entry(), "equilibrium", Settings(noise=0, learners="block1,block2,block3,block4"))
    market.step()
    found = market.record.certificate
    expected = sum(
        weight * gains_of(table, entered(p)) for p, weight in zip(*endings[0].mixture, strict=True)
    )
    assert found.verdict == "mixed"
    assert expected.max(axis=1).clip(min=0).sum() == pytest.approx(found.total_gain, abs=0.03)


def test_price_takers_move_in_one_round(monkeypatch):
    """The pricing run lets a unit at its minimum set the price, so each of the cheaper ones wants more."""
    cheap = [Unit(f"cheap{g}", curve=linear_curve(10, 12, 20 + g), must_run=True) for g in range(4)]
    units = [
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("dear", curve=linear_curve(20, 40, 90), must_run=True),
    ]
    case = Case(demand=[130], units=[*units, *cheap])
    settings = Settings(rule="aic:minimum=no", noise=0, friction=0, learners="cheap0,cheap1,cheap2,cheap3")

    def played():
        market = Market(case, "equilibrium", settings)
        market.step()
        assert market.record.outcome.power[2:, 0] == pytest.approx(12)
        return market.record.certificate

    one_by_one = played()
    monkeypatch.setattr(shortlist, "TINY_AUCTION", 0)
    together = played()
    assert (one_by_one.rounds, together.rounds) == (4, 1)
    assert together.truthful_gain == pytest.approx(2 * (70 + 69 + 68 + 67))


def test_offers_that_were_refuted_are_not_certified_as_a_lottery_of_one(monkeypatch):
    """What refuted them is in the pool, and not on the lottery's menu."""
    market = Market(entry(), "truthful", Settings(noise=0))
    market.step()
    day, offers = market.evaluator(market.record), market.record.offers
    game = Game([day], market.ownership.players(), market.action_set, 0)
    odd = Deviation({"block4": Offer(Action(markup=0.123))})
    experience = Experience()
    experience.note(Gain(1000.0, game.players[5], odd), paid=True)
    monkeypatch.setattr(
        Evaluator, "screen", lambda day, offers, deviation: 1000.0 * (deviation.key == odd.key)
    )
    other = Deviation({"block1": Offer(Action(markup=0.5))}).applied(day.case, offers)
    assert find_mixture(game, [offers, other], experience, tolerance=10) is None
