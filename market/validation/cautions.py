"""What is legal in a case, but seldom meant."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.participants import Unit
from market.validation.limits import auction_problems
from market.validation.messages import some
from market.validation.unit_series import output_range
from market.validation.units import least_output
from market.validation.values import TOLERANCE, when


def warnings(case: Case) -> list[str]:
    """Things worth saying about a case that has no problems."""
    return [*_size(case), *_units(case), *_balance(case), *_reserves(case)]


def lasting_notes(case: Case) -> tuple[str, ...]:
    """The case's notes without its warnings, which go stale once it is cut or edited."""
    passing = set(warnings(case))
    return tuple(note for note in case.notes if note not in passing)


def _size(case: Case) -> Iterator[str]:
    periods = case.periods_per_day if case.start else case.periods
    return (f"it is too large to clear: {problem}" for problem in auction_problems(case, periods))


def _units(case: Case) -> Iterator[str]:
    traits: dict[str, Callable[[Unit], bool]] = {
        "the start-up limit is below minimum output, so once off it can never start": (
            lambda unit: unit.startup_limit < unit.minimum - TOLERANCE
        ),
        "the shut-down limit is below minimum output, so once on it can never stop": (
            lambda unit: unit.shutdown_limit < unit.minimum - TOLERANCE
        ),
        "the first start-up lag is above the minimum down time; a quicker restart pays the hottest cost, "
        "where PGLib-UC's model can charge a colder one": lambda unit: _can_beat_first_lag(unit, case),
        "a ramp limit is 0, so output cannot move that way; leave it out for no limit": (
            lambda unit: 0 in (unit.ramp_up, unit.ramp_down) and unit.maximum > unit.minimum
        ),
    }
    for text, has in traits.items():
        if names := [repr(unit.name) for unit in case.units if has(unit)]:
            yield f"{'unit' if len(names) == 1 else 'units'} {some(names)}: {text}"


def _can_beat_first_lag(unit: Unit, case: Case) -> bool:
    """Whether it can restart before its hottest category begins, and the category makes a difference."""
    (lag, hottest) = unit.startup[0]
    (_, coldest) = unit.startup[-1]
    quickest = max(ceil(unit.min_down / case.period_hours - 1e-9), 1) * case.period_hours
    return not unit.must_run and hottest < coldest and quickest < lag


def _islands(case: Case) -> list[list[str]]:
    """The buses, grouped by what lines and links join."""
    network = case.network
    island = {bus: [bus] for bus in network.buses}
    for branch in network.lines + network.links:
        small, large = sorted((island[branch.source], island[branch.target]), key=len)
        if small is not large:
            large += small
            island.update(dict.fromkeys(small, large))
    return list({id(buses): buses for buses in island.values()}.values())


def _ranges(case: Case, island: dict[str, int], count: int) -> tuple[Array, Array, Array]:
    """By island and period: output that cannot be avoided, all that can be given, and flexible uptake."""
    least, most, uptake = np.zeros((3, count, case.periods))
    for index, unit in enumerate(case.units):
        if unit.name in case.unit_series:
            forced, allowed = output_range(case, unit)
            least[island[unit.bus]] += forced
            most[island[unit.bus]] += allowed
            continue
        if unit.must_run or case.state.on[index]:
            output = least_output(case, index)
            least[island[unit.bus], : len(output)] += output
        available = case.availability.get(unit.name)
        if available is None:
            most[island[unit.bus]] += unit.maximum
        else:
            most[island[unit.bus]] += np.minimum(available, unit.maximum) * (available >= unit.minimum)
    for renewable in case.renewables:
        least[island[renewable.bus]] += renewable.minimum
        most[island[renewable.bus]] += renewable.maximum
    for store in case.stores:
        most[island[store.bus]] += store.discharge_limit
        uptake[island[store.bus]] += store.charge_limit
    for bid in case.bids + case.blocks:
        (most if bid.side == "sell" else uptake)[island[bid.bus]] += np.atleast_2d(bid.quantity).sum(axis=0)
    return least, most, uptake


def _balance(case: Case) -> Iterator[str]:
    islands = _islands(case)
    island = {bus: number for number, buses in enumerate(islands) for bus in buses}
    least, most, uptake = _ranges(case, island, len(islands))
    load = np.zeros_like(least)
    for bus, demand in zip(case.network.buses, case.demand, strict=True):
        load[island[bus]] += demand
    if len(islands) > 1:
        apart = [some(buses, 3) for buses in sorted(islands, key=len)[:-1]]
        yield (
            f"the network falls into {len(islands)} islands, each balanced on its own; "
            f"apart from the largest: {some([f'({buses})' for buses in apart])}"
        )
    for number, buses in enumerate(islands):
        where = f" on the island of bus {buses[0]!r}" if len(islands) > 1 else ""
        if (over := least[number] > load[number] + uptake[number] + TOLERANCE).any():
            yield (
                f"must-run output of {least[number][over][0]:g} MW is above the load of "
                f"{load[number][over][0]:g} MW{where} in {when(over)}: the surplus is priced at the price "
                "floor"
            )
        if (short := load[number] > most[number] + TOLERANCE).any():
            yield (
                f"the load of {load[number][short][0]:g} MW is above the capacity of "
                f"{most[number][short][0]:g} MW{where} in {when(short)}: the rest goes unserved, at the "
                "price cap"
            )


def _reserves(case: Case) -> Iterator[str]:
    for product in case.products:
        providers = case.units + case.renewables
        if product.requirement.any() and not any(product.admits(p, case.network) for p in providers):
            yield f"reserve product {product.name!r}: nobody is eligible, so it is always short"
