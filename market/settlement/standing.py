"""Classify suppliers as the two papers on average incremental cost pricing do."""

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import fleet_of, limits_of
from market.case.schedule import unit_costs
from market.clearing import Clearing
from market.formulation.storage import final_levels
from market.pricing import Prices
from market.pricing.accounts import earned
from market.settlement.books import Settlement
from market.settlement.verdict import break_even_margin


def convex(case: Case) -> Array:
    """For each participant, whether its feasible set and its cost are convex."""
    others = [True] * len(case.renewables + case.stores + case.bids)
    return np.array(fleet_of(case).convex.tolist() + others + [b.min_ratio == 0 for b in case.blocks], bool)


def may_stay_off(case: Case) -> Array:
    """For each participant, whether it could have done nothing at no cost (the possibility of inaction)."""
    free_to_stop = ~case.state.on | np.array([unit.shutdown_cost == 0 for unit in case.units], dtype=bool)
    limits = limits_of(case)
    # A convex unit that must run is as good as off at 0 MW, if it can get there at once.
    idles = convex(case)[: len(case.units)] & (limits.was_above <= limits.ramp_down)
    return np.concatenate(
        [
            (~limits.must_on.any(axis=1) & free_to_stop) | idles,
            np.array([not plant.minimum.any() for plant in case.renewables], dtype=bool),
            final_levels(case) <= case.state.level,
            np.ones(len(case.bids + case.blocks), dtype=bool),
        ]
    )


def split(books: Settlement) -> dict[str, dict[str, float]]:
    """The participants' LOC and shortfall, once by convexity and once by the possibility of inaction."""
    is_convex = convex(books.case)
    free = may_stay_off(books.case)
    groups = {"convex": is_convex, "non_convex": ~is_convex, "may_stay_off": free, "must_run": ~free}
    return {
        name: {"loc": float(books.loc[group].sum()), "shortfall": float(books.shortfall[group].sum())}
        for name, group in groups.items()
    }


def standings(clearing: Clearing, books: Settlement) -> list[str]:
    """Classify each unit as `off`, `losing`, `incremental` (breaking even) or `infra-incremental` (in
    profit)."""
    schedule = clearing.schedule
    units = slice(0, len(clearing.case.units))
    used = (schedule.power + schedule.reserve.sum(axis=1) > 1e-9).any(axis=1) | (books.cost[units] != 0)
    profit = books.profit[units]
    margin = break_even_margin(books)[units]
    names = np.select(
        [~used, profit < -margin, profit <= margin], ["off", "losing", "incremental"], "infra-incremental"
    )
    return [str(name) for name in names]


def fixed_cost_allocation(clearing: Clearing, prices: Prices) -> Array:
    """Revenue less variable cost, unit × period. For an incremental unit it sums to the fixed costs, and
    says which periods bear them: the term c_op + δ[t] − δ[t+1] of O'Neill, Chen and Whitman's (4g)."""
    auction = clearing.auction
    schedule = clearing.schedule
    costs = auction.true_costs
    limits = auction.limits
    # A unit with one output level has its average cost as its slope, so only its starts count as fixed.
    at_minimum = np.minimum(costs.slope[:, 0] * limits.minimum, costs.on)
    variable = costs._replace(on=at_minimum, start=0 * costs.start, stop=0 * costs.stop)
    revenue = earned(clearing, prices) if prices.payments is None else prices.payments.revenue
    return revenue[: len(limits.minimum)] - unit_costs(
        limits, variable, schedule.on, schedule.power, schedule.reserve
    )
