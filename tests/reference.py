"""PGLib-UC's MODEL.tex by brute force: every commitment, each dispatched by its own LP.

A start pays for the time that the unit was really off. It shares no code with the formulation or the kernel.
"""

from itertools import product

import numpy as np
from scipy.optimize import linprog


def offer_in(case, unit, t):
    """The unit's curve, start-up costs and status (1: must run, 2: unavailable) in a period, from 0."""
    curve, starts, status = np.array(unit.curve), np.array(unit.startup, dtype=float), 0
    if unit.fuel:
        curve[:, 1] += case.fuel_prices[unit.fuel][t] * np.array(unit.fuel_use)
        starts[:, 1] += case.fuel_prices[unit.fuel][t] * np.array(unit.startup_fuel)
    if series := case.unit_series.get(unit.name):
        curve = curve if series.curve is None else series.curve[:, :, t]
        starts[:, 1] = starts[:, 1] if series.startup_cost is None else series.startup_cost[:, t]
        status = 0 if series.status is None else series.status[t]
    return curve, starts, status or unit.must_run


def limit_in(case, unit, name, t):
    by_period = getattr(case.unit_series.get(unit.name), name, None)
    return min(getattr(unit, name), np.inf if by_period is None else by_period[t])


def commitment_cost(case, unit, was_on, held, power0, on):
    """Start-up cost of a commitment, or None if it breaks a rule. Periods count from 1, as in the model."""
    periods, u = len(on), [was_on, *on]
    v = [0] + [u[t] > u[t - 1] for t in range(1, periods + 1)]
    w = [0] + [u[t] < u[t - 1] for t in range(1, periods + 1)]
    up, down = int(unit.min_up), int(unit.min_down)
    kept = int((up if was_on else down) - held)
    if any(x != was_on for x in on[: max(kept, 0)]):
        return None
    if w[1] and power0 > limit_in(case, unit, "shutdown_limit", 0):
        return None
    total, offline = 0, held - 1
    for t in range(1, periods + 1):
        if sum(v[max(t - up + 1, 1) : t + 1]) > u[t] or sum(w[max(t - down + 1, 1) : t + 1]) > 1 - u[t]:
            return None
        _, starts, status = offer_in(case, unit, t - 1)
        if status == (2 if u[t] else 1):
            return None
        offline = 0 if u[t - 1] else offline + 1
        total += v[t] * max(cost for lag, cost in starts if lag <= max(offline, unit.startup[0][0]))
    return total


def dispatch_cost(case, commitment):
    """Variables: for each unit and period the weights of its curve's points, and its reserve; then wind."""
    periods = case.periods
    sizes = [len(unit.curve) + 1 for unit in case.units]
    first = np.r_[0, np.cumsum(sizes)] * periods
    count = first[-1] + periods
    cost, less, equal = np.zeros(count), [], []
    supply, reserve = np.eye(periods, count, first[-1]), np.zeros((periods, count))
    for g, (unit, on) in enumerate(zip(case.units, commitment, strict=True)):
        minimum = offer_in(case, unit, 0)[0][0, 0]
        energy = np.zeros((periods, count))
        was_on = case.state.on[g]
        previous, constant = np.zeros(count), was_on * (case.state.power[g] - minimum)
        for t in range(periods):
            mw, money = offer_in(case, unit, t)[0].T
            points = first[g] + t * sizes[g] + np.arange(len(mw))
            weight, above, held = np.zeros((3, count))
            weight[points], above[points], held[points[-1] + 1], cost[points] = 1, mw - mw[0], 1, money
            supply[t, points] = energy[t, points] = mw
            reserve[t] += held
            room = (mw[-1] - mw[0]) * on[t]
            starts, stops = on[t] > (on[t - 1] if t else was_on), t + 1 < periods and on[t] > on[t + 1]
            equal.append((weight, on[t]))
            less.append(
                (above + held, room - starts * max(mw[-1] - limit_in(case, unit, "startup_limit", t), 0))
            )
            less.append(
                (above + held, room - stops * max(mw[-1] - limit_in(case, unit, "shutdown_limit", t), 0))
            )
            constant -= (mw[0] - minimum) * (on[t] and not starts)
            less.append((above + held - previous, unit.ramp_up + constant))
            less.append((previous - above, unit.ramp_down - constant))
            previous, constant, minimum = above, 0, mw[0]
        if (series := case.unit_series.get(unit.name)) and series.daily_energy is not None:
            day = np.cumsum(case.new_day)
            less += [(energy[day == day[t]].sum(axis=0), series.daily_energy[t]) for t in range(periods)]
    equal += zip(supply, case.demand[0], strict=True)
    less += zip(-reserve, -case.products[0].requirement, strict=True)
    bounds = [(0, None)] * first[-1] + [(0, most) for most in case.renewables[0].maximum]
    result = linprog(cost, *zip(*less, strict=True), *zip(*equal, strict=True), bounds=bounds)
    return result.fun if result.success else np.inf


def brute_force(case):
    """The least cost of a single-node case with one renewable and one reserve product; inf if none."""
    choices = []
    for unit, *state in zip(case.units, case.state.on, case.state.hours, case.state.power, strict=True):
        patterns = (
            [(1,) * case.periods]
            if unit.convex and unit.name == "flexible"
            else product((0, 1), repeat=case.periods)
        )
        costs = {on: commitment_cost(case, unit, int(state[0]), *state[1:], on) for on in patterns}
        choices.append([(on, cost) for on, cost in costs.items() if cost is not None])
    best = np.inf
    for choice in product(*choices):
        commitment, starts = zip(*choice, strict=True)
        least = np.array([unit.minimum for unit in case.units]) @ commitment
        most = np.array([unit.maximum for unit in case.units]) @ commitment + case.renewables[0].maximum
        if (least <= case.demand[0]).all() and (most >= case.demand[0]).all() and sum(starts) < best:
            best = min(best, sum(starts) + dispatch_cost(case, commitment))
    return best
