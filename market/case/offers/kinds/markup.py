"""Economic withholding: a unit adds a share to its cost of energy, to its fixed costs, or to both."""

import math
from itertools import product
from types import MappingProxyType

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, by_period_of, fleet_of, limits_of
from market.case.offers.action import Action
from market.case.offers.fleet_offers import Offers
from market.case.offers.kind import OFFER_CAP, Grid, Kind, read_steps, steps_text
from market.case.system import Case
from market.errors import InputError


class Markup(Kind):
    name = "markup"
    place = 1
    in_all = True
    shares = MappingProxyType({"markup": (0.0, math.inf), "fixed_markup": (0.0, math.inf)})
    asks_for_more = True

    def grid(self, *, energy: str = "0.1/0.5/cap", fixed: str = "0.5", cap: float = OFFER_CAP) -> Grid:
        """Each pair of a markup on energy and one on fixed costs, either of which may be 0."""
        on_energy = read_steps(energy, "markup, option energy", math.inf)
        on_fixed = read_steps(fixed, "markup, option fixed", math.inf)
        if not on_energy and not on_fixed:
            raise InputError("action markup: energy and fixed are both 0, which leaves nothing to choose")
        if not 0 < cap < math.inf:
            raise InputError(f"action markup: cap must be a price above 0, not {cap:g}")
        pairs = list(product((0.0, *on_fixed), (0.0, *on_energy)))[1:]
        choices = [Action(markup=share, fixed_markup=fixed_share) for fixed_share, share in pairs]
        options = {"energy": steps_text(on_energy), "fixed": steps_text(on_fixed), "cap": f"{cap:.12g}"}
        return Grid(choices, options, cap)

    def words(self, action: Action) -> list[str]:
        return [
            f"{what} at the cap" if math.isinf(share) else f"{what} +{100 * share:g}%"
            for what, share in (("energy", action.markup), ("fixed costs", action.fixed_markup))
            if share > 0
        ]

    def claimed_costs(self, case: Case, offers: Offers, true: Costs) -> Costs:
        """Return the true costs with the markups added, up to the offer cap.

        The cost at minimum output is split in two: the minimum times the first marginal cost counts as
        energy, and the rest as no-load cost. The cap is per MWh. The no-load cost is capped at the cap times
        full output, and a start at the cap times full output over the minimum up time.

        What the operator cannot refuse is not marked up: a unit's minimum output in the periods in which it
        must run, and the segments from which it cannot ramp down. Otherwise every unit that is on at midnight
        could be made whole at the cap.
        """
        fleet = fleet_of(case)
        limits = limits_of(case)
        cap = offers.cap_in(case) * case.period_hours
        own = by_period_of(case)
        minimum = own.minimum
        maximum = minimum + own.span
        markup = offers.markup.clip(min=0)[:, None]
        fixed = offers.fixed_markup.clip(min=0)[:, None]
        energy = np.minimum(true.slope[:, 0] * minimum, true.on)
        on = _marked(energy, markup, cap * minimum) + _marked(true.on - energy, fixed, cap * maximum)
        slope = _marked(true.slope, markup[:, None], cap)
        forced = np.cumsum(true.width, axis=1) - true.width < limits.ramped_down[:, None] - 1e-6
        start = _marked(true.start, fixed[:, None], (cap * maximum * fleet.min_up[:, None])[:, None])
        return true._replace(
            on=np.where(limits.must_on | ~offers.marks_up[:, None], true.on, on),
            slope=np.maximum.accumulate(np.where(forced, true.slope, slope), axis=1),
            start=np.where(own.must_run[:, None], true.start, start),
        )


def _marked(cost: Array, share: Array, cap: Array | float) -> Array:
    """Add a `share` of its absolute value to each cost, without raising it above the `cap`."""
    to_cap = np.isinf(share)
    wanted = np.where(to_cap, np.inf, cost + np.abs(cost) * np.where(to_cap, 0.0, share))
    return np.minimum(wanted, np.maximum(cap, cost))


kind = Markup()
