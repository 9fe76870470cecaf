"""The input of one auction, and of the auctions that one day could have."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Offers


@lru_cache(maxsize=8)
def _case_key(case: Case) -> str:
    """One day's case recurs under many offers."""
    return fingerprint(case)


@dataclass(frozen=True, eq=False)
class AuctionInput:
    """All that one auction is given.

    Attributes:
        periods: how many of the case's periods are settled; by default all.
        start: the commitment from which the search begins, as in `clear_valid`.
        inherited: by participant, the profit that yesterday carried over, as in `settle`.
    """

    case: Case
    offers: Offers
    periods: int | None = None
    start: Array | None = None
    inherited: Array | None = None

    @cached_property
    def clearing_key(self) -> str:
        """A hash of the case, the offers and the warm start, on which the schedule depends."""
        return fingerprint(_case_key(self.case), self.offers, self.start)

    @cached_property
    def key(self) -> str:
        """A hash of all its fields, on which the prices and the books depend."""
        return fingerprint(self.clearing_key, self.periods, self.inherited)


@dataclass(frozen=True, eq=False)
class DayAuction:
    """One day's auction before the offers are in. Each set of offers gives one input, and so one outcome.

    Attributes:
        case, inherited: as the market's own past has left them.
        reference: the auction against which the day is measured; in a simulation, the same day with
            everyone truthful.
        start: the commitment that `reference` cleared. Every other search begins from it, so two sets of
            offers that hardly differ get the same schedule, and not any two within the gap. It is None
            where `reference` has not been cleared.
    """

    case: Case
    inherited: Array | None
    reference: AuctionInput
    start: Array | None

    @classmethod
    def around(cls, reference: AuctionInput, start: Array | None) -> "DayAuction":
        """The day of `reference` itself."""
        return cls(reference.case, reference.inherited, reference, start)

    @cached_property
    def has_reference_past(self) -> bool:
        reference = self.reference
        own = fingerprint(self.case.state, self.inherited)
        return own == fingerprint(reference.case.state, reference.inherited)

    def given(self, offers: Offers) -> AuctionInput:
        reference = self.reference
        if self.has_reference_past and not offers.differing(reference.offers).any():
            return reference
        return AuctionInput(self.case, offers, reference.periods, self.start, self.inherited)
