"""An auction in which nothing links one period to the next, as an auction for each.

Solved whole, such a day takes the product of its periods' searches, and not their sum.
"""

from functools import lru_cache

import numpy as np

from market.case.offers import Offers
from market.formulation.auction import Auction


def unlinked(auction: Auction) -> bool:
    """There are several periods, no store, block or energy limit, no ramp binds, and switching is free."""
    case = auction.case
    if case.periods == 1 or case.stores or case.blocks or not case.units:
        return False
    limits = auction.limits
    costs = auction.costs
    if limits.energy.size:
        return False
    reach = limits.reach - 1e-9
    ramps_freely = np.min([limits.ramp_up, limits.ramp_down, limits.start_ramp], axis=0) >= reach
    uncut = (np.minimum(limits.start_cap, limits.stop_cap) >= limits.cap) | ~limits.may_on
    at_once = (limits.min_up == 1) & (limits.min_down == 1) & uncut.all(axis=1)
    at_no_cost = ~costs.start.any(axis=(1, 2)) & (costs.stop == 0)
    never_switches = limits.was_on & limits.must_on.all(axis=1)
    return bool((ramps_freely & ((at_once & at_no_cost) | never_switches)).all())


@lru_cache(maxsize=1)
def by_period(auction: Auction) -> tuple[Auction, ...]:
    """Of an `unlinked` auction. They serve the searches alone: their `offers` are not filled in."""
    return tuple(_period(auction, slice(t, t + 1)) for t in range(auction.case.periods))


def _period(auction: Auction, period: slice) -> Auction:
    case = auction.case.map_series(lambda series: series[..., period])
    part = Auction(case, Offers.truthful(case), auction.soft)
    for name, series in (
        ("limits", ("minimum", "day", "cap", "start_cap", "stop_cap", "must_on", "may_on")),
        ("costs", ("on", "width", "slope", "start")),
    ):
        whole = getattr(auction, name)
        vars(part)[name] = whole._replace(**{s: getattr(whole, s)[..., period].copy() for s in series})
    # No ramp binds, so the output before the period does not matter.
    vars(part)["limits"] = part.limits._replace(was_above=np.zeros_like(part.limits.was_above))
    return part
