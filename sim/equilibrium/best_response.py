"""Units respond to one another on the forecast day, until none expects to gain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agents.plan import Plans, make_plans
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Mode, Offers
from market.designs.counterfactual import Answer, Counterfactuals
from sim.auctioneer import Auctioneer, Tender

CENT = 0.005


@dataclass(frozen=True, eq=False)
class Players:
    """The units that respond, in their `order`, for at most `rounds`. `friction` is in money, by unit."""

    order: Array
    rounds: int
    friction: Array


@dataclass(frozen=True, eq=False)
class Responses:
    """Attributes:
    offers: where they ended; if they cycle, the end of each round in the cycle.
    costs: the forecast day's production cost under each of `offers`.
    rounds: those in which anyone moved.
    settled: whether a round came in which nobody did.
    """

    offers: tuple[Offers, ...]
    costs: Array
    rounds: int
    settled: bool

    def on_day(self, number: int) -> Offers:
        """Days take a cycle's offers in turn, so that a run's mean is the cycle's."""
        return self.offers[number % len(self.offers)]

    def measures(self) -> dict[str, float]:
        return {
            "rounds": float(self.rounds),
            "unsettled": float(not self.settled),
            "cycle_cost_range": float(np.ptp(self.costs)),
        }


def respond(auctioneer: Auctioneer, forecast: Tender, players: Players) -> Responses:
    """From the offers in `forecast`, whose case is the day as the public forecast has it."""
    found = auctioneer.remembered(
        partial(_play, auctioneer, forecast, players), "responses", forecast, players
    )
    plans = zip(found["mode"], found["on"], found["power"], strict=True)
    offers = tuple(replace(forecast.offers, mode=mode, on=on, power=power) for mode, on, power in plans)
    return Responses(offers, found["costs"], int(found["rounds"].item()), bool(found["settled"].item()))


def _play(auctioneer: Auctioneer, forecast: Tender, players: Players) -> dict[str, Array]:
    days = auctioneer.counterfactuals(forecast)
    ends = [(days.clearing.offers, days.day.books.production_cost)]
    seen = {fingerprint(days.clearing.offers): 0}
    first = None
    while first is None and len(ends) <= players.rounds:
        days = _round(auctioneer, days, players)
        first = seen.get(fingerprint(days.clearing.offers))
        if first is None:
            seen[fingerprint(days.clearing.offers)] = len(ends)
            ends.append((days.clearing.offers, days.day.books.production_cost))
    last = ends[-1 if first is None else first :]
    settled = first is not None and len(last) == 1
    return {
        **{name: np.array([getattr(offers, name) for offers, _ in last]) for name in ("mode", "on", "power")},
        "costs": np.array([cost for _, cost in last]),
        "rounds": np.array([len(ends) - 1 + (len(last) > 1)]),
        "settled": np.array([settled]),
    }


def _round(auctioneer: Auctioneer, days: Counterfactuals, players: Players) -> Counterfactuals:
    plans = _plans(days)
    for g in players.order.tolist():
        answers = [days.ask(offers) for offers in _options(days, plans, g, players.friction[g])]
        gains = [_net_gain(answer, g, auctioneer.owner, players.friction[g]) for answer in answers]
        if gains and max(gains) > CENT:
            days = days.following(answers[int(np.argmax(gains))])
            plans = _plans(days)
    return days


def _plans(days: Counterfactuals) -> Plans:
    case = days.clearing.case
    return make_plans(case, days.day.prices.of_positions(case))


def _options(days: Counterfactuals, plans: Plans, g: int, friction: float) -> Iterator[Offers]:
    """A unit tries a new plan only if, at the present prices, more output would win it the friction."""
    clearing = days.clearing
    economic = clearing.offers.mode[g] == Mode.ECONOMIC
    if not economic:
        yield clearing.offers.with_unit(g, Mode.ECONOMIC, plans.on[g], plans.power[g])
    if days.day.books.wants_more[g] > friction * economic + CENT:
        for mode in plans.modes(clearing.case, g):
            offers = clearing.offers.with_unit(g, mode, plans.on[g], plans.power[g])
            if not offers.held_by(clearing.case, clearing.schedule.on, clearing.schedule.power)[g]:
                yield offers


def _net_gain(answer: Answer, g: int, owner: Array, friction: float) -> float:
    leaves, left = (day.clearing.offers.mode[g] != Mode.ECONOMIC for day in (answer.after, answer.before))
    return float(answer.gain[owner == owner[g]].sum()) - friction * (int(leaves) - int(left))
