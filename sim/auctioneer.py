"""Clear, price and settle, without doing the same day and offers twice.

A clearing depends only on its case, offers, effort and start. So what is remembered is just what would
be computed, and a run that is replayed from a journal ends exactly as an unbroken one.
"""

from collections import OrderedDict
from collections.abc import MutableMapping
from dataclasses import replace
from typing import Generic, TypeVar

from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from market.clearing import Clearing, Effort, clear_valid
from market.designs.day_ahead import Terms, price_and_settle
from market.designs.replay import replayable
from market.pricing import find_rule
from market.settlement import Uplift
from sim.outcome import Outcome, outcome_of
from sim.settings import Settings

Journal = MutableMapping[str, bytes]
"""Outcomes by key, kept for a later run of the same settings."""

T = TypeVar("T")


class _Recent(Generic[T]):
    """The latest values, up to a total size in bytes."""

    def __init__(self, room: float) -> None:
        self.room = room
        self.values = OrderedDict[str, tuple[T, int]]()

    def get(self, key: str) -> T | None:
        if key not in self.values:
            return None
        self.values.move_to_end(key)
        return self.values[key][0]

    def put(self, key: str, value: T, size: int) -> None:
        self.values[key] = (value, size)
        self.room = self.room - size
        while self.room < 0:
            self.room += self.values.popitem(last=False)[1][1]


# Shared by all rules in this process: their benchmarks are the same clearings.
_truthful: _Recent[Clearing] = _Recent(room=100e6)


class Auctioneer:
    """Runs auctions under one rule, and settles their first `periods`."""

    def __init__(
        self, settings: Settings, periods: int, horizon: int, journal: Journal | None = None
    ) -> None:
        self.rule = find_rule(settings.rule)
        self.uplift = Uplift.named(settings.uplift)
        # Results give the gap as a share of the settled cost, and clearing takes it of the whole horizon's.
        gap = settings.gap * (periods / horizon)
        self.effort = Effort(gap, settings.nodes, settings.solver)
        self.periods = periods
        self.journal = journal
        self.outcomes = _Recent[Outcome](room=2e6)

    def run(
        self, case: Case, offers: Offers, start: Array | None = None, inherited: Array | None = None
    ) -> Outcome:
        """`start` is as in `clear_valid`, and `inherited` as in `settle`."""
        auction = fingerprint(case, offers, self.effort, start)
        key = fingerprint(auction, self.rule.name, self.uplift, self.periods, inherited)
        if (outcome := self.outcomes.get(key)) is not None:
            return outcome
        if self.journal is not None and (content := self.journal.get(key)) is not None:
            outcome = Outcome.from_bytes(content)
        else:
            with replayable(case, offers, self.effort, start):
                clearing = self._clear(auction, case, offers, start)
                outcome = outcome_of(
                    price_and_settle(clearing, Terms(self.rule, self.uplift, self.periods, inherited))
                )
            if self.journal is not None:
                self.journal[key] = outcome.to_bytes()
        self.outcomes.put(key, outcome, min(outcome.power.nbytes + 3 * outcome.price.nbytes + 4_000, 500_000))
        return outcome

    def _clear(self, key: str, case: Case, offers: Offers, start: Array | None) -> Clearing:
        known = _truthful.get(key)
        clearing = known or clear_valid(case, offers, self.effort, start)
        # What is kept has an auction of its own, which has compiled nothing and so is small.
        fresh = replace(clearing, auction=replace(clearing.auction))
        if known is not None:
            return fresh
        if start is None:
            _truthful.put(key, fresh, 2 * clearing.solution.x.nbytes + 40_000)
        return clearing
