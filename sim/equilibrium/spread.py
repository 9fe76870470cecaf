"""Other schedules that the solver could equally have returned, and how far prices and payments move."""

from dataclasses import replace
from functools import partial

import numpy as np

from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing
from market.clearing.dispatch import dispatch
from market.designs.day_ahead import price_and_settle
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.inputs import AuctionInput
from sim.auctions.outcome import outcome_of
from sim.record import Record

MEASURES = (
    "loc",
    "paid_loc",
    "unpaid_loc",
    "wants_less",
    "wants_more",
    "other_loc",
    "economic_loc",
    "pushed_loc",
    "network_loc",
    "shortfall",
    "inherited_shortfall",
    "uplift",
    "congestion_rent",
    "consumer_payment",
    "generator_profit",
    "mean_price",
    "true_cost",
)

NUDGE = 3.0
"""Each unit's offer is moved against the others' by up to this many times the gap."""


def other_schedule(auctioneer: Auctioneer, auction: AuctionInput, seed: int) -> Clearing | None:
    """The auction under the commitment that a search finds when offers are moved a little, at random. None if
    that commitment is the auction's own, or is dearer by more than the gap."""
    day = auctioneer.clearing(auction)
    nudged = _nudged(auction.offers, NUDGE * day.effort.gap, np.random.default_rng(seed))
    led_to = auctioneer.clearing(AuctionInput(auction.case, nudged))
    solution = dispatch(day.auction, day.solution.rows, led_to.schedule.on, led_to.accepted)
    if solution is None or solution.objective > day.solution.objective + day.effort.allowed(day.cost):
        return None
    other = replace(day, solution=solution)
    same = np.array_equal(other.schedule.on, day.schedule.on) and np.array_equal(other.accepted, day.accepted)
    return None if same else other


def spread_of(auctioneer: Auctioneer, record: Record) -> dict[str, float]:
    """By measure, its change under another schedule within the gap. `incomes` is the sum over participants
    of the change's size. All are 0 if the search, with offers a little moved, finds no other."""
    found = auctioneer.cached(partial(_changes, auctioneer, record), "spread", record.auction, record.day)
    return {name: float(found[name].item()) for name in (*MEASURES, "incomes")}


def _changes(auctioneer: Auctioneer, record: Record) -> dict[str, Array]:
    other = record
    if (clearing := other_schedule(auctioneer, record.auction, record.day)) is not None:
        priced = price_and_settle(clearing, auctioneer.terms_of(record.auction))
        other = replace(record, outcome=outcome_of(priced))
    before, after = record.measures(), other.measures()
    changes = {name: after[name] - before[name] for name in MEASURES}
    changes["incomes"] = np.abs(other.outcome.income - record.outcome.income).sum()
    return {name: np.array([change]) for name, change in changes.items()}


def _nudged(offers: Offers, share: float, rng: np.random.Generator) -> Offers:
    """A cost that is left out of an offer stays out."""
    added = share * rng.uniform(0, 2, len(offers.mode))
    energy, fixed = (markup + added * (markup >= 0) for markup in (offers.markup, offers.fixed_markup))
    return replace(offers, markup=energy, fixed_markup=fixed)
