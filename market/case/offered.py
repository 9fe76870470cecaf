"""The costs and limits that the operator sees, given the offers."""

import numpy as np

from market.case.arrays import Array
from market.case.fleet import DOWN, Costs, Limits, by_period_of, costs_of, fleet_of, limits_of
from market.case.offers import Mode, Offers
from market.case.schedule import start_costs
from market.case.system import Case
from market.errors import InputError


def claimed_costs(case: Case, offers: Offers) -> Costs:
    """The true costs with their markups, on which make-whole is paid.

    The cost at minimum output is energy as far as the first marginal cost explains it, and no-load beyond.
    The cap is per MWh: of energy, of full output for no-load, and of the shortest run at that for a start.

    What the operator cannot refuse is not marked up: a unit's minimum in the hours that it must run, and the
    segments that it cannot ramp down from. Else every unit that runs at midnight would be made whole at
    the cap.
    """
    true = costs_of(case)
    if offers.on.shape != true.on.shape:
        raise InputError(f"offers: plans are {offers.on.shape}, but units × periods is {true.on.shape}")
    if not offers.marks_up.any():
        return true
    fleet = fleet_of(case)
    limits = limits_of(case)
    cap = offers.cap_in(case) * case.period_hours
    own = by_period_of(case)
    minimum = own.minimum
    maximum = minimum + own.span
    markup = offers.markup[:, None]
    fixed = offers.fixed_markup[:, None]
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
    """With a `share` of its size added, up to the `cap`."""
    to_cap = np.isinf(share)
    wanted = np.where(to_cap, np.inf, cost + np.abs(cost) * np.where(to_cap, 0.0, share))
    return np.minimum(wanted, np.maximum(cap, cost))


def offered_limits(case: Case, true: Limits, offers: Offers) -> Limits:
    """Without the withheld share of what is available.

    A unit still offers its minimum output, and whatever it cannot ramp down from. Only one that withholds
    all is out, from when its state lets it stop. One that holds up a voltage withholds nothing.
    """
    if not offers.withheld.any():
        return true
    needed = {name for c in case.clusters if c.min_online or c.min_output for name in c.units}
    share = (offers.withheld * [unit.name not in needed for unit in case.units])[:, None]
    minimum = true.minimum
    kept = np.maximum((1 - share) * (minimum + true.cap) - minimum, true.ramped_down)
    most = np.where(share > 0, kept, np.inf)
    return true._replace(
        cap=np.minimum(true.cap, most),
        start_cap=np.minimum(true.start_cap, most),
        stop_cap=np.minimum(true.stop_cap, most),
        may_on=true.may_on & ((share < 1) | true.must_on),
    )


def still_offered(limits: Limits, units: Array, on: Array, power: Array, reserve: Array) -> Array:
    """Whether each schedule, which its unit could keep, uses nothing that is withheld in these `limits`."""
    used = power - limits.minimum[units] * on + reserve[:, limits.reserve_kind != DOWN].sum(axis=1)
    return np.asarray(((used <= limits.cap[units] + 1e-6) & (on <= limits.may_on[units])).all(axis=1))


def offered_costs(case: Case, offers: Offers) -> Costs:
    """The costs that the operator sees.

    With `must_offer` they are the claimed costs less rebates, which a schedule earns in full by holding the
    plan. So no schedule gains on one that holds it, and a plan cannot withhold.
    """
    claimed = claimed_costs(case, offers)
    if not offers.mode.any():
        return claimed
    own = by_period_of(case)
    floor = offers.plan_price(case) * case.period_hours
    cap = case.price_cap * case.period_hours
    minimum = own.minimum
    planned = np.clip(offers.power - minimum, 0, own.span)[:, None, :]

    # The plan's output splits one segment in two; those above it move up into the spare one.
    ends = np.cumsum(claimed.width, axis=1)[:, :-1]
    split = np.sum(ends < planned - 1e-9, axis=1, keepdims=True)
    segment = np.arange(claimed.width.shape[1])[:, None]
    in_plan = segment <= split
    slope = np.take_along_axis(claimed.slope, segment - ~in_plan, axis=1)
    width = np.diff(np.sort(np.concatenate([ends, planned], axis=1), axis=1), axis=1, prepend=0.0)

    scheduled = (offers.mode == Mode.SELF_SCHEDULE)[:, None] & offers.on
    slope = np.where(in_plan & scheduled[:, None, :], np.minimum(slope, floor), slope)
    on = np.where(offers.on, np.minimum(claimed.on, floor * minimum), claimed.on) - _sunk_starts(
        case, claimed, offers.on
    )
    reshaped = scheduled
    if not case.must_offer:
        reshaped = np.broadcast_to((offers.mode != Mode.ECONOMIC)[:, None], on.shape)
        beyond = ~in_plan | ~offers.on[:, None, :]
        slope = np.where(beyond, np.maximum(slope, cap), slope)
        on = np.where(reshaped & ~offers.on, np.maximum(on, cap * minimum), on)
    return claimed._replace(
        on=on,
        width=np.where(reshaped[:, None, :], np.where(width > 1e-9, width, 0.0), claimed.width),
        slope=np.where(reshaped[:, None, :], slope, claimed.slope),
    )


def least_change(old: Costs, new: Costs) -> Array:
    """By unit, a lower bound on what any schedule costs under `new`, less what it costs under `old`."""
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
    return least + most_starts * (new.start - old.start).min(axis=(1, 2), initial=0)


def _sunk_starts(case: Case, claimed: Costs, plan: Array) -> Array:
    """The cost of each start in the plan, spread over the run that it begins, unit × period.

    It is taken off those periods and not off the start. The operator may then begin the run earlier, or
    join two runs, at just what that really adds or saves.
    """
    starts = start_costs(limits_of(case), claimed, plan, np.arange(len(plan)))
    begins = plan & ~np.pad(plan[:, :-1], ((0, 0), (1, 0)))
    run = np.cumsum(begins).reshape(plan.shape) * plan
    length = np.bincount(run.ravel()).clip(min=1)
    return (np.bincount(run.ravel(), starts.ravel()) / length)[run]
