"""Byers and Eldridge's actions: the whole day's offer with no fixed costs, or with no costs at all.

Neither is tied to a plan, so the operator still chooses when the unit runs.
"""

from types import MappingProxyType

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, by_period_of
from market.case.offers.action import Action
from market.case.offers.fleet_offers import Offers
from market.case.offers.kind import Grid, Kind
from market.case.system import Case

WAIVED = -1.0
"""A cost that is left out of the offer has a markup of minus 100%."""


class ZeroCost(Kind):
    name = "zero-cost"
    place = 3
    shares = MappingProxyType({"markup": (WAIVED, WAIVED), "fixed_markup": (WAIVED, WAIVED)})
    asks_for_more = False

    def grid(self) -> Grid:
        return Grid([Action(fixed_markup=WAIVED), Action(markup=WAIVED, fixed_markup=WAIVED)])

    def words(self, action: Action) -> list[str]:
        if action.markup == action.fixed_markup:
            return ["no costs"]
        return ["no fixed costs" if action.fixed_markup == WAIVED else "no cost of energy"]

    def claimed_costs(self, case: Case, offers: Offers, true: Costs) -> Costs:
        """Return the true costs without those that the units waive.

        The fixed costs are the start-up, shut-down and no-load costs. As for a markup, the minimum output
        times the first marginal cost counts as energy, and the rest of the cost at minimum output as no-load
        cost.
        """
        energy, fixed = offers.markup == WAIVED, offers.fixed_markup == WAIVED
        at_minimum = np.minimum(true.slope[:, 0] * by_period_of(case).minimum, true.on)
        on = _without(at_minimum, energy) + _without(true.on - at_minimum, fixed)
        return true._replace(
            on=np.where((energy | fixed)[:, None], on, true.on),
            slope=_without(true.slope, energy),
            start=_without(true.start, fixed),
            stop=_without(true.stop, fixed),
        )


def _without(cost: Array, units: Array) -> Array:
    """Set the costs of the chosen `units`, which are on the first axis, to 0.

    A negative cost stays, since waiving it would raise the offer.
    """
    return np.where(units, np.minimum(cost.T, 0.0), cost.T).T


kind = ZeroCost()
