"""The European rule (`european`), as in Madani and Papavasiliou (§III): marginal prices, with no
paradoxically accepted offer, which is one that is accepted although it makes a loss.

Offers that make a loss even at the most favourable marginal prices are rejected, beginning with the greatest
loss per MWh, and the auction is cleared again until none is left. Like the power exchanges' own search, this
does not prove that there is no better such allocation.

If several duals of the dispatch are optimal, the rule takes those that leave the least loss and, among these,
those with the least sum of |price| × demand.
"""

import numpy as np

from market.case.arrays import Array
from market.clearing import Clearing
from market.errors import InputError
from market.pricing.accounts import losses
from market.pricing.prices import Prices
from market.pricing.run import prices_of_run
from market.pricing.runs.columns import cleared_supply, fixed_commitment, with_moves
from market.pricing.runs.rejection import cleared_without, rejectable

NUDGE = 1e-5
"""The share by which an accepted offer may shrink in the pricing run. It is enough to choose among the
optimal duals, and too little to change which ones are optimal."""

BATCH = 4
"""One in this many loss-making offers is rejected in each round. Rejecting all at once could reject some that
would have become profitable, and rejecting one at a time would take a clearing for each."""


class _Allocated(Clearing):
    """A clearing that has been through `allocate`."""


def allocate(clearing: Clearing) -> Clearing:
    """Reject loss-making units and blocks, and clear again, until all that can be rejected break even."""
    current = clearing
    rejected, needed = np.zeros((2, len(clearing.case.participants)), dtype=bool)
    while len(losers := _losers(current, ~needed)):
        batch = losers[: -(-len(losers) // BATCH)]
        for chosen in (batch, batch[:1])[: len(batch)]:
            trial = rejected | np.isin(np.arange(len(rejected)), chosen)
            if (again := cleared_without(clearing, trial)) is not None:
                current = again
                rejected = trial
                break
        else:
            needed[losers[0]] = True
    return _Allocated(
        current.auction, current.solution, current.objective_bound, current.hull, clearing.effort
    )


def price(clearing: Clearing) -> Prices:
    """Return the marginal prices of a clearing that `allocate` has returned. The rule has no options."""
    if not isinstance(clearing, _Allocated):
        raise InputError(
            "rule european: it changes the allocation, so call allocate(clearing, 'european') first, and "
            "price the clearing that it returns"
        )
    return _marginal_prices(clearing)


def _marginal_prices(clearing: Clearing) -> Prices:
    supply, cost = cleared_supply(clearing)
    who = np.flatnonzero(rejectable(clearing))
    return prices_of_run(
        clearing, with_moves(fixed_commitment(clearing), -supply[:, who], -cost[who], who, NUDGE)
    )


def _losers(clearing: Clearing, among: Array) -> Array:
    loss = losses(clearing, _marginal_prices(clearing)) * (rejectable(clearing) & among)
    energy = np.abs(clearing.schedule.injection(clearing.case)).sum(axis=1)
    return np.argsort(-loss / np.maximum(energy, 1e-9), kind="stable")[: np.count_nonzero(loss)]
