"""How much an equilibrium's cost and payment owe to the order of play, and to the solver's choice."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from market.case.offers import Offers
from market.designs.counterfactual import Counterfactuals
from market.settlement import Settlement
from sim.deviations.menu import BACK_TO_COST, Menu, back_to_cost
from sim.deviations.prospects import prospects_of
from sim.deviations.shortlist import is_tiny, shortlist
from sim.equilibrium.examination import Experience
from sim.equilibrium.game import Game
from sim.equilibrium.search import Ending, in_another_order
from sim.equilibrium.spread import other_schedule
from sim.knowledge import net_load_of

ORDERS = 2
"""How many other orders of play are tried in a tiny auction. Elsewhere it is one, since each takes nearly as
long as the search itself."""

SPARE_ROUNDS = 5
"""Another order of play must come to rest in fewer than so many rounds more than the recorded one."""

SCHEDULES = 2
"""How many other schedules are sought."""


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


class Orders(NamedTuple):
    """The `range` over the day's equilibrium and those that so many `others` came to."""

    range: Range
    others: int


class Schedules(NamedTuple):
    """The `range` over the day's schedule and the `others`, on so many of which the outcome `holds`."""

    range: Range
    others: int
    holds: int


def across_orders(
    game: Game,
    opening: Offers,
    ending: Ending,
    experience: Experience,
    tolerance: float,
    rng: np.random.Generator,
) -> Orders:
    """Over the ending, and the offers to which other orders of play lead with the same pool of deviations.
    Those are equilibria of that pool, and are not examined against the whole menu. Where the search ended at
    a mixture, responses do not come to rest, and the range is that of the mixture."""
    (day,) = game.days
    profiles = ending.mixture.profiles
    movers = len({gain.player for gain in experience.pool.values()})
    others = list[Offers]()
    if movers > 1 and ending.rounds and len(profiles) == 1 and ending.findings.total <= tolerance:
        for _ in range(ORDERS if is_tiny(day.case) else 1):
            other = in_another_order(game, opening, experience, tolerance, ending.rounds + SPARE_ROUNDS, rng)
            others += [other] if other else []
    return Orders(Range.over(day.priced(offers).books for offers in (*profiles, *others)), len(others))


def across_schedules(
    game: Game, offers: Offers, ending: Ending, experience: Experience, tolerance: float, seed: int
) -> Schedules:
    """Over other schedules within the gap, under the same offers. The outcome holds on one if, from there,
    the returns to cost, the pool and each unit's most promising deviation gain no more than the
    `tolerance`."""
    (day,) = game.days
    auction = day.day.given(offers)
    terms = day.auctioneer.terms_of(auction)
    clearings = (other_schedule(day.auctioneer, auction, seed + number) for number in range(SCHEDULES))
    distinct = {other.schedule.on.tobytes(): other for other in clearings if other is not None}
    others = [Counterfactuals.on_terms(other, terms, day.reference) for other in distinct.values()]
    books = [day.priced(offers).books, *(other.day.books for other in others)]
    # One set of offers out of a mixture is no equilibrium on any schedule.
    is_pure = len(ending.mixture.profiles) == 1
    holds = sum(is_pure and _holds(game, other, experience, tolerance) for other in others)
    return Schedules(Range.over(books), len(others), holds)


def _holds(game: Game, other: Counterfactuals, experience: Experience, tolerance: float) -> bool:
    (day,) = game.days
    case, offers = day.case, other.clearing.offers
    net_load = net_load_of(case, day.day.reference.periods)
    menu = Menu(case, offers, game.actions, other.day.prices.of_positions(case), net_load)
    prospects = prospects_of(other, menu, day.ownership, day.deviation_cost)
    likely = shortlist(case, menu.entries, prospects, game.players, np.random.default_rng(0)).likely
    promising = [item for item in likely if item.entry != BACK_TO_COST and not item.brief]
    total = 0.0
    for player in game.players:
        deviations = [*back_to_cost(case, offers, player.units), *experience.of(player)]
        deviations += [menu.deviation(*item) for item in promising if item.units[0] in player.units]
        distinct = {deviation.key: deviation for deviation in deviations}.values()
        total += max([0.0, *(day.gain_from(other, deviation) for deviation in distinct)])
        if total > tolerance:
            return False
    return True
