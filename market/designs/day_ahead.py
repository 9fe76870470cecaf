"""Allocate, price and settle a cleared auction under one rule."""

from dataclasses import dataclass, replace

from market.case.arrays import Array
from market.clearing import Clearing
from market.clearing.again import Neighbourhood
from market.designs.mitigation import Screen
from market.designs.replay import SettledAs, noting
from market.pricing import Prices, Rule, allocate, price
from market.settlement import Settlement, Uplift
from market.settlement.books import settlement


@dataclass(frozen=True, eq=False)
class Priced:
    """A day that has been priced and settled.

    Attributes:
        clearing: the clearing that was priced. It differs from the one that was handed in if the rule changes
            the allocation, or if offers were mitigated.
        prices: its prices.
        books: its settlement.
        mitigated: the indices of the units whose markups the market power screen reset to cost.
    """

    clearing: Clearing
    prices: Prices
    books: Settlement
    mitigated: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Terms:
    """How a day is priced and settled. `periods`, `inherited` and `with_loc` are as in `settlement`."""

    rule: Rule
    uplift: Uplift
    periods: int | None = None
    inherited: Array | None = None
    screen: Screen | None = None
    with_loc: bool = True

    @property
    def settled_as(self) -> SettledAs:
        """The terms that are needed to replay a failure, apart from the rule and the uplift."""
        return SettledAs(self.periods, self.inherited, None if self.screen is None else self.screen.name)

    def screens(self, clearing: Clearing) -> bool:
        """Whether any markup in this clearing is high enough for the market power screen to test it."""
        return self.screen is not None and bool(self.screen.suspects(clearing.offers).any())


def price_and_settle(clearing: Clearing, terms: Terms) -> Priced:
    with noting(terms.settled_as):
        return _screened(clearing, terms)


def _screened(clearing: Clearing, terms: Terms) -> Priced:
    offered = _as_cleared(clearing, terms)
    if (screen := terms.screen) is None or not terms.screens(clearing):
        return offered
    at_cost = _as_cleared(Neighbourhood(clearing, prove=True).clear(screen.at_cost(clearing.offers)), terms)
    rise = (offered.prices.energy - at_cost.prices.energy)[:, : terms.periods].max()
    if rise <= screen.price and offered.books.uplift.sum() - at_cost.books.uplift.sum() <= screen.uplift:
        return offered
    return replace(at_cost, mitigated=tuple(screen.suspects(clearing.offers).nonzero()[0].tolist()))


def _as_cleared(clearing: Clearing, terms: Terms) -> Priced:
    clearing = allocate(clearing, terms.rule)
    prices = price(clearing, terms.rule)
    books = settlement(clearing, prices, terms.uplift, terms.periods, terms.inherited, terms.with_loc)
    return Priced(clearing, prices, books)
