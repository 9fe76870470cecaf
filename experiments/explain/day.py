"""The day that is explained."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing, clear_valid
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.errors import InputError
from market.validation.messages import shown, suggestion


@dataclass(frozen=True, eq=False)
class Day:
    """Attributes:
    priced, terms: the day, and how it was priced and settled.
    truthful: gives the same day with everyone at cost.
    start: gives the commitment from which the market clears any other offers for this day.
    recorded: for a day of a study, each participant's row of the table `participants`, by name.
    """

    priced: Priced
    terms: Terms
    truthful: Callable[[], Priced]
    start: Callable[[], Array | None] = lambda: None
    recorded: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def of_clearing(cls, clearing: Clearing, terms: Terms, start: Array | None = None) -> "Day":
        priced = price_and_settle(clearing, terms)

        @cache
        def truthful() -> Priced:
            return day.under(Offers.truthful(clearing.case)) if clearing.offers.deviates.any() else priced

        day = cls(priced, terms, truthful, lambda: start)
        return day

    def under(self, offers: Offers) -> Priced:
        """Cleared, priced and settled anew."""
        clearing = self.priced.clearing
        return price_and_settle(clear_valid(clearing.case, offers, clearing.effort, self.start()), self.terms)


def number_of(name: str, names: Sequence[str], what: str) -> int:
    if name not in names:
        hint = suggestion(name, names) or f"; there is {', '.join(names[:8])}{', …' * (len(names) > 8)}"
        raise InputError(f"there is no {what} {shown(name)}{hint}")
    return names.index(name)


def periods_text(chosen: Array) -> str:
    """The periods that are true, counted from 1, as in `periods 1-6 and 9`."""
    edges = np.flatnonzero(np.diff(np.pad(chosen, 1).astype(int))).reshape(-1, 2)
    spans = [f"{first + 1}" if end == first + 1 else f"{first + 1}-{end}" for first, end in edges]
    words = " and ".join(filter(None, [", ".join(spans[:-1]), spans[-1]])) if spans else "none"
    return f"period{'s' * bool(chosen.sum() != 1)} {words}"


def cents(amount: float) -> str:
    return f"{'-' * bool(amount <= -0.005)}${abs(amount):,.2f}"
