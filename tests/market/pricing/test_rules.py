"""The identities that every rule must meet, and each rule's own guarantee, on generated cases."""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.unit_milps import unit_milps
from market import Effort, InputError, Mode, allocate, clear, price, settle, verdict, violations
from market.clearing.dispatch import dispatch
from market.pricing import rule_names
from market.settlement.network import best_rent
from market.solver.kernel import best_responses
from tests.generated import random_case, random_offers, with_demand_curves

CURVED = range(48, 53)
"""The seeds whose reserves have demand curves."""
SEEDS = range(CURVED.stop)
AIC = [
    "aic",
    "aic:recovery=remainder",
    "aic:recovery=hour",
    "aic:binaries=1",
    "aic:must-run=no",
    "aic:minimum=no",
]
MMWP = ["mmwp", "mmwp-norm", "mmwp-elmp"]
FAST = ["fast-start", "fast-start:run-minutes=inf:offline=yes:spread=run", "aelmp:run-minutes=180"]
UNIFORM = ["mp", "chp", "elmp", "lip1", "lip2", *AIC, *MMWP, *FAST]
EVERY = [*UNIFORM, "european", "lip1:polish=yes", "lip1:self-schedules=lmp", "pay-as-bid", "zonal:markup=0.2"]


def rules_on(seed):
    """The main rules meet every case; the rest some, with a unit on at 0 MW and one that pays to stop."""
    return EVERY if seed < 14 or seed in (28, 45, *CURVED) else ["mp", "chp", "aic", "elmp", "mmwp-elmp"]


def pairs(rules):
    return [(seed, rule) for seed in SEEDS for rule in rules if rule in rules_on(seed)]


@cache
def cleared(seed):
    case = random_case(seed, units=5, extended=seed % 4 > 0, network=seed % 3 == 0)
    return clear(with_demand_curves(case, seed) if seed in CURVED else case, effort=Effort(gap=0))


@cache
def priced(seed, rule):
    clearing = allocate(cleared(seed), rule)
    return clearing, price(clearing, rule)


@cache
def settled(seed, rule):
    return settle(*priced(seed, rule))


def noise(seed):
    return 1e-3 + 1e-6 * abs(cleared(seed).solution.objective)


@pytest.mark.parametrize("seed", range(12))
def test_the_guesses_that_large_fleets_start_from_change_no_price(seed, monkeypatch):
    rules = ["mp", "aic", "lip1", "lip2", "aic:recovery=hour", FAST[1]]
    expected = [priced(seed, rule)[1].energy for rule in rules]
    for module in ("market.clearing.dispatch", "market.pricing.run"):
        monkeypatch.setattr(sys.modules[module], "LARGE_FLEET", 2)
    clearing = cleared(seed)
    on, accepted = clearing.schedule.on, clearing.solution.x[clearing.auction.columns["block.accepted"]] > 0.5
    wild = np.random.default_rng(seed).normal(0, 50, len(clearing.solution.rows))
    again = dispatch(clearing.auction, clearing.solution.rows, on, accepted, guess=wild)
    assert again.objective == pytest.approx(clearing.solution.objective, abs=noise(seed))
    for rule, energy in zip(rules, expected, strict=True):
        assert price(clearing, rule).energy == pytest.approx(energy, abs=1e-3)


def test_the_curves_leave_reserve_short_on_days_that_can_be_served():
    assert (
        sum(cleared(seed).schedule.missing.any() and not cleared(seed).auction.soft for seed in CURVED) >= 3
    )


def test_every_rule_is_held_to_the_identities():
    assert {rule.split(":")[0] for rule in EVERY} == set(rule_names())


@pytest.mark.parametrize(("seed", "rule"), pairs(EVERY))
def test_the_books_balance(seed, rule):
    (clearing, prices), books = priced(seed, rule), settled(seed, rule)
    assert not violations(clearing.case, clearing.schedule)
    assert verdict(books).non_confiscatory
    case, schedule = clearing.case, clearing.schedule
    bought = -schedule.injection(case) * [[getattr(p, "side", "") == "buy"] for p in case.participants]
    at_bus = prices.energy[[case.network.buses.index(p.bus) for p in case.participants]]
    energy = (prices.energy * (case.demand - schedule.unserved + schedule.surplus)).sum() + (
        at_bus * bought
    ).sum()
    held = schedule.reserve.sum(axis=0) + schedule.renewable_reserve.sum(axis=0)
    if not case.clusters and prices.payments is None:
        paid = (energy + (prices.services * held).sum()) * case.period_hours + books.uplift.sum()
        assert books.consumer_payment == pytest.approx(paid, abs=0.005)
    sellers = [getattr(p, "side", "") != "buy" for p in case.participants]
    received = books.revenue[sellers].sum() + books.congestion_rent + books.uplift.sum()
    assert books.consumer_payment == pytest.approx(received, abs=0.005)
    assert books.cost[sellers].sum() == pytest.approx(clearing.cost)
    assert (books.profit + books.uplift >= -1e-9).all()


@pytest.mark.parametrize(("seed", "rule"), pairs(UNIFORM))
def test_no_rule_leaves_less_loc_than_the_duality_gap_and_chp_leaves_just_that(seed, rule):
    gap = cleared(seed).solution.objective - cleared(seed).hull.bound
    assert settled(seed, rule).total_loc >= gap - noise(seed)
    if rule == "chp":
        assert settled(seed, rule).total_loc == pytest.approx(gap, abs=noise(seed))
        assert price(cleared(seed), rule).distance <= noise(seed)


@pytest.mark.parametrize(("seed", "rule"), pairs([*AIC, "lip2"]))
def test_under_aic_a_unit_that_may_stay_off_has_no_shortfall(seed, rule):
    clearing, books = cleared(seed), settled(seed, rule)
    case = clearing.case
    free_to_stop = ~case.state.on | [unit.shutdown_cost == 0 for unit in case.units]
    may_stay_off = (~clearing.auction.limits.must_on.any(axis=1) | ("must-run" in rule)) & free_to_stop
    assert books.shortfall[: len(case.units)][may_stay_off] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_under_mp_a_convex_participant_has_no_loc(seed):
    case = cleared(seed).case
    convex = [unit.convex for unit in case.units] + [True] * len(case.renewables + case.stores + case.bids)
    assert settled(seed, "mp").loc[np.flatnonzero(convex)] == pytest.approx(0, abs=noise(seed))


@pytest.mark.parametrize(("seed", "rule"), pairs(MMWP))
def test_mmwp_leaves_the_least_shortfall(seed, rule):
    if not cleared(seed).scarcity:
        least = min(settled(seed, other).total_shortfall for other in UNIFORM if other in rules_on(seed))
        assert settled(seed, rule).total_shortfall <= least + noise(seed)
    else:
        at_cap = price(cleared(seed), rule).energy[cleared(seed).schedule.unserved > 1e-3]
        assert (at_cap >= cleared(seed).case.price_cap - 1e-3).all()


@pytest.mark.parametrize("rule", ["mp", "aic", "chp", "elmp"])
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_the_networks_loc_equals_its_own_lp_and_is_zero_under_mp_and_aic(seed, rule):
    """The AIC paper's Proposition 4."""
    clearing, books = cleared(seed), settled(seed, rule)
    best = best_rent(
        clearing.auction.coupling.grid, price(clearing, rule).energy * clearing.case.period_hours
    )
    assert books.network_loc == pytest.approx(best - books.congestion_rent, abs=noise(seed))
    if rule in ("mp", "aic"):
        slack = (
            0.02 * np.ptp(price(clearing, rule).energy, axis=0).sum() * (rule == "aic")
        )  # ε moves flows a little.
        assert books.network_loc <= noise(seed) + slack


@pytest.mark.parametrize("rule", UNIFORM)
def test_a_units_loc_is_its_milps_best_profit_less_its_profit(rule):
    clearing, books = cleared(5), settled(5, rule)
    earnings = clearing.auction.coupling.earnings(price(clearing, rule).of_positions(clearing.case))
    best = np.array(
        [solver.solve() and -solver.objective for solver in unit_milps(clearing.auction, earnings)]
    )
    assert books.loc[: len(best)] == pytest.approx(best - books.profit[: len(best)], abs=1e-3)


@pytest.mark.parametrize("rule", EVERY)
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_pricing_repeats_and_changes_nothing(seed, rule):
    clearing = cleared(seed)
    before = clearing.auction.program.upper.copy(), clearing.solution.x.copy()
    price(allocate(clearing, rule), rule)
    again = clear(replace(clearing.case), effort=Effort(gap=0))
    assert np.array_equal(priced(seed, rule)[1].energy, price(allocate(again, rule), rule).energy)
    assert all(map(np.array_equal, before, (clearing.auction.program.upper, clearing.solution.x)))


@pytest.mark.parametrize("rule", EVERY)
@pytest.mark.parametrize("seed", SEEDS[:6])
def test_self_schedulers_are_settled_at_true_cost_and_get_no_uplift(seed, rule):
    case = cleared(seed).case
    offers = random_offers(np.random.default_rng(seed), case)
    clearing = allocate(clear(case, offers), rule)
    prices, units = price(clearing, rule), slice(0, len(case.units))
    books, truthful = settle(clearing, prices, "loc"), cleared(seed).auction
    best = best_responses(
        truthful.limits, truthful.costs, truthful.coupling.earnings(prices.of_positions(case))
    )
    # Payments other than the posted prices can give a unit more than its best response to those.
    most = (
        best.profit
        if prices.payments is None
        else np.maximum(best.profit * prices.payments.posted, books.profit[units])
    )
    assert (books.profit + books.loc)[units] == pytest.approx(most, abs=1e-3, rel=1e-7)
    economic = offers.mode == Mode.ECONOMIC
    assert not books.uplift[units][~economic].any()
    assert books.uplift[units][economic] == pytest.approx(
        np.maximum(books.loc, books.shortfall)[units][economic]
    )


def test_uplift_policies():
    clearing, prices = cleared(4), price(cleared(4), "mp")
    none, whole, half = (settle(clearing, prices, uplift) for uplift in ("none", "make-whole", "loc:0.5"))
    assert whole.shortfall.any()
    assert not none.uplift.any()
    assert whole.uplift == pytest.approx(whole.shortfall)
    assert half.uplift == pytest.approx((whole.shortfall + np.maximum(whole.loc, whole.shortfall)) / 2)
    assert whole.consumer_payment - none.consumer_payment == pytest.approx(whole.shortfall.sum())


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("cph", "did you mean 'chp'"),
        ("aic:epsilom=1", "did you mean 'epsilon'"),
        ("aic:epsilon=x", "not a value"),
        ("aic:recovery=day", "cycle, remainder or hour"),
        ("aic:binaries=2", "1 or 3"),
        ("aic:binaries=1:recovery=hour", "no shut-downs"),
        ("lip2:epsilon=-1", "at least 0"),
        ("lip1:self-schedules=aic", "lip or lmp"),
        ("fast-start:spread=day", "minimum-run, run or first"),
        ("fast-start:run-minutes=-1", "run-minutes must be at least 0"),
        ("aelmp:start-minutes=nan", "rule aelmp: start-minutes must be at least 0"),
        ("mmwp:recovery=cycle", "day or hour"),
        ("zonal:markup=nan", "at least 0"),
        ("european", "changes the allocation"),
        ("no.py", "no such rule file"),
    ],
)
def test_a_wrong_rule_is_explained(rule, message):
    with pytest.raises(InputError, match=message):
        price(cleared(0), rule)


def test_a_users_own_rule(tmp_path):
    (tmp_path / "markup.py").write_text(
        "from market import Prices, price as built_in\n"
        "def price(clearing, *, adder=1.0):\n"
        "    base = built_in(clearing, 'mp')\n"
        "    return Prices(base.energy + adder, base.services)\n"
    )
    own = price(cleared(4), f"{tmp_path / 'markup.py'}:adder=2.5")
    assert own.energy == pytest.approx(price(cleared(4), "mp").energy + 2.5)


def test_an_edited_rule_file_is_read_again(tmp_path):
    text = "from dataclasses import replace\nimport market\ndef price(c):\n    p = market.price(c, 'mp')\n"
    for level in (1, 2):
        (tmp_path / "flat.py").write_text(f"{text}    return replace(p, energy=0 * p.energy + {level})\n")
        assert (price(cleared(1), tmp_path / "flat.py").energy == level).all()


def test_a_rule_that_changes_the_allocation_keeps_the_effort():
    assert allocate(cleared(1), "european").effort == Effort(gap=0)
