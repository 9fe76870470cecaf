"""What each mechanism promises beyond the common identities, against hand-worked cases and plain LPs."""

from dataclasses import replace
from functools import cache
from itertools import count, islice

import numpy as np
import pytest
from scipy.optimize import linprog

from market import (
    Bid,
    Block,
    Case,
    Effort,
    InputError,
    Line,
    Network,
    Offers,
    Payments,
    Prices,
    Rule,
    Unit,
    allocate,
    clear,
    linear_curve,
    price,
    price_with_sets,
    settle,
    verdict,
)
from market.pricing.accounts import earned, offered
from market.pricing.runs.rejection import rejectable
from market.settlement.standing import fixed_cost_allocation, may_stay_off, split
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.inputs import AuctionInput
from sim.scenario import Scenario
from sim.settings import Settings
from tests.generated import random_case, random_offers

SEEDS = range(12)
EXACT = Effort(gap=0)


@cache
def cleared(seed):
    return clear(random_case(seed, units=5, extended=seed % 4 > 0, network=seed % 3 == 0), effort=EXACT)


def step(name, side, quantity, limit):
    return Bid(name, side=side, quantity=np.array([quantity]), price=np.array([limit]))


def two_blocks():
    costs = {"base": (0, 60, 10), "peak": (0, 100, 50), "block1": (50, 50, 20), "block2": (50, 50, 22)}
    return Case(demand=[120], units=[Unit(name, curve=linear_curve(*c)) for name, c in costs.items()])


def scheduling(case, unit, power):
    chosen = np.array([[u.name == unit] for u in case.units])
    return Offers(2 * chosen[:, 0], chosen, power * chosen)


@pytest.mark.parametrize("seed", SEEDS)
def test_accounts_by_period_sum_to_the_settlement(seed):
    day, prices = cleared(seed), price(cleared(seed), "chp")
    assert earned(day, prices).sum(axis=1) == pytest.approx(settle(day, prices).revenue, abs=1e-6)
    assert offered(day).sum(axis=1) == pytest.approx(settle(day, prices).cost, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_hourly_recovery_breaks_even_in_every_hour_and_remainder_up_to_each_stop(seed):
    day = cleared(seed)
    free = np.flatnonzero(
        ~day.auction.limits.must_on.any(axis=1) & [not u.shutdown_cost for u in day.case.units]
    )
    assert (earned(day, price(day, "aic:recovery=hour")) - offered(day))[free].min(initial=0) > -0.05
    margin = earned(day, price(day, "aic:recovery=remainder")) - offered(day)
    agile = [g for g in free if day.case.units[g].min_up <= day.case.period_hours]
    unhindered = [g for g in agile if day.case.units[g].shutdown_limit > 99 < day.case.units[g].ramp_down]
    assert np.cumsum(margin[unhindered, ::-1], axis=1).min(initial=0) > -0.05


def test_the_three_recoveries_differ():
    """Two hours cost the block 1,300 and 1,000, and the first is the peak."""
    block = Unit("block", curve=linear_curve(50, 60, 12, no_load=400), startup=((0, 300),))
    day = clear(Case(demand=[130, 110], units=[Unit("base", curve=linear_curve(0, 100, 10)), block]))
    assert price(day, "aic").energy[0] == pytest.approx([12, 34], abs=0.01)
    assert price(day, "aic:recovery=hour").energy[0] == pytest.approx([26, 20], abs=0.01)
    day = clear(replace(day.case, demand=[110, 130]))
    assert price(day, "aic").energy[0] == pytest.approx([34, 12], abs=0.01)
    assert price(day, "aic:recovery=remainder").energy[0] == pytest.approx([26, 20], abs=0.01)


def test_only_with_the_minimum_kept_can_aic_fall_below_a_running_units_marginal_cost():
    units = [
        Unit("base", curve=linear_curve(0, 100, 10)),
        Unit("slow", curve=linear_curve(40, 60, 30), min_up=2),
    ]
    day = clear(Case(demand=[150, 60], units=units))
    assert price(day, "aic:minimum=no").energy[0] == pytest.approx([30, 30], abs=0.01)
    kept = price(day, "aic")
    assert kept.energy == pytest.approx(price(day, "aic:minimum=yes").energy)
    assert kept.energy.min() == pytest.approx(10, abs=0.01)
    assert settle(day, kept).total_shortfall == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("seed", [s for s in range(18) if s % 3])
def test_mmwp_equals_a_direct_minimisation_of_shortfall(seed):
    day = cleared(seed)
    case, schedule = day.case, day.schedule
    if day.scarcity or case.clusters:
        # The direct LP has neither slacks nor clusters.
        ample = Bid(
            "ample", side="sell", quantity=np.full(case.periods, 500), price=np.full(case.periods, 200)
        )
        sink = Bid("sink", side="buy", quantity=np.full(case.periods, 500), price=np.full(case.periods, -9))
        day = clear(
            replace(
                case,
                clusters=(),
                products=(),
                bids=(*case.bids, ample, sink),
                units=[replace(u, reserve_prices={}) for u in case.units],
            )
        )
        case, schedule = day.case, day.schedule
    reserve = np.concatenate([schedule.reserve, schedule.renewable_reserve])
    reserve = np.pad(
        reserve.reshape(len(reserve), reserve[0].size), ((0, len(case.participants) - len(reserve)), (0, 0))
    )
    sold = np.hstack([schedule.injection(case), reserve]) * case.period_hours
    size, cost = len(sold), settle(day, price(day, "mp")).cost
    bounds = [(None, None)] * case.periods + [(0, None)] * (reserve.shape[1] + size)
    direct = linprog(
        np.r_[np.zeros(sold.shape[1]), np.ones(size)], -np.hstack([sold, np.eye(size)]), -cost, bounds=bounds
    )
    found = {rule: price(day, rule) for rule in ("mmwp", "mmwp-norm", "mmwp-elmp")}
    for prices in found.values():
        assert settle(day, prices).total_shortfall == pytest.approx(direct.fun, abs=0.01)
    norms = {rule: np.linalg.norm(prices.of_positions(case)) for rule, prices in found.items()}
    assert norms["mmwp-norm"] <= min(norms.values()) + 1e-6


@pytest.mark.parametrize(
    ("name", "rule"),
    [("fixed", "mp"), ("relaxed", "elmp"), ("incremental", "aic"), ("hull", "chp"), ("scaled", "mmwp")],
)
@pytest.mark.parametrize("number", range(5))
def test_one_set_for_all_gives_the_built_in_rule(number, name, rule):
    """On days without a network or slacks, which keep their own sets here."""
    plain = (cleared(seed) for seed in count() if seed % 3 and not cleared(seed).scarcity)
    day = next(islice(plain, number, None))
    own, built_in = price_with_sets(day, lambda participant: name), price(day, rule)
    if name == "hull":
        assert settle(day, own).total_loc == pytest.approx(
            settle(day, built_in).total_loc, abs=0.01, rel=1e-5
        )
    elif name == "scaled":
        assert settle(day, own).total_shortfall == pytest.approx(
            settle(day, built_in).total_shortfall, abs=0.01
        )
    else:
        assert own.energy == pytest.approx(built_in.energy, abs=1e-3)


def test_sets_differ_by_participant():
    """With block2 fixed off, the relaxed block1 is still full and the peaker sets the price."""
    day = clear(two_blocks())
    assert price_with_sets(day, lambda p: "hull" if p.name == "block2" else "fixed").energy == pytest.approx(
        22
    )
    assert price_with_sets(day, lambda p: "hull" if p.name == "block1" else "fixed").energy == pytest.approx(
        50
    )
    with pytest.raises(InputError, match="base: there is no set 'free'"):
        price_with_sets(day, lambda p: "free")


def test_european_rejects_the_paradoxically_accepted_block_and_leaves_it_an_opportunity():
    """The block adds welfare, but with it the cheap step is marginal and the price is 10."""
    bids = [step("cheap", "sell", 60, 10), step("dear", "sell", 100, 70)]
    day = clear(Case(demand=[100], bids=bids, blocks=[Block("block", side="sell", quantity=[50], price=30)]))
    assert (day.cost, price(day, "mp").energy.item()) == pytest.approx((2000, 10))
    own = allocate(day, "european")
    books = settle(own, price(own, "european"))
    assert (own.cost, price(own, "european").energy.item()) == pytest.approx((3400, 70))
    assert (books.total_shortfall, books.loc[-1]) == pytest.approx((0, 50 * (70 - 30)))


def test_european_keeps_an_offer_that_some_marginal_price_supports():
    bids = [step("cheap", "sell", 50, 10), step("dear", "sell", 100, 70)]
    day = clear(Case(demand=[100], bids=bids, blocks=[Block("block", side="sell", quantity=[50], price=30)]))
    own = allocate(day, "european")
    assert (own.cost, price(own, "european").energy.item()) == pytest.approx((2000, 30))


@pytest.mark.parametrize("seed", SEEDS)
def test_under_european_nobody_who_could_be_rejected_loses_and_nobody_convex_has_loc(seed):
    own = allocate(cleared(seed), "european")
    books = settle(own, price(own, "european"))
    assert own.solution.objective >= cleared(seed).solution.objective - 1e-6 or own.scarcity
    assert split(books)["convex"]["loc"] == pytest.approx(0, abs=0.01)
    if not own.case.clusters:
        assert books.shortfall[rejectable(own)] == pytest.approx(0, abs=0.01)


def test_pay_as_bid_pays_the_offer_and_counts_the_true_cost():
    case = two_blocks()
    day = clear(case)
    books = settle(day, price(day, "pay-as-bid"))
    assert books.revenue == pytest.approx([600, 500, 1000, 0])
    assert (books.consumer_payment, books.total_loc) == pytest.approx((2100, 0))
    day = clear(case, scheduling(case, "block2", 50))
    books = settle(day, price(day, "pay-as-bid"))
    assert (books.profit[3], books.loc[3], books.uplift[3]) == pytest.approx((-50 * 172, 50 * 172, 0))


def test_self_schedules_can_be_paid_the_lmp_only():
    """The LMP is 10 and the LIP is the block's average cost, 30."""
    units = [
        Unit("base", curve=linear_curve(0, 60, 10)),
        Unit("block", curve=linear_curve(50, 50, 30)),
        Unit("hydro", curve=linear_curve(0, 20, 5)),
    ]
    case = Case(demand=[100], units=units)
    day = clear(case, scheduling(case, "hydro", 20))
    for rule in ("lip1", "lip2"):
        assert settle(day, price(day, rule)).revenue == pytest.approx([900, 1500, 600], abs=0.01)
        books = settle(day, price(day, f"{rule}:self-schedules=lmp"))
        assert books.revenue == pytest.approx([900, 1500, 200], abs=0.01)
        assert (books.consumer_payment, books.loc[2]) == pytest.approx((2600, 400), abs=0.01)


def congested():
    """Zone west has a cheap unit behind a 60 MW line, and can send 30 MW east."""
    lines = (Line("ab", "a", "b", 0.1, 60), Line("bc", "b", "c", 0.1, 30))
    units = [
        Unit(name, bus=name, curve=linear_curve(0, 200, cost))
        for name, cost in zip("abc", (10, 40, 50), strict=True)
    ]
    network = Network(tuple("abc"), lines, zones={"a": "west", "b": "west", "c": "east"})
    return Case(demand=[[0], [100], [80]], units=units, network=network)


@pytest.mark.parametrize("markup", [0, 0.5])
def test_zonal_prices_and_redispatch(markup):
    """The zonal market buys 130 MW of a. Re-dispatch moves 70 of them to b."""
    day = clear(congested())
    prices = price(day, f"zonal:markup={markup}")
    books = settle(day, prices)
    assert prices.energy[:, 0] == pytest.approx([10, 10, 50])
    assert books.profit == pytest.approx([700 * markup, 2800 * markup, 0])
    assert books.congestion_rent == pytest.approx(30 * 40)
    assert books.consumer_payment == pytest.approx(
        100 * 10 + 80 * 50 + 2800 * (1 + markup) - 700 * (1 - markup)
    )


def test_under_zonal_a_self_scheduler_behind_a_constraint_is_paid_to_go_down():
    case = congested()
    day = clear(case, scheduling(case, "a", 100))
    assert settle(day, price(day, "zonal")).revenue[0] == pytest.approx(130 * 10 - 30 * 10 + 40 * 150)


@pytest.mark.parametrize(
    "rule", ["lip1:self-schedules=lmp:polish=yes", "lip2", "mmwp", "european", "pay-as-bid", "zonal"]
)
@pytest.mark.parametrize("seed", [3, 5])
def test_a_rule_runs_in_a_simulation_with_a_lookahead(seed, rule):
    case = cleared(seed).case
    settings = Settings(rule=rule, periods=4, lookahead=case.periods - 4)
    auction = AuctionInput(case, random_offers(np.random.default_rng(seed), case), periods=4)
    outcome = Auctioneer.of(settings, Scenario(case, settings, 0)).run(auction)
    sells = np.array([getattr(p, "side", "") != "buy" for p in case.participants])
    moved = outcome.profit - outcome.carried
    received = moved[sells].sum() + outcome.totals["true_cost"] + outcome.uplift.sum()
    assert outcome.power.shape[1] == 4
    assert outcome.totals["consumer_payment"] == pytest.approx(received + outcome.totals["congestion_rent"])


def test_wrong_payments_are_refused():
    def short(clearing):
        return Prices([[1.0]], [], payments=Payments([[1.0]], [0.0]))

    with pytest.raises(InputError, match="participant × period"):
        price(clear(two_blocks()), Rule("short", short))


def test_ramsey_charges_buyers_in_proportion_to_surplus_and_never_beyond_it():
    bids = [step("rich", "buy", 10, 100), step("middle", "buy", 10, 40), step("poor", "buy", 10, 20)]
    day = clear(Case(demand=[0], bids=[*bids, step("seller", "sell", 30, 5)]))
    books = settle(day, Prices([[30.0]], []), "ramsey")
    assert books.uplift == pytest.approx([-87.5, -12.5, 100, 0])
    assert verdict(books).contributions == pytest.approx([87.5, 12.5, 0, 0])
    assert settle(day, Prices([[90.0]], []), "ramsey").uplift == pytest.approx([-100, 500, 700, 0])


def test_verdict_and_split():
    units = [
        Unit("S1", curve=linear_curve(0, 30, 10)),
        Unit("S2", curve=linear_curve(90, 100, 20, 1000), must_run=True),
    ]
    day = clear(Case(demand=[110], units=units))
    prices = price(day, "aic:minimum=no")
    assert not verdict(settle(day, prices, "none")).non_confiscatory
    judged = verdict(settle(day, prices))
    assert judged.revenue_adequate
    assert (judged.load_contribution, judged.contributions.sum()) == pytest.approx((1000, 0))
    assert may_stay_off(day.case).tolist() == [True, False]
    parts = split(settle(day, prices))
    assert parts["convex"] == parts["may_stay_off"] == pytest.approx({"loc": 100, "shortfall": 0})
    assert parts["non_convex"] == parts["must_run"] == pytest.approx({"loc": 0, "shortfall": 1000})
    assert fixed_cost_allocation(day, price(day, "lip2:must-run=no"))[1] == pytest.approx(1000, abs=0.01)
