"""The costs and limits that the operator sees, given the offers. Each kind of action adds its own effect."""

from collections.abc import Iterator

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, Costs, Limits, costs_of
from market.case.offers import Kind, Offers, all_kinds
from market.case.system import Case
from market.errors import InputError


def _kinds_in(offers: Offers) -> Iterator[Kind]:
    return (kind for kind in all_kinds().values() if kind.used_by(offers).any())


def claimed_costs(case: Case, offers: Offers) -> Costs:
    """The costs that the units state, including any markups. Make-whole payments are based on them."""
    costs = costs_of(case)
    if offers.on.shape != costs.on.shape:
        raise InputError(
            f"offers: the plans have the shape {offers.on.shape}, but the case's units × periods are "
            f"{costs.on.shape}"
        )
    for kind in _kinds_in(offers):
        costs = kind.claimed_costs(case, offers, costs)
    return costs


def offered_costs(case: Case, offers: Offers) -> Costs:
    """The costs at which the operator clears: the stated ones, with plans offered at their own price."""
    costs = claimed_costs(case, offers)
    for kind in _kinds_in(offers):
        costs = kind.offered_costs(case, offers, costs)
    return costs


def offered_limits(case: Case, limits: Limits, offers: Offers) -> Limits:
    """The limits that the operator sees: the true `limits`, less any capacity that is withheld."""
    for kind in _kinds_in(offers):
        limits = kind.offered_limits(case, offers, limits)
    return limits


def still_offered(limits: Limits, units: Array, on: Array, power: Array, reserve: Array) -> Array:
    """For each schedule, whether it avoids all capacity that is withheld in `limits`.

    Row i is a schedule of unit `units[i]`, and must be feasible within that unit's true limits.
    """
    used = power - limits.minimum[units] * on + reserve[:, limits.reserve_kind != DOWN].sum(axis=1)
    return np.asarray(((used <= limits.cap[units] + 1e-6) & (on <= limits.may_on[units])).all(axis=1))


def least_change(old: Costs, new: Costs) -> Array:
    """For each unit, a lower bound on the change in the cost of any schedule when `old` becomes `new`."""
    least = np.zeros(len(old.on))
    differs = (old.on != new.on).any(axis=1) | (old.slope != new.slope).any(axis=(1, 2))
    g = np.flatnonzero(differs | (old.width != new.width).any(axis=(1, 2)))
    # The difference of two piecewise-linear curves is least at a corner of one of them.
    corners = np.concatenate([np.cumsum(costs.width[g], axis=1) for costs in (old, new)], axis=1)

    def at_corners(costs: Costs) -> Array:
        width = costs.width[g, None]
        filled = np.clip(corners[:, :, None] - (np.cumsum(width, axis=2) - width), 0, width)
        return (filled * costs.slope[g, None]).sum(axis=2)

    above_minimum = (at_corners(new) - at_corners(old)).min(axis=1, initial=0)
    least[g] = np.minimum(new.on[g] - old.on[g] + above_minimum, 0).sum(axis=1)
    most_starts = (old.on.shape[1] + 1) // 2
    switching = (new.start - old.start).min(axis=(1, 2), initial=0) + np.minimum(new.stop - old.stop, 0)
    return least + most_starts * switching
