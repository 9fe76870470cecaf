"""The market's own clearing, pricing and settlement of an auction."""

from collections.abc import Callable
from dataclasses import replace

from market.case.fingerprint import fingerprint
from market.clearing import Clearing, Effort, clear_valid
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.mitigation import Screen
from market.designs.replay import replayable
from market.pricing import find_rule
from market.settlement import Uplift
from sim.auctions.cache import ArrayCache, Arrays, Journal, Recent
from sim.auctions.inputs import AuctionInput
from sim.auctions.outcome import Outcome, outcome_of
from sim.scenario import Scenario
from sim.settings import Settings

# Shared by all rules in this process, since a clearing does not depend on the rule.
_clearings: Recent[Clearing] = Recent(room=150e6)


class Auctioneer:
    """Runs auctions under one rule. `terms` say how they are priced and what uplift is paid."""

    def __init__(self, terms: Terms, effort: Effort, journal: Journal | None = None) -> None:
        self.terms = terms
        self.effort = effort
        self._cache = ArrayCache(journal)
        self._priced = Recent[Priced](room=4)

    @classmethod
    def of(cls, settings: Settings, series: Scenario, journal: Journal | None = None) -> "Auctioneer":
        screen = Screen.named(settings.mitigation)
        terms = Terms(find_rule(settings.rule), Uplift.named(settings.uplift, series.seed), screen=screen)
        # Results give the gap as a share of the settled cost, and clearing takes it of the whole horizon's.
        gap = settings.gap * (series.periods / series.horizon)
        return cls(terms, Effort(gap, settings.nodes, settings.solver), journal)

    def run(self, auction: AuctionInput) -> Outcome:
        """What a simulation keeps of the auction. A journal that has it spares the solver."""
        arrays = self.cached(lambda: outcome_of(self.priced(auction)).arrays(), "outcome", auction)
        return Outcome.from_arrays(arrays)

    def priced(self, auction: AuctionInput) -> Priced:
        return self._priced.get_or_make(
            auction.key, lambda: price_and_settle(self.clearing(auction), self.terms_of(auction))
        )

    def clearing(self, auction: AuctionInput) -> Clearing:
        key = fingerprint(auction.clearing_key, self.effort)
        known = _clearings.get(key)
        with replayable(auction.case, auction.offers, self.effort, auction.start):
            clearing = known or clear_valid(auction.case, auction.offers, self.effort, auction.start)
        # What is kept has an auction of its own, which has compiled nothing and so is small.
        fresh = replace(clearing, auction=replace(clearing.auction))
        if known is not None:
            return fresh
        _clearings.put(key, fresh, 2 * clearing.solution.x.nbytes + 40_000)
        return clearing

    def terms_of(self, auction: AuctionInput) -> Terms:
        return replace(self.terms, periods=auction.periods, inherited=auction.inherited)

    def cached(
        self,
        make: Callable[[], Arrays],
        what: str,
        auction: AuctionInput,
        *more: object,
        journaled: bool = True,
    ) -> Arrays:
        """What `make` returns, which must depend on the other arguments and on the settings alone."""

        def made() -> Arrays:
            with replayable(auction.case, auction.offers, self.effort, auction.start):
                return make()

        key = fingerprint(what, auction.key, self.effort, self.terms.rule.name, *more)
        return self._cache.get_or_make(key, made, journaled)
