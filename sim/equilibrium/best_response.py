"""Units respond to one another on the days that the forecast allows, until none expects to gain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agents.plan import Plans, make_plans
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Mode, Offers
from market.designs.counterfactual import Answer, Counterfactuals
from sim.auctioneer import Auctioneer, Tender
from sim.equilibrium.gains import CENT, counted_on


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


def respond(auctioneer: Auctioneer, foreseen: Sequence[Tender], players: Players) -> Responses:
    """`foreseen` are days that the public forecast allows, itself first, all with the same offers."""
    play = partial(_play, auctioneer, foreseen, players)
    found = auctioneer.remembered(play, "responses", foreseen[0], [day.key for day in foreseen], players)
    plans = zip(found["mode"], found["on"], found["power"], strict=True)
    offers = tuple(replace(foreseen[0].offers, mode=mode, on=on, power=power) for mode, on, power in plans)
    return Responses(offers, found["costs"], int(found["rounds"].item()), bool(found["settled"].item()))


def _play(auctioneer: Auctioneer, foreseen: Sequence[Tender], players: Players) -> dict[str, Array]:
    days = [auctioneer.counterfactuals(tender) for tender in foreseen]
    ends = [(foreseen[0].offers, days[0].day.books.production_cost)]
    seen = {fingerprint(foreseen[0].offers): 0}
    first = None
    while first is None and len(ends) <= players.rounds:
        days = _round(days, players, auctioneer.owner)
        offers = days[0].clearing.offers
        first = seen.get(fingerprint(offers))
        if first is None:
            seen[fingerprint(offers)] = len(ends)
            ends.append((offers, days[0].day.books.production_cost))
    last = ends[-1 if first is None else first :]
    return {
        **{name: np.array([getattr(offers, name) for offers, _ in last]) for name in ("mode", "on", "power")},
        "costs": np.array([cost for _, cost in last]),
        "rounds": np.array([len(ends) - 1 + (len(last) > 1)]),
        "settled": np.array([first is not None and len(last) == 1]),
    }


def _round(days: list[Counterfactuals], players: Players, owner: Array) -> list[Counterfactuals]:
    plans = _plans(days)
    for g in players.order.tolist():
        friction = float(players.friction[g])
        trials = [_tried(days, offers, g, owner, friction) for offers in _options(days, plans, g, friction)]
        gain, answers = max(trials, key=lambda trial: trial[0], default=(0.0, []))
        if gain > CENT:
            days = [day.following(answer) for day, answer in zip(days, answers, strict=True)]
            plans = _plans(days)
    return days


def _plans(days: Sequence[Counterfactuals]) -> Plans:
    """At the days' median prices, which one day's spike cannot sway."""
    case = days[0].clearing.case
    return make_plans(case, np.median([day.day.prices.of_positions(case) for day in days], axis=0))


def _options(days: Sequence[Counterfactuals], plans: Plans, g: int, friction: float) -> Iterator[Offers]:
    """A unit tries a new plan only if, at the present prices, more output would win it the friction."""
    clearing = days[0].clearing
    if clearing.offers.mode[g] != Mode.ECONOMIC:
        yield clearing.offers.with_unit(g, Mode.ECONOMIC, plans.on[g], plans.power[g])
    if np.median([day.day.books.wants_more[g] for day in days]) > friction + CENT:
        for mode in plans.modes(clearing.case, g):
            offers = clearing.offers.with_unit(g, mode, plans.on[g], plans.power[g])
            schedules = (day.clearing.schedule for day in days)
            if not all(offers.held_by(clearing.case, s.on, s.power)[g] for s in schedules):
                yield offers


def _tried(
    days: Sequence[Counterfactuals], offers: Offers, g: int, owner: Array, friction: float
) -> tuple[float, list[Answer]]:
    """The gain that the unit counts on, net of friction. Days are asked while its mean is above 0."""
    leaves = int(offers.mode[g] != Mode.ECONOMIC) - int(days[0].clearing.offers.mode[g] != Mode.ECONOMIC)
    answers, gains = [], []
    for day in days:
        answers.append(day.ask(offers))
        gains.append(float(answers[-1].gain[owner == owner[g]].sum()) - friction * leaves)
        if sum(gains) <= 0:
            return 0.0, []
    return counted_on(gains), answers
