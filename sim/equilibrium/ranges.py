"""How much an equilibrium's cost and payment owe to the order of play, and to the solver's choice."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from market.case.offers import Offers
from market.designs.counterfactual import Counterfactuals
from market.settlement import Settlement
from sim.deviations.gains import CENT
from sim.deviations.menu import Menu, back_to_cost
from sim.deviations.prospects import prospects_of
from sim.deviations.shortlist import shortlist
from sim.equilibrium.game import Game
from sim.equilibrium.search import WORTH_A_MOVE, Ending, respond, shuffled
from sim.equilibrium.spread import other_schedule
from sim.knowledge import net_load_of

ORDERS = 2
SCHEDULES = 2
"""How many other orders of play, and other schedules, are tried."""

FEW_MOVERS = 8
"""With more, only one other order is tried: each takes about as long as the search itself."""


class Range(NamedTuple):
    """Of production cost and of consumers' payment."""

    cost_low: float
    cost_high: float
    payment_low: float
    payment_high: float

    @classmethod
    def over(cls, books: Iterable[Settlement]) -> "Range":
        cost, payment = zip(*((each.production_cost, each.consumer_payment) for each in books), strict=True)
        return cls(min(cost), max(cost), min(payment), max(payment))


class Schedules(NamedTuple):
    """The `range` over the day's schedule and the `others`, on so many of which the outcome `holds`."""

    range: Range
    others: int
    holds: int


def across_orders(
    game: Game, opening: Offers, ending: Ending, tolerance: float, rng: np.random.Generator
) -> Range:
    """Over the ending, and the offers to which other orders of play lead with the same pool of deviations.
    Those are equilibria of that pool, and are not examined against the whole menu."""
    (day,) = game.days
    profiles = list(ending.mixture.profiles)
    movers = len(ending.pool)
    for _ in range(0 if movers < 2 else ORDERS if movers <= FEW_MOVERS else 1):
        profiles += respond(
            game, ending.pool, opening, shuffled(game.players, rng), max(WORTH_A_MOVE * tolerance, CENT)
        ).profiles
    return Range.over(day.priced(offers).books for offers in profiles)


def across_schedules(game: Game, offers: Offers, ending: Ending, tolerance: float, seed: int) -> Schedules:
    """Over other schedules within the gap, under the same offers. The outcome holds on one if, from there,
    the returns to cost and the deviations that are likely to pay gain no more than the `tolerance`."""
    (day,) = game.days
    auction = day.day.given(offers)
    terms = day.auctioneer.terms_of(auction)
    clearings = (other_schedule(day.auctioneer, auction, seed + number) for number in range(SCHEDULES))
    distinct = {other.schedule.on.tobytes(): other for other in clearings if other is not None}
    others = [Counterfactuals.on_terms(other, terms, day.valuation) for other in distinct.values()]
    books = [day.priced(offers).books, *(other.day.books for other in others)]
    # One set of offers out of a mixture is no equilibrium on any schedule.
    is_pure = len(ending.mixture.profiles) == 1
    holds = sum(is_pure and _holds(game, other, ending, tolerance) for other in others)
    return Schedules(Range.over(books), len(others), holds)


def _holds(game: Game, other: Counterfactuals, ending: Ending, tolerance: float) -> bool:
    (day,) = game.days
    case, offers = day.case, other.clearing.offers
    net_load = net_load_of(case, day.day.reference.periods)
    menu = Menu(case, offers, game.actions, other.day.prices.of_positions(case), net_load)
    prospects = prospects_of(other, menu, day.ownership, day.deviation_cost)
    likely = shortlist(case, menu.entries, prospects, game.players, np.random.default_rng(0)).likely
    total = 0.0
    for player in game.players:
        deviations = [*back_to_cost(case, offers, player.units), *ending.pool.get(player, ())]
        deviations += [
            menu.deviation(*item) for item in likely if item.entry and item.units[0] in player.units
        ]
        total += max([0.0, *(day.gain_from(other, deviation) for deviation in deviations)])
        if total > tolerance:
            return False
    return True
