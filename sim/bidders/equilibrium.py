"""Players who know the fleet, the day and one another's offers, and play an equilibrium of the day."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from market.case.offers import Offers
from market.errors import InputError
from sim.auctions.cache import Arrays
from sim.auctions.certificate import NOT_AN_EQUILIBRIUM, Certificate, tolerance
from sim.bidders.interface import Bidder, Submission, View
from sim.bidders.stored import offers_as_arrays, offers_from_arrays
from sim.deviations.gains import CENT
from sim.deviations.menu import holding
from sim.deviations.shortlist import is_tiny
from sim.equilibrium.examination import Examination, Experience, Findings
from sim.equilibrium.game import Game, Mixture
from sim.equilibrium.ranges import across_orders, across_schedules
from sim.equilibrium.search import find_equilibrium

MOST_LEFT = 0.03
"""One player's vast gain on the truthful day widens the tolerance for all. So the search goes on until the
gains are also below this share of production cost."""


@dataclass(frozen=True, kw_only=True)
class Equilibrium(Bidder):
    """`rounds` limits how often the players may change their offers."""

    rounds: int = 50
    turn = 2

    def __post_init__(self) -> None:
        if self.rounds < 1:
            raise InputError(f"strategy equilibrium: rounds must be at least 1, not {self.rounds}")

    def offer(self, view: View, names: Sequence[str]) -> Submission:
        units = view.units(names)
        play = partial(self._play, view, units)
        found = view.today.cached(play, "equilibrium", view.submitted, units, self, view.seed, view.number)
        own, truthful = (Certificate(**fields) for fields in json.loads(found["certificates"].tobytes()))
        offers = holding(view.today.case, offers_from_arrays(found, view.submitted), units).offers
        responses = {"rounds": float(own.rounds), "unsettled": float(own.verdict == NOT_AN_EQUILIBRIUM)}
        return Submission(offers, responses, own, truthful)

    def _play(self, view: View, units: Sequence[int]) -> Arrays:
        game = Game([view.today], view.today.ownership.players(units), view.actions, view.seed)
        at_cost = view.truthful.day.reference.offers
        experience = Experience()
        truthful = Examination(
            replace(game, days=[view.truthful]), Mixture.pure(at_cost), experience
        ).of_menu()
        cost = view.truthful.priced(at_cost).books.production_cost
        tolerated = tolerance(truthful.total, cost)

        rng = np.random.default_rng([view.seed, 17, int(view.today.day.reference.clearing_key[:8], 16)])
        # Where a search costs next to nothing, it goes on until nobody gains at all.
        aim = CENT if is_tiny(view.today.case) else min(tolerated, max(MOST_LEFT * abs(cost), CENT))
        if view.truthful is not view.today:
            # Its plans start from another state.
            experience.pool.clear()
        known = truthful if view.truthful is view.today and not view.submitted.deviates.any() else None
        ending = find_equilibrium(game, view.submitted, experience, aim, self.rounds, rng, known)
        profiles, weights = ending.mixture
        offers: Offers = profiles[rng.choice(len(profiles), p=weights)]

        orders = across_orders(game, view.submitted, ending, experience, aim, rng)
        schedules = across_schedules(game, offers, ending, experience, tolerated, view.number)
        own = replace(
            _certificate(ending.findings, tolerated, truthful),
            profiles=len(profiles),
            rounds=ending.rounds,
            other_orders=orders.others,
            other_schedules=schedules.others,
            holds_on=schedules.holds,
            **{f"orders_{name}": value for name, value in orders.range._asdict().items()},
            **{f"schedules_{name}": value for name, value in schedules.range._asdict().items()},
        )
        certificates = json.dumps([asdict(own), asdict(_certificate(truthful, tolerated, truthful))])
        return offers_as_arrays(offers) | {"certificates": np.frombuffer(certificates.encode(), np.uint8)}


def _certificate(found: Findings, tolerated: float, truthful: Findings) -> Certificate:
    return Certificate(
        tried=found.tried,
        largest_gain=found.largest,
        total_gain=found.total,
        tolerance=tolerated,
        truthful_gain=truthful.total,
        cut=found.cut,
        sampled=found.sampled,
        rejected=found.rejected,
    )
