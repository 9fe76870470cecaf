"""Generated one-hour games under marginal pricing, with every payoff by enumeration and no solver.

python -m benchmarks.one_hour     # the certificates against enumeration
"""

import argparse
from collections import Counter
from functools import cache

import numpy as np

from market import Case, Mode, Offers, Unit, linear_curve
from market.case.arrays import Array
from sim import Market, Settings

TOLERANCE = 0.01


def one_hour_game(seed: int) -> Case:
    """13 to 15 units: a flexible base, a few large and several small lumpy ones, and dear flexible supply."""
    rng = np.random.default_rng([seed, 22])
    base = rng.uniform(80, 150)
    units = [Unit("base", curve=linear_curve(0, base, rng.uniform(5, 12)))]
    for number in range(rng.integers(10, 13)):
        size = rng.uniform(60, 120) if number < 3 else rng.uniform(10, 35)
        minimum = size * rng.choice([0.5, 0.8, 1.0])
        cost = rng.uniform(15, 30) if number < 3 else rng.uniform(30, 80)
        units.append(Unit(f"g{number}", curve=linear_curve(minimum, size, cost, rng.uniform(0, 6) * size)))
    units.append(Unit("peaker", curve=linear_curve(0, rng.uniform(8, 30), rng.uniform(90, 150))))
    units.append(Unit("imports", curve=linear_curve(0, 500, rng.uniform(200, 300))))
    return Case(name=f"one hour {seed}", demand=[base + rng.uniform(10, 330)], units=units)


@cache
def _commitments(units: int) -> Array:
    return (np.arange(2**units)[:, None] >> np.arange(units) & 1).astype(bool)


def payoffs(case: Case, modes: Array) -> Array:
    """By unit, with make-whole for those that offer at cost. A self-schedule is of full output."""
    minimum, maximum = np.array([(unit.minimum, unit.maximum) for unit in case.units]).T
    at_minimum, at_maximum = np.array([(unit.curve[0][1], unit.curve[-1][1]) for unit in case.units]).T
    span = maximum - minimum
    slope = (at_maximum - at_minimum) / np.where(span > 0, span, 1)
    offered_slope = np.where(modes == Mode.SELF_SCHEDULE, case.price_floor, slope)
    offered_minimum = np.where(modes == Mode.ECONOMIC, at_minimum, case.price_floor * minimum)

    order = np.argsort(offered_slope, kind="stable")
    on = _commitments(len(modes))
    rest = case.demand.item() - on @ minimum
    room = (on * span)[:, order]
    above = np.clip(rest[:, None] - (np.cumsum(room, axis=1) - room), 0, room)[:, np.argsort(order)]
    served = np.abs(above.sum(axis=1) - rest) < 1e-9
    best = np.where(served, on @ offered_minimum + above @ offered_slope, np.inf).argmin()
    on, above = on[best], above[best]
    price = offered_slope[above > 1e-9].max()
    if price == case.price_floor:
        tied = on & (offered_slope == price)
        above = np.where(tied, span * above[tied].sum() / span[tied].sum(), above)
    profit = on * (price * (minimum + above) - at_minimum - slope * above)
    return np.where(modes == Mode.ECONOMIC, profit.clip(min=0), profit)


def best_gains(case: Case, modes: Array, deviation_cost: Array) -> Array:
    """By unit, the most that it gains by another mode."""

    def net(g: int, mode: int) -> float:
        changed = np.where(np.arange(len(modes)) == g, mode, modes)
        return float(payoffs(case, changed)[g] - deviation_cost[g] * (mode != Mode.ECONOMIC))

    return np.array([max(net(g, mode) for mode in Mode) - net(g, modes[g]) for g in range(len(modes))])


def modes_of(case: Case, offers: Offers) -> Array:
    """A self-schedule of the minimum is a self-commitment."""
    full = offers.at_floor(case)[:, 0] > np.array([unit.minimum for unit in case.units]) + 1e-9
    return np.where(full, Mode.SELF_SCHEDULE, offers.on[:, 0] * Mode.SELF_COMMIT)


def against_enumeration(seed: int, gap: float) -> dict[str, bool]:
    """A gain is hidden if the unit that has it has no upward LOC."""
    case = one_hour_game(seed)
    market = Market(case, "equilibrium", Settings(noise=0, gap=gap), seed)
    market.step()
    record = market.record
    assert record is not None and record.certificate and record.benchmark_certificate
    cost = market.what_if.evaluator.deviation_cost
    truthful = best_gains(case, np.zeros(len(case.units), int), cost)
    left = best_gains(case, modes_of(case, record.offers), cost)
    found = record.benchmark_certificate
    return {
        "has a gain": truthful.sum() > TOLERANCE,
        "has a hidden gain": bool((truthful * (record.benchmark.wants_more < TOLERANCE)).sum() > TOLERANCE),
        "the certificate has every gain": bool(
            np.allclose(
                [found.total_gain, found.largest_gain], [truthful.sum(), truthful.max()], 0, TOLERANCE
            )
        ),
        "ends at an equilibrium": record.certificate.verdict == "equilibrium" and left.sum() <= TOLERANCE,
        "ends at a mixture": record.certificate.verdict == "mixed",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=100, help="seeds below 100 served to build the search")
    parser.add_argument("--games", type=int, default=100)
    parser.add_argument("--gap", type=float, default=Settings().gap)
    args = parser.parse_args()
    counts = Counter[str]()
    for seed in range(args.first, args.first + args.games):
        found = against_enumeration(seed, args.gap)
        counts.update({name: int(holds) for name, holds in found.items()})
        if not (found["the certificate has every gain"] and found["ends at an equilibrium"]):
            print(f"game {seed}:", ", ".join(name for name, holds in found.items() if holds), flush=True)
    for name, count in counts.items():
        print(f"{count:4} of {args.games}: {name}")


if __name__ == "__main__":
    main()
