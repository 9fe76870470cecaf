"""What is explained of a day, where the user has or has not said what."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from experiments.analysis.measures import CENT
from experiments.explain.day import Day
from experiments.explain.price import PriceExplanation, explain_price
from experiments.explain.unit import UnitExplanation, explain_unit
from market.pricing.prices import load_weights

MOST_UNITS = 5


@dataclass(frozen=True)
class Explanation:
    """`other_units` are those that there was no room for."""

    price: PriceExplanation | None
    units: list[UnitExplanation]
    other_units: list[str]


def explain(
    day: Day, period: int | None = None, bus: str | None = None, units: Sequence[str] = ()
) -> Explanation:
    """With neither a `period` nor `units`: the highest price, and those who got uplift or did not offer at
    cost."""
    others: list[str] = []
    if period is None and not units:
        case = day.priced.books.case
        mean = np.average(day.priced.prices.energy[:, : case.periods], axis=0, weights=load_weights(case))
        period = 1 + int(mean.argmax())
        notable = _notable(day)
        units, others = notable[:MOST_UNITS], notable[MOST_UNITS:]
    price = None if period is None else explain_price(day, period, bus)
    return Explanation(price, [explain_unit(day, name) for name in units], others)


def _notable(day: Day) -> list[str]:
    """Those that did not offer at cost, the largest first, and then those with most uplift."""
    books = day.priced.books
    everyone = books.case.participants
    deviating = np.flatnonzero(day.priced.clearing.offers.deviates)
    paid = np.flatnonzero(books.uplift > CENT)
    order = [
        *sorted(deviating, key=lambda g: -books.energy[g]),
        *sorted(paid, key=lambda g: -books.uplift[g]),
    ]
    return [everyone[g].name for g in dict.fromkeys(order)]
