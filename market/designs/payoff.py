"""What a day is worth to each participant, so that days with different offers can be compared."""

import numpy as np

from market.case.arrays import Array
from market.designs.day_ahead import Priced
from market.settlement import Uplift
from market.settlement.midnight import best_from_midnight, look_ahead


def payoff(day: Priced, uplift: Uplift, reference: Priced) -> Array:
    """Return each participant's profit with uplift, including the value of its state at midnight.

    That value replaces the amount that the settlement carries over midnight. Days that are compared must use
    the same `reference` for it.

    A loss that the state forces, and that is not set aside today, is made whole tomorrow. It is therefore not
    counted, unless the unit chose it by self-scheduling.
    """
    books = day.books
    worth = _worth_at_midnight(day, reference)
    made_whole = (books.carried.clip(max=0) - worth.clip(max=0)).clip(min=0) * uplift.make_whole
    made_whole[np.flatnonzero(day.clearing.offers.mode)] = 0
    return books.profit - books.carried + books.uplift + worth + made_whole


def _worth_at_midnight(day: Priced, reference: Priced) -> Array:
    """Look-ahead prices are never paid, so nobody may gain by moving them, and the state is valued at those
    of the `reference`. But nobody may count on a price that its own entry removes either. So where a unit's
    plan leaves another state than the reference's, the difference counts at whichever day's prices make it
    worth less."""
    periods = day.books.case.periods
    own = day.books.ahead.best
    if day.prices is reference.prices or periods == day.clearing.case.periods:
        return own
    worth = look_ahead(day.clearing, reference.prices, periods).best
    if len(planning := np.flatnonzero(day.clearing.offers.mode)):
        added = own[planning] - best_from_midnight(reference.clearing, day.prices, periods)[planning]
        worth[planning] = np.minimum(worth[planning], reference.books.ahead.best[planning] + added)
    return worth
