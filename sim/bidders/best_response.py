"""Iterated best response: players who know the fleet, but of the day only its public forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from agents.offer import Offer, with_offers
from market.case.offers import Offers
from market.errors import InputError
from sim.auctions.cache import Arrays
from sim.bidders.interface import Bidder, Submission, View
from sim.bidders.stored import offers_as_arrays, offers_from_arrays
from sim.deviations.gains import CENT
from sim.deviations.menu import holding
from sim.equilibrium.examination import Examination, Experience
from sim.equilibrium.game import Game, Mixture
from sim.equilibrium.responses import Path, respond


@dataclass(frozen=True, kw_only=True)
class BestResponse(Bidder):
    """The players respond to one another on the days that the forecast allows, until none expects to gain.

    New deviations join in at most `rounds`. A markup or withholding stands from day to day, and after the
    first day is reconsidered every `review` days.
    """

    rounds: int = 6
    review: int = 3
    turn = 1

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value < 1:
                raise InputError(f"strategy best-response: {name} must be at least 1, not {value}")

    def offer(self, view: View, names: Sequence[str]) -> Submission:
        case = view.today.case
        units = view.units(names)
        opening = self._opening(view, units)
        play = partial(self._play, view, units, opening)
        found = view.today.cached(play, "best responses", opening, units, self, view.seed, view.number)
        responses = {name: float(found[name].item()) for name in ("rounds", "unsettled", "cycle_cost_range")}
        return Submission(holding(case, offers_from_arrays(found, opening), units).offers, responses)

    def _opening(self, view: View, units: Sequence[int]) -> Offers:
        """With yesterday's markups and withholding. A plan is made anew each day."""
        case, before = view.today.case, view.yesterday
        if before is None:
            return view.submitted
        standing = {case.units[g].name: Offer(before.action(g)) for g in units if before.misstates[g]}
        return with_offers(case, view.submitted, standing)

    def _play(self, view: View, units: Sequence[int], opening: Offers) -> Arrays:
        players = view.today.ownership.players(units)
        order = [
            players[number] for number in np.random.default_rng([view.seed, 17]).permutation(len(players))
        ]
        waiting = [player for turn, player in enumerate(order) if (view.number + turn) % self.review]
        keeping = frozenset(g for player in waiting for g in player.units if view.number)
        game = Game(view.foreseen(), order, view.actions, view.seed, keeping)
        experience = Experience()
        path = Path((opening,), at_rest=True)
        rounds = 0
        while path.at_rest and _anyone_gains(game, path.profiles[0], experience):
            if rounds == self.rounds:
                path = path._replace(at_rest=False)
            else:
                path = respond(game, experience, path.profiles[0], order)
                rounds += 1
        costs = [game.days[0].priced(offers).books.production_cost for offers in path.profiles]
        # Days take a cycle's offers in turn, so that a run's mean is the cycle's.
        return offers_as_arrays(path.profiles[view.number % len(path.profiles)]) | {
            "rounds": np.array(rounds),
            "unsettled": np.array(not path.at_rest),
            "cycle_cost_range": np.array(np.ptp(costs)),
        }


def _anyone_gains(game: Game, offers: Offers, experience: Experience) -> bool:
    """Whatever is found to pay joins the pool."""
    examination = Examination(game, Mixture.pure(offers), experience, enough=CENT)
    examination.of_menu()
    return bool(examination.all_confirmed().best)
