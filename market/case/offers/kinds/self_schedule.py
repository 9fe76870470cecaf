"""A unit self-commits the hours of its plan, or self-schedules its output too, at the floor price."""

from types import MappingProxyType

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, by_period_of, limits_of
from market.case.offers.action import Action, Mode
from market.case.offers.fleet_offers import Offers
from market.case.offers.kind import Grid, Kind
from market.case.schedule import start_costs
from market.case.system import Case


class SelfSchedule(Kind):
    name = "self-schedule"
    place = 0
    in_all = True
    shares = MappingProxyType({"mode": (Mode.SELF_COMMIT, Mode.SELF_SCHEDULE)})
    asks_for_more = False

    def grid(self) -> Grid:
        return Grid([Mode.SELF_COMMIT, Mode.SELF_SCHEDULE])

    def words(self, action: Action) -> list[str]:
        return [Mode(action.mode).label]

    def offered_costs(self, case: Case, offers: Offers, claimed: Costs) -> Costs:
        """Return the stated costs, with each plan offered at the plans' price and without its start-up costs.

        With `must_offer`, the result is the stated costs less rebates, and any schedule that contains the
        plan earns all of them. No other schedule then becomes cheaper relative to one that contains the plan,
        so a plan cannot be used to withhold.
        """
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


def _sunk_starts(case: Case, claimed: Costs, plan: Array) -> Array:
    """The cost of each start in the plan, spread over the run that it begins, unit × period.

    The rebate is taken off the cost of being on in those periods, and not off the start-up cost. If the
    operator begins the run earlier, or joins two runs, it then sees exactly what that really adds or saves.
    """
    starts = start_costs(limits_of(case), claimed, plan, np.arange(len(plan)))
    begins = plan & ~np.pad(plan[:, :-1], ((0, 0), (1, 0)))
    run = np.cumsum(begins).reshape(plan.shape) * plan
    length = np.bincount(run.ravel()).clip(min=1)
    return (np.bincount(run.ravel(), starts.ravel()) / length)[run]


kind = SelfSchedule()
