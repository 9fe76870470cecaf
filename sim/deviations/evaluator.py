"""What a deviation gains on one day. It serves equilibria, regret, rewards and the audit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.designs.counterfactual import Answer, Counterfactuals
from market.designs.day_ahead import Priced
from market.designs.payoff import payoff
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.cache import Arrays, Recent
from sim.auctions.inputs import DayAuction
from sim.deviations.menu import Deviation, Menu
from sim.deviations.players import Ownership
from sim.deviations.prospects import Prospects, prospects_of
from sim.deviations.shortlist import is_tiny

PROFILES_KEPT = 20
"""A search for a mixture goes back and forth between about so many sets of offers."""


@dataclass(frozen=True, eq=False)
class Evaluator:
    """The game of one day. A player's payoff is its profit with uplift in the market's own clearing of
    everyone's offers, less its deviation cost.

    Attributes:
        deviation_cost: by unit, the money that it costs to leave the offer at cost.
    """

    auctioneer: Auctioneer
    day: DayAuction
    ownership: Ownership
    deviation_cost: Array

    @property
    def case(self) -> Case:
        return self.day.case

    def priced(self, offers: Offers) -> Priced:
        auction = self.day.given(offers)
        known = self._neighbourhoods.get(auction.key)
        return known.day if known else self.auctioneer.priced(auction)

    def screen(self, offers: Offers, deviation: Deviation) -> float:
        """The gain by a short search near the schedule that `offers` have. It serves to find gains, and
        does not measure a loss as carefully as `screen_all` does. A small auction is searched to the gap,
        since its best schedule can be far from the present one."""
        after = deviation.applied(self.case, offers)
        if not after.differing(offers).any():
            return 0.0
        brief, prove = deviation.brief, is_tiny(self.case)

        def make() -> Arrays:
            gain = self.counterfactuals(offers).screen(after, self._accounts(deviation), brief, prove)
            return {"gain": np.array(gain)}

        gain = self.cached(make, "screen", offers, deviation.key, brief, journaled=False)["gain"].item()
        return float(gain) - self._added_cost(offers, after)

    def screen_all(self, offers: Offers, deviations: Sequence[Deviation], placebo: bool = False) -> Array:
        """For each deviation, made alone: its gain by that search and, if `placebo` is asked for, the gain
        that the solver's noise alone would show. The journal keeps the whole batch."""

        def make() -> Arrays:
            return {"gains": np.reshape([self._measured(offers, d, placebo) for d in deviations], (-1, 2))}

        return self.cached(make, "gains", offers, [(d.key, d.brief) for d in deviations], placebo)["gains"]

    def confirm(self, offers: Offers, deviation: Deviation) -> float:
        """The gain by the market's own clearing of both sets of offers."""
        after = deviation.applied(self.case, offers)
        gain = (self._payoffs(after) - self._payoffs(offers))[self._accounts(deviation)].sum()
        return float(gain) - self._added_cost(offers, after)

    def gain_from(self, other: Counterfactuals, deviation: Deviation) -> float:
        """The gain, had the market returned an `other` schedule than its own: the lesser of what a search
        near that one and the market's own clearing of the new offers show."""
        offers = other.clearing.offers
        after = deviation.applied(self.case, offers)
        if not after.differing(offers).any():
            return 0.0
        uplift, own = self.auctioneer.terms.uplift, self._accounts(deviation)
        to_beat = payoff(other.day, uplift, self.reference)[own].sum() + self._added_cost(offers, after)
        screened = payoff(other.ask(after).after, uplift, self.reference)[own].sum()
        return float(
            (min(screened, self._payoffs(after)[own].sum()) if screened > to_beat else screened) - to_beat
        )

    def answer(self, offers: Offers, deviation: Deviation) -> Answer:
        """The screened day, with its schedule, prices and books."""
        return self.counterfactuals(offers).ask(deviation.applied(self.case, offers))

    def prospects(self, offers: Offers, menu: Menu, journaled: bool = False) -> Prospects:
        def make() -> Arrays:
            return prospects_of(
                self.counterfactuals(offers), menu, self.ownership, self.deviation_cost
            )._asdict()

        return Prospects(
            **self.cached(make, "prospects", offers, menu.key, self.deviation_cost, journaled=journaled)
        )

    def counterfactuals(self, offers: Offers) -> Counterfactuals:
        auction = self.day.given(offers)

        def make() -> Counterfactuals:
            auctioneer = self.auctioneer
            terms = auctioneer.terms_of(auction)
            day = auctioneer.priced(auction)
            return Counterfactuals.on_terms(auctioneer.clearing(auction), terms, self.reference, day)

        return self._neighbourhoods.get_or_make(auction.key, make)

    def cached(
        self, make: Callable[[], Arrays], what: str, offers: Offers, *more: object, journaled: bool = True
    ) -> Arrays:
        """As `Auctioneer.cached`, for what also depends on this game."""
        auction = self.day.given(offers)
        return self.auctioneer.cached(make, what, auction, self.day.reference.key, *more, journaled=journaled)

    @cached_property
    def reference(self) -> Priced:
        """The day against which the state at midnight is valued under all offers."""
        return self.auctioneer.priced(self.day.reference)

    @cached_property
    def _neighbourhoods(self) -> Recent[Counterfactuals]:
        return Recent(room=PROFILES_KEPT)

    def _payoffs(self, offers: Offers) -> Array:
        def make() -> Arrays:
            return {"payoffs": payoff(self.priced(offers), self.auctioneer.terms.uplift, self.reference)}

        return self.cached(make, "payoffs", offers, journaled=False)["payoffs"]

    def _measured(self, offers: Offers, deviation: Deviation, placebo: bool) -> Array:
        """Each deviation is cached on its own, since it recurs in different batches."""
        after = deviation.applied(self.case, offers)
        if not after.differing(offers).any():
            return np.zeros(2)
        if deviation.brief and (screened := self.screen(offers, deviation)) <= 0:
            return np.array([screened, 0.0])

        def make() -> Arrays:
            answer = self.counterfactuals(offers).ask(after)
            own = self._accounts(deviation)
            return {"gain": np.array([answer.gain[own].sum(), answer.placebo[own].sum() if placebo else 0.0])}

        found = self.cached(make, "gain", offers, deviation.key, placebo, journaled=False)["gain"]
        return found - np.array([self._added_cost(offers, after), 0.0])

    def _accounts(self, deviation: Deviation) -> Array:
        return self.ownership.accounts_of(deviation.unit(self.case))

    def _added_cost(self, before: Offers, after: Offers) -> float:
        return float(self.deviation_cost @ (after.deviates.astype(int) - before.deviates))
