"""Units respond to one another on the days that the forecast allows, until none expects to gain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agents.actions import ActionSet
from agents.plan import Plans, make_plans
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import AT_COST, CLAIMS, Offers
from market.designs.counterfactual import Answer, Counterfactuals
from sim.auctioneer import Auctioneer, Tender
from sim.equilibrium.gains import CENT, TRIED_IN_FULL, counted_on

_STORED = ("mode", "on", "power", *CLAIMS)


@dataclass(frozen=True, eq=False)
class Players:
    """The units that respond, in their `order`, for at most `rounds`. `friction` is in money, by unit. Only
    those that are `reviewing` today begin, change or end a markup or withholding."""

    order: Array
    rounds: int
    friction: Array
    actions: ActionSet
    reviewing: tuple[int, ...]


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
    offers = tuple(
        replace(foreseen[0].offers, **{name: found[name][end] for name in _STORED})
        for end in range(len(found["costs"]))
    )
    return Responses(offers, found["costs"], int(found["rounds"].item()), bool(found["settled"].item()))


def _play(auctioneer: Auctioneer, foreseen: Sequence[Tender], players: Players) -> dict[str, Array]:
    days = [auctioneer.counterfactuals(tender) for tender in foreseen]
    ends = [(foreseen[0].offers, days[0].day.books.production_cost)]
    seen = {fingerprint(foreseen[0].offers): 0}
    first = None
    content: set[int] = set()
    while first is None and len(ends) <= players.rounds:
        days = _round(auctioneer, days, players, content)
        if len(players.friction) > TRIED_IN_FULL:
            # Nearly every markup takes a solve, so a large fleet's come to rest over days, not within one.
            players = replace(players, reviewing=())
        offers = days[0].clearing.offers
        first = seen.get(fingerprint(offers))
        if first is None:
            seen[fingerprint(offers)] = len(ends)
            ends.append((offers, days[0].day.books.production_cost))
    last = ends[-1 if first is None else first :]
    return {
        **{name: np.array([getattr(offers, name) for offers, _ in last]) for name in _STORED},
        "costs": np.array([cost for _, cost in last]),
        "rounds": np.array([len(ends) - 1 + (len(last) > 1)]),
        "settled": np.array([first is not None and len(last) == 1]),
    }


def _round(
    auctioneer: Auctioneer, days: list[Counterfactuals], players: Players, content: set[int]
) -> list[Counterfactuals]:
    """`content` holds the units that have found nothing to gain since anyone last moved."""
    plans = _plans(days)
    for g in players.order.tolist():
        if g in content:
            continue
        content.add(g)
        own = auctioneer.owner == auctioneer.owner[g]
        options = list(_plan_options(days, plans, players, g))
        tried = {days[0].clearing.offers.action(g)}
        if g in players.reviewing:
            options += [*_steps(auctioneer, days, players, g), *_as_a_firm(auctioneer, days, players, g)]
        while options:
            trials = [_tried(days, offers, own, players.friction) for offers in options]
            gain, answers = max(trials, key=lambda trial: trial[0])
            if gain <= CENT:
                break
            days = [day.following(answer) for day, answer in zip(days, answers, strict=True)]
            content.clear()
            plans = _plans(days)
            # It goes on along a grid while that pays.
            tried |= {offers.action(g) for offers in options}
            further = _steps(auctioneer, days, players, g) if days[0].clearing.offers.misstates[g] else ()
            options = [offers for offers in further if offers.action(g) not in tried]
    return days


def _plans(days: Sequence[Counterfactuals]) -> Plans:
    """At the days' median prices, which one day's spike cannot sway."""
    case = days[0].clearing.case
    return make_plans(case, np.median([day.day.prices.of_positions(case) for day in days], axis=0))


def _plan_options(
    days: Sequence[Counterfactuals], plans: Plans, players: Players, g: int
) -> Iterator[Offers]:
    """A unit tries a new plan only if, at the present prices, more output would win it the friction."""
    clearing = days[0].clearing
    if clearing.offers.misstates[g] and g not in players.reviewing:
        return
    if clearing.offers.deviates[g]:
        yield clearing.offers.with_unit(g, AT_COST)
    wants_more = np.median([day.day.books.wants_more[g] for day in days])
    if players.actions.has_plans and wants_more > players.friction[g] + CENT:
        for mode in plans.modes(clearing.case, g):
            offers = clearing.offers.with_unit(g, mode, plans.on[g], plans.power[g])
            schedules = (day.clearing.schedule for day in days)
            if not all(offers.held_by(clearing.case, s.on, s.power)[g] for s in schedules):
                yield offers


def _steps(
    auctioneer: Auctioneer, days: Sequence[Counterfactuals], players: Players, g: int
) -> Iterator[Offers]:
    """Other markups and withholding: in a large fleet those one step of a grid away, and else all."""
    offers = days[0].clearing.offers
    now = offers.action(g)
    actions = players.actions
    on = np.hstack([day.day.clearing.schedule.on for day in days])
    if not auctioneer.gains_by_no_claim(offers, on)[g]:
        near = actions.misstatements if len(on) <= TRIED_IN_FULL else actions.steps_from(now)
        yield from (offers.with_unit(g, action) for action in near if action != now)


def _as_a_firm(
    auctioneer: Auctioneer, days: Sequence[Counterfactuals], players: Players, g: int
) -> Iterator[Offers]:
    """A firm's first unit tries each action for all of them at once: alone, it would lose sales to them."""
    offers = days[0].clearing.offers
    firm = players.order[auctioneer.owner[players.order] == auctioneer.owner[g]].tolist()
    for action in (AT_COST, *players.actions.misstatements) if len(firm) > 1 and g == firm[0] else ():
        together = offers
        for unit in firm:
            together = together.with_unit(unit, action)
        if together.differing(offers).any():
            yield together


def _tried(
    days: Sequence[Counterfactuals], offers: Offers, own: Array, friction: Array
) -> tuple[float, list[Answer]]:
    """The gain that an owner counts on, net of friction. Days are asked while its mean is above 0."""
    leaving = float(friction @ (offers.deviates.astype(int) - days[0].clearing.offers.deviates))
    answers, gains = [], []
    for day in days:
        answers.append(day.ask(offers))
        gains.append(float(answers[-1].gain[own].sum()) - leaving)
        if sum(gains) <= 0:
            return 0.0, []
    return counted_on(gains), answers
