"""MATPOWER's generators as units, and its dispatchable loads as bids."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.participants import Bid, Curve, Unit
from market.readers.findings import Findings
from market.readers.peers.matpower.contents import Contents
from market.readers.peers.matpower.costs import SHUTDOWN, STARTUP, Span, cost_curve
from market.readers.peers.matpower.matrices import Row, noting_faults
from market.validation.limits import MAX_CODE_CELLS, MAX_MAGNITUDE, count_problems

# Columns, as MATPOWER names them.
GEN_BUS = 0
PG = 1
GEN_STATUS = 7
PMAX = 8
PMIN = 9
RAMP_AGC = 16
RAMP_10 = 17
RAMP_30 = 18

_LOADS = (
    "generators whose output is never positive were read as load that follows the load profile; any part "
    "of it that can vary is a bid to buy at the generator's cost"
)
_SHIFTED = (
    "generators with PMIN < 0 were each split into a load of that size and a must-run unit whose output "
    "and revenue include that load"
)


class Generator(NamedTuple):
    """One that is in service, with its rows of `gen` and `gencost`."""

    name: str
    bus: str
    fuel: str
    low: float
    high: float
    row: Row
    cost: Row


@dataclass
class Participants:
    """Attributes:
    power: by unit, its output before the first period.
    steady_load, varying_load: MW by bus that generators take; the second follows the load profile.
    """

    units: list[Unit] = field(default_factory=list)
    bids: list[Bid] = field(default_factory=list)
    power: dict[str, float] = field(default_factory=dict)
    steady_load: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    varying_load: dict[str, float] = field(default_factory=lambda: defaultdict(float))


def in_service(
    contents: Contents, buses: set[str], isolated: set[str], findings: Findings
) -> list[Generator]:
    rows = contents.rows["gen"]
    costs = contents.rows["gencost"]
    if len(costs) not in (len(rows), 2 * len(rows)):
        raise findings.refusal(f"mpc.gencost has {len(costs)} rows, but mpc.gen has {len(rows)}")
    fuels = contents.fuels if len(contents.fuels) == len(rows) else [""] * len(rows)
    generators = []
    for index, row in enumerate(rows):
        name = f"gen{index + 1}"
        with noting_faults(findings):
            bus = row.bus(GEN_BUS)
            if row[GEN_STATUS] <= 0 or bus in isolated:
                findings.repairs["generators out of service were left out"].append(name)
                continue
            low = row[PMIN]
            high = row[PMAX]
            if bus not in buses:
                raise row.fault(f"is at the unknown bus {bus!r}")
            if not -MAX_MAGNITUDE <= low <= high <= MAX_MAGNITUDE:
                raise row.fault(
                    f"runs from {low:g} to {high:g} MW; PMIN must be at most PMAX, and both must be finite"
                )
            if low == high == 0:
                findings.repairs["generators without real power were left out"].append(name)
                continue
            generators.append(Generator(name, bus, fuels[index], low, high, row, costs[index]))
    return generators


def participants(
    generators: list[Generator], factors: Array, peak: float, findings: Findings
) -> Participants:
    """`factors` is the load profile, and `peak` the most MW that all but generators can take."""
    reach = peak - sum(min(g.low, 0) * (factors.max() if g.high <= 0 else 1) for g in generators)
    per_minute = _ramps_are_per_minute(generators, findings)
    found = Participants()
    points = 0
    steps = 0
    for generator in generators:
        with noting_faults(findings):
            span = Span(generator.low, generator.high, reach)
            curve = cost_curve(generator.name, generator.cost, span, findings)
            points += len(curve)
            steps += (len(curve) - 1) * (generator.high <= 0)
            findings.stop_on(count_problems(series=2 * steps, periods=len(factors)))
            if points > MAX_CODE_CELLS // 2:
                raise findings.refusal(
                    f"its cost curves are past the limit of {MAX_CODE_CELLS // 2:,} points"
                )
            if generator.high <= 0:
                _add_load(found, generator, curve, factors)
                findings.repairs[_LOADS].append(generator.name)
                continue
            _add_unit(found, generator, curve, _ramp(generator.row, per_minute), factors[0])
            if generator.low < 0:
                findings.repairs[_SHIFTED].append(generator.name)
    return found


def _add_unit(found: Participants, generator: Generator, curve: Curve, ramp: float, factor: float) -> None:
    """One that can also consume is counted from its minimum. Were it off, it would consume for nothing."""
    taken = max(-generator.low, 0.0)
    unit = Unit(
        generator.name,
        bus=generator.bus,
        technology=generator.fuel,
        curve=tuple((mw + taken, cost) for mw, cost in curve),
        startup=((0.0, generator.cost[STARTUP]),),
        shutdown_cost=generator.cost[SHUTDOWN],
        ramp_up=ramp,
        ramp_down=ramp,
        must_run=taken > 0,
    )
    power = min(max(generator.row[PG] * float(factor), generator.low), generator.high)
    found.units.append(unit)
    found.power[unit.name] = power + taken
    found.steady_load[unit.bus] += taken


def _add_load(found: Participants, generator: Generator, curve: Curve, factors: Array) -> None:
    """What it must take is load. Each piece of its curve is a step of a bid, worth that piece's slope."""
    found.varying_load[generator.bus] -= generator.high
    if len(curve) == 1:
        return
    mw, cost = np.array(curve).T
    quantity = np.outer(np.diff(mw)[::-1], factors)
    price = np.outer((np.diff(cost) / np.diff(mw))[::-1], np.ones(len(factors)))
    found.bids.append(Bid(generator.name, bus=generator.bus, side="buy", quantity=quantity, price=price))


def _ramps_are_per_minute(generators: list[Generator], findings: Findings) -> bool:
    """Whether all three columns repeat RAMP_AGC, which is per minute, as in RTS-GMLC's file."""
    written = [g.row.cells[RAMP_AGC : RAMP_30 + 1] for g in generators if len(g.row.cells) > RAMP_30]
    if any(len(set(cells)) > 1 for cells in written):
        return False
    with noting_faults(findings):
        if any(0 < g.row[RAMP_30] < inf for g in generators):
            findings.notes.append("RAMP_10 and RAMP_30 only repeat RAMP_AGC, so ramps are in MW per minute")
            return True
    return False


def _ramp(row: Row, per_minute: bool) -> float:
    """MW per hour. A ramp of 0 is one that is not given."""
    if per_minute:
        return 60 * row[RAMP_AGC] or inf
    return 2 * row[RAMP_30] or 6 * row[RAMP_10] or inf
