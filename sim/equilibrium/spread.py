"""How far prices and payments move between schedules that the solver could equally have returned."""

from dataclasses import replace
from functools import partial

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.clearing.dispatch import dispatch
from market.designs.day_ahead import price_and_settle
from sim.auctioneer import Auctioneer, Tender
from sim.outcome import outcome_of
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
"""Each unit's costs are moved by up to this many times the gap."""


def spread_of(auctioneer: Auctioneer, record: Record) -> dict[str, float]:
    """By measure, its change under another schedule within the gap. `incomes` is the sum over participants
    of the change's size. All are 0 if the search, with costs a little moved, finds no other."""
    found = auctioneer.remembered(partial(_changes, auctioneer, record), "spread", record.tender, record.day)
    return {name: float(found[name].item()) for name in (*MEASURES, "incomes")}


def _changes(auctioneer: Auctioneer, record: Record) -> dict[str, Array]:
    tender = record.tender
    day = auctioneer.clearing(tender)
    nudged = _nudged(tender.case, NUDGE * day.effort.gap, np.random.default_rng(record.day))
    led_to = auctioneer.clearing(Tender(nudged, tender.offers))
    solution = dispatch(day.auction, day.solution.rows, led_to.schedule.on, led_to.accepted)
    other = record
    if solution is not None and solution.objective <= day.solution.objective + day.effort.allowed(day.cost):
        priced = price_and_settle(replace(day, solution=solution), auctioneer.terms(tender))
        other = replace(record, outcome=outcome_of(priced))
    before, after = record.measures(), other.measures()
    changes = {name: after[name] - before[name] for name in MEASURES}
    changes["incomes"] = np.abs(other.outcome.income - record.outcome.income).sum()
    return {name: np.array([change]) for name, change in changes.items()}


def _nudged(case: Case, share: float, rng: np.random.Generator) -> Case:
    factors = 1 + share * rng.uniform(-1, 1, len(case.units))
    units = tuple(
        replace(unit, curve=tuple((mw, cost * factor) for mw, cost in unit.curve))
        for unit, factor in zip(case.units, factors.tolist(), strict=True)
    )
    return replace(case, units=units)
