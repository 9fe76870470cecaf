"""Equilibria and their certificates, against enumeration and against the market's own clearing."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.games import entry, game_like_entry, regrets
from benchmarks.one_hour import against_enumeration
from market import Case, InputError, Unit, initial_state, linear_curve
from market.pricing import rule_names
from sim import Market, Settings
from sim.auctions.certificate import Certificate
from sim.deviations import shortlist
from sim.deviations.evaluator import Evaluator
from sim.deviations.menu import back_to_cost
from tests.cases import trap, two_blocks
from tests.generated import random_case
from tests.sim.test_model import run


def day(case, agents="equilibrium", seed=0, **settings):
    (record,) = run(Market(case, agents, Settings(**{"noise": 0} | settings), seed), 1)
    return record


def test_trap():
    record = day(trap(), friction=0)
    truthful = record.benchmark_certificate
    assert (truthful.largest_gain, truthful.total_gain) == pytest.approx((9000, 10_000))
    assert (truthful.verdict, record.certificate.verdict) == ("not an equilibrium", "equilibrium")
    assert record.benchmark.loc[3] == 0
    assert (record.outcome.profit[3], record.energy_price.item()) == pytest.approx((1000, 100))


def test_a_gain_in_the_peak_hour_alone_is_found():
    """Full output in both hours would crash the second one's price."""
    case = replace(trap(), units=trap().units[:4], demand=[130, 60], state=initial_state(trap().units[:4]))
    found = day(case, friction=0, lookahead=0, burn_in=0, learners="base").benchmark_certificate
    assert found.total_gain == pytest.approx(9000)


def test_a_unit_is_pushed_out_even_for_a_saving_within_the_gap():
    units = [*trap().units[:4], Unit("vast", curve=linear_curve(100_000, 100_000, 9), must_run=True)]
    record = day(Case(demand=[100_130], units=units), friction=0, learners="small")
    assert record.certificate.truthful_gain == pytest.approx(1000)
    assert record.outcome.profit[3] == pytest.approx(1000)


def test_a_firm_tries_some_of_its_units_together():
    """Without two of its dear units the firm's cheap one earns 80 for 20; without one, the price stays."""
    plants = [("cheap", 100, 10), ("dear1", 30, 20), ("dear2", 30, 20.5)]
    units = [Unit(name, curve=linear_curve(0, size, cost), owner="firm") for name, size, cost in plants]
    case = Case(demand=[110], units=[*units, Unit("rival", curve=linear_curve(0, 200, 80))])
    record = day(case, actions="withhold:share=1", portfolio=True, friction=0)
    assert record.certificate.truthful_gain == pytest.approx(100 * (80 - 20))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 128])
def test_generated_games_of_13_or_more_units_against_enumeration(seed):
    found = against_enumeration(seed, gap=1e-6)
    assert found["the certificate has every gain"]
    assert found["ends at an equilibrium"]


@pytest.mark.parametrize("game", range(3))
def test_games_like_entry_end_without_regret(game):
    case = game_like_entry(game)
    record = day(case, seed=game)
    assert record.certificate.truthful_gain == pytest.approx(regrets(case, [0] * len(case.units)).sum())
    assert regrets(case, record.offers.mode).sum() == 0


def test_the_order_of_play_decides_which_blocks_enter_and_the_range_says_so():
    records = [day(entry(), seed=seed) for seed in range(3)]
    for record in records:
        assert regrets(entry(), record.offers.mode).sum() == 0
        # The two cheapest blocks gain most, and so enter first.
        assert record.outcome.totals["true_cost"] == record.certificate.orders_cost_low == pytest.approx(3400)
        assert record.certificate.other_orders == 2
    assert max(record.certificate.orders_cost_high for record in records) >= 3500


def test_only_the_learners_play_and_they_know_the_others_offers():
    record = day(two_blocks(), learners="block1")
    assert (record.certificate.truthful_gain, record.offers.deviates.any()) == (0, False)
    # With `block1` in at the floor, `block2` could only crash the price.
    record = day(two_blocks(), "self-schedule@block1+equilibrium")
    assert record.offers.deviates.tolist() == [False, False, True, False]
    assert record.certificate.verdict == "equilibrium"


@pytest.mark.parametrize("rule", rule_names())
def test_every_rule_with_a_network_and_a_look_ahead(rule):
    case = replace(random_case(2, periods=4, units=4, network=True), blocks=())
    record = day(case, rule=rule, periods=3, lookahead=1)
    assert record.certificate.tried > 0
    assert record.certificate.verdict in ("equilibrium", "mixed")


@pytest.mark.parametrize(("uplift", "moves"), [("none", True), ("loc:0.5", True), ("loc", False)])
def test_paying_all_loc_leaves_two_blocks_truthful(uplift, moves):
    assert day(two_blocks(), uplift=uplift).offers.deviates.any() == moves


def test_the_recorded_day_is_the_one_that_the_players_judged():
    market = Market(random_case(5, periods=4, units=5), "equilibrium", Settings(rule="aic:minimum=no"), 1)
    moved = 0
    for record in run(market, 3):
        game = market.evaluator(record)
        books = game.priced(record.offers).books
        assert np.array_equal(books.profit + books.uplift, record.outcome.income)
        for g in np.flatnonzero(record.offers.deviates):
            (back,) = back_to_cost(record.case, record.offers, [g])
            gain = min(game.screen(record.offers, back), game.confirm(record.offers, back))
            assert gain <= record.certificate.total_gain + 0.005 or record.certificate.verdict == "mixed"
            moved += 1
    assert moved


def test_a_gain_that_the_markets_own_clearing_does_not_show_is_rejected(monkeypatch):
    monkeypatch.setattr(Evaluator, "confirm", lambda *_: -1.0)
    record = day(two_blocks())
    assert not record.offers.deviates.any()
    assert (record.certificate.rejected, record.certificate.total_gain) == (1, 0)


def test_nobody_counts_on_a_look_ahead_price_that_its_entry_removes():
    """`slow` must be on at midnight to sell 100 MW at tomorrow's 500, and its entry ends that price."""
    slow = Unit("slow", curve=linear_curve(10, 100, 20), startup=((0, 20_000),), startup_limit=10)
    base, peak = (
        Unit(name, curve=linear_curve(0, 100, cost)) for name, cost in (("base", 10), ("peak", 500))
    )
    record = day(Case(demand=[120, 50], units=[base, peak, slow]), lookahead=1, learners="slow")
    assert record.energy_price[0, 0] == 500
    assert (record.certificate.truthful_gain, record.offers.deviates.any()) == (0, False)


def test_matching_pennies_ends_at_its_mixture(monkeypatch):
    """`block1` gains 30 by doing as `block2` does, and `block2` gains 30 by doing otherwise."""

    def gain(game, offers, deviation):
        def payoff(of):
            return 30.0 * ((of.deviates[2] == of.deviates[3]) == (deviation.unit(game.case) == 2))

        return payoff(deviation.applied(game.case, offers)) - payoff(offers)

    for name in ("screen", "confirm"):
        monkeypatch.setattr(Evaluator, name, gain)
    records = [day(two_blocks(), seed=seed, learners="block1,block2") for seed in range(12)]
    assert {(r.certificate.verdict, r.certificate.profiles) for r in records} == {("mixed", 4)}
    assert max(record.certificate.total_gain for record in records) < 0.01
    assert len({tuple(record.offers.deviates) for record in records}) > 2


def test_a_search_that_runs_out_says_what_is_left(monkeypatch):
    monkeypatch.setattr("sim.equilibrium.moves.Moves.after", lambda moves, offers, found: offers)
    found = day(entry(), "equilibrium:rounds=1").certificate
    assert (found.verdict, found.total_gain, found.largest_gain) == ("not an equilibrium", 2495, 1297.5)


def test_a_large_fleet_cuts_its_menu_and_tries_a_sample_of_what_it_cut(monkeypatch):
    whole = day(trap()).benchmark_certificate
    for name, value in (("SMALL_FLEET", 0), ("TINY_AUCTION", 0), ("KEPT", 3)):
        monkeypatch.setattr(shortlist, name, value)
    cut = day(trap()).benchmark_certificate
    assert (whole.cut, cut.sampled) == (0, 1)
    assert cut.tried + cut.cut - cut.sampled == whole.tried
    assert cut.total_gain == whole.total_gain


def test_an_outcome_that_holds_on_one_schedule_only_is_fragile():
    """Either twin block may be cleared. If it is the one that may move, it is content, and else it is not."""
    units = [Unit("base", curve=linear_curve(0, 60, 10)), Unit("peak", curve=linear_curve(0, 100, 50))]
    units += [Unit(name, curve=linear_curve(50, 50, cost)) for name, cost in (("a", 20), ("b", 20.001))]
    case = Case(demand=[120], units=units)
    cleared = "a" if day(case, "truthful").outcome.on[2, 0] else "b"
    market = Market(case, "equilibrium", Settings(noise=0, learners=cleared))
    found = [record.certificate for record in run(market, 3)]
    assert {each.verdict for each in found} == {"equilibrium"}
    assert [each.fragile for each in found] == [each.other_schedules > 0 for each in found]
    assert any(each.schedules_cost_high - each.schedules_cost_low == pytest.approx(0.05) for each in found)


def test_nothing_tried_is_untested():
    nothing = dict.fromkeys(("largest_gain", "total_gain", "truthful_gain", "cut", "sampled", "rejected"), 0)
    assert Certificate(tried=0, tolerance=1, **nothing).verdict == "untested"


def test_it_resumes_from_its_journal_without_a_solver(monkeypatch):
    case, journal = replace(random_case(4, periods=3, units=4), products=()), {}

    def days():
        market = Market(case, "equilibrium", Settings(rule="aic"), journal=journal)
        return [(record.measures(), record.certificate) for record in run(market, 2)]

    first = days()
    monkeypatch.setattr("highspy.Highs", None)
    assert days() == first


def test_groups_that_play_together_take_the_same_options():
    with pytest.raises(InputError, match="same options"):
        Market(entry(), "equilibrium:rounds=2@block1+equilibrium")
    with pytest.raises(InputError, match="did you mean 'equilibrium'"):
        Market(entry(), "equilibirum")
