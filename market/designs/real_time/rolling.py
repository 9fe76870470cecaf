"""The rolling dispatch: a run for every period, of which only the first period is carried out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.midnight import final_state
from market.case.offers import Offers
from market.checker import violations
from market.clearing import Clearing
from market.designs.real_time.outlook import outlook
from market.designs.real_time.window import Given, run_window
from market.errors import InputError, SolverError
from market.formulation.auction import Auction
from market.solver.lp import Solution


@dataclass(frozen=True, eq=False)
class Operation:
    """The result of operating one day in real time.

    Attributes:
        clearing: what happened, stated as one auction on the realised day. Its duals are those of the rolling
            runs, so `mp` gives the marginal prices that were announced period by period, and any other rule
            prices the day ex post.
        deviation: the MW by which each unit exceeded its dispatch signal, unit × period.
        damages: each deviation's share of the cost that the deviations added to their run, unit × period.
    """

    clearing: Clearing
    deviation: Array
    damages: Array


def operate(
    ahead: Clearing, actual: Case, lookahead: int = 3, deviations: Mapping[str, float] | None = None
) -> Operation:
    """Dispatch the `actual` day period by period, given the day-ahead clearing `ahead`.

    Each run looks `lookahead` periods ahead. `deviations` gives, by unit name, the MW by which a unit misses
    every dispatch signal, as far as its limits allow.
    """
    case = ahead.case
    plan = ahead.schedule
    if lookahead < 0:
        raise InputError(f"the look-ahead must be at least 0 periods, not {lookahead}")
    missed = _by_unit(case, deviations or {})
    deviation, damages = np.zeros((2, *plan.on.shape))
    state = case.state
    power = plan.power.copy()
    runs = []
    for now in range(case.periods):
        window = outlook(case, actual, now, lookahead)
        span = slice(now, now + window.periods)
        stores = (
            replace(s, final_level=level)
            for s, level in zip(case.stores, plan.level[:, span.stop - 1], strict=True)
        )
        window = replace(window, state=state, stores=tuple(stores))
        window = _with_energy_left(window, case, power, now)
        offers = ahead.offers.during(span)
        given = Given(
            plan.on[:, span], plan.block_ratio, np.full(len(missed), np.nan), *_way_back(ahead, span.stop)
        )
        run = signal = run_window(window, offers, given)
        deviation[:, now] = _reachable(signal, missed, given)
        if (size := np.abs(deviation[:, now])).any():
            output = np.where(size > 0, signal.schedule.power[:, 0] + deviation[:, now], np.nan)
            run = run_window(window, offers, replace(given, output=output))
            damages[:, now] = max(run.solution.objective - signal.solution.objective, 0.0) * size / size.sum()
        state = final_state(window.window(1), run.schedule.head(1))
        power[:, span] = run.schedule.power
        runs.append(run)
    # A store that could not get back to its day-ahead level has ended where it did.
    stores = (
        replace(store, final_level=float(min(level, planned)))
        for store, level, planned in zip(case.stores, state.level, plan.level[:, -1], strict=True)
    )
    clearing = _joined(replace(actual, stores=tuple(stores)), ahead.offers, runs)
    if broken := violations(clearing.case, clearing.schedule):
        raise SolverError(
            f"{case.name}: the real-time dispatch fails the independent check of the case's limits: "
            f"{'; '.join(broken[:3])}"
        )
    return Operation(clearing, deviation, damages)


def _way_back(ahead: Clearing, stop: int) -> tuple[Array, Array, Array]:
    """Return the `held`, `least` and `most` of `Given` for a run that ends before period `stop`.

    A run does not see the offers beyond its end. So a unit whose offer varies in time, and that cannot change
    its output or status freely, must end the run within one ramp of its day-ahead schedule, which is known to
    fit those offers.
    """
    case = ahead.case
    limits = ahead.auction.limits
    plan = ahead.schedule
    slow = np.minimum(limits.ramp_up, limits.ramp_down) < limits.reach - 1e-9
    cut = ((np.minimum(limits.start_cap, limits.stop_cap) < limits.cap) & limits.may_on).any(axis=1)
    varies = np.array([unit.name in case.unit_series for unit in case.units], dtype=bool)
    held = varies & (slow | cut | (limits.min_up > 1) | (limits.min_down > 1))
    if stop == case.periods:
        return held, np.zeros(len(held)), np.full(len(held), np.inf)
    goes_on = plan.on[:, stop - 1] & plan.on[:, stop]
    following = plan.power[:, stop] - limits.minimum[:, stop - 1]
    last = np.minimum(limits.ramp_down, limits.stop_cap[:, stop - 1])
    least = np.where(held & goes_on, following - limits.ramp_up, 0.0)
    most = np.where(held, np.where(goes_on, following + limits.ramp_down, last), np.inf)
    return held, least, most


def _with_energy_left(window: Case, case: Case, power: Array, now: int) -> Case:
    """Reduce the run's daily energy limits by the energy of the periods outside the run.

    That is what was produced before the run, and what is planned for after it, both given in `power`.
    """
    if not case.limits_energy:
        return window
    day = case.day_of_period
    span = slice(now, now + window.periods)
    elsewhere = power * case.period_hours
    elsewhere[:, span] = 0
    series = dict(window.unit_series)
    for g, unit in enumerate(case.units):
        if (own := series.get(unit.name)) is not None and own.daily_energy is not None:
            left = own.daily_energy - np.bincount(day, elsewhere[g])[day[span]]
            series[unit.name] = replace(own, daily_energy=left.clip(min=0))
    return replace(window, unit_series=series)


def _by_unit(case: Case, deviations: Mapping[str, float]) -> Array:
    if unknown := set(deviations) - {unit.name for unit in case.units}:
        raise InputError(f"{case.name}: no unit is named {', '.join(sorted(unknown))}, so it cannot deviate")
    missed = np.array([deviations.get(unit.name, 0.0) for unit in case.units], dtype=float)
    if not np.isfinite(missed).all():
        raise InputError("a deviation must be a number of MW")
    return missed


def _reachable(signal: Clearing, missed: Array, given: Given) -> Array:
    """The part of each deviation that the unit's limits allow, now and on its way down to any outage."""
    limits = signal.auction.limits
    schedule = signal.schedule
    above = schedule.power[:, 0] - limits.minimum[:, 0]
    rise = np.where(
        limits.was_on,
        limits.was_above + limits.ramp_up,
        np.minimum(limits.start_cap[:, 0], limits.start_ramp),
    )
    leaving = np.append(~limits.may_on[:, 1:], np.zeros((len(above), 1), dtype=bool), axis=1)
    last = np.minimum(limits.stop_cap, limits.ramp_down[:, None])
    later = np.where(leaving, last, limits.cap) + np.arange(signal.case.periods) * limits.ramp_down[:, None]
    later += limits.minimum - limits.minimum[:, :1]
    most = np.maximum(np.minimum(rise, later.min(axis=1)), above)
    least = np.minimum((limits.was_above - limits.ramp_down).clip(min=0), above)
    if limits.energy.size:
        unused = limits.energy[:, 0] - limits.by_day(schedule.power)[:, 0]
        most = np.minimum(most, above + unused.clip(min=0))
    if signal.case.periods == 1:
        least = np.maximum(least, np.minimum(given.least, above))
        most = np.minimum(most, np.maximum(given.most, above))
    else:
        # A held unit stays within one ramp of what the run has for it next.
        following = schedule.power[:, 1] - limits.minimum[:, 0]
        goes_on = given.held & schedule.on[:, 1]
        least = np.where(goes_on, np.maximum(least, following - limits.ramp_up), least)
        highest = np.where(goes_on, following + limits.ramp_down, last[:, 0])
        most = np.where(given.held, np.minimum(most, np.maximum(highest, above)), most)
    change = (np.clip(above + missed, least, most) - above) * schedule.on[:, 0]
    return np.where(np.abs(change) > 1e-6, change, 0.0)


def _joined(case: Case, offers: Offers, runs: Sequence[Clearing]) -> Clearing:
    auction = Auction(case, offers, soft=any(run.auction.soft for run in runs))
    x = np.zeros(len(auction.program.cost))
    rows = []
    duals = []
    for now, run in enumerate(runs):
        for name, columns in auction.columns.items():
            values = run.solution.x[run.auction.columns[name]]
            if name.startswith("block."):
                x[columns] = values
            else:
                x[columns[..., now]] = values[..., 0]
        first = run.solution.rows.period == 0
        rows.append(replace(run.solution.rows[first], period=np.full(first.sum(), now), periods=case.periods))
        duals.append(run.solution.duals[first])
    objective = float(auction.program.cost @ x)
    return Clearing(
        auction, Solution(x, objective, reduce(add, rows), np.concatenate(duals)), objective, None
    )
