"""A MATPOWER case as a market: its DC network and costs, a load profile, and defaults for the rest."""

from collections import Counter
from math import inf
from pathlib import Path

import numpy as np

from market.arrays import Array
from market.case import Case, initial_state
from market.network import Line, Link, Network
from market.readers.findings import Findings
from market.readers.matpower import generators
from market.readers.matpower.generators import GEN_BUS, GEN_STATUS, PG, PMAX, PMIN
from market.readers.matpower.matrices import read_matrices
from market.readers.matpower.profile import read_profile
from market.validation.limits import count_problems

# Columns, as MATPOWER names them.
BUS_I, BUS_TYPE, PD, GS, BUS_AREA = 0, 1, 2, 4, 6
F_BUS, T_BUS, BR_X, RATE_A, RATE_B, RATE_C, TAP, SHIFT, BR_STATUS = 0, 1, 3, 5, 6, 7, 8, 9, 10
DC_STATUS, DC_PMIN, DC_PMAX = 2, 9, 10
ISOLATED = 4

SMALLEST_REACTANCE = 1e-5
"""Per unit, for a branch without any: a DC flow divides by it."""


def read_matpower(path: Path, name: str, load_profile: Path | None, findings: Findings) -> Case:
    matrices, fuels = read_matrices(path, findings)
    gens, costs = matrices["gen"], matrices["gencost"]
    if len(costs) not in (len(gens), 2 * len(gens)):
        raise findings.refusal(f"mpc.gencost has {len(costs)} rows, but mpc.gen has {len(gens)}")
    isolated = {_bus(row[BUS_I]) for row in matrices["bus"] if row[BUS_TYPE] == ISOLATED}
    if isolated:
        findings.repairs["isolated buses (type 4) were left out with all that is at them"] += sorted(isolated)
    buses = matrices["bus"][matrices["bus"][:, BUS_TYPE] != ISOLATED]
    network = Network(
        buses=tuple(_bus(number) for number in buses[:, BUS_I]),
        lines=_lines(matrices["branch"], isolated, findings),
        links=_links(matrices.get("dcline", np.zeros((0, 0))), isolated, findings),
        zones={_bus(row[BUS_I]): f"area {row[BUS_AREA]:g}" for row in buses},
    )
    profile = read_profile(load_profile, buses[:, PD].sum(), findings)
    periods = len(profile.factors)
    findings.stop_on(count_problems(participants=len(gens), buses=len(buses), periods=periods))
    # A shunt conductance draws its MW whatever the hour, as in MATPOWER's own DC flow.
    demand = np.outer(buses[:, PD], profile.factors) + buses[:, [GS]]
    units, bids, power = [], [], {}
    for index, (gen, cost) in enumerate(zip(gens, costs, strict=False)):
        label, bus, low, high = f"gen{index + 1}", _bus(gen[GEN_BUS]), float(gen[PMIN]), float(gen[PMAX])
        if gen[GEN_STATUS] <= 0 or bus in isolated:
            findings.repairs["generators out of service were left out"].append(label)
            continue
        if low == high == 0:
            findings.repairs["generators without real power were left out"].append(label)
            continue
        if low < 0 < high:
            findings.repairs["generators that can also consume (PMIN < 0) only generate"].append(label)
            low = 0.0
        if (curve := generators.cost_curve(label, cost, low, high, findings)) is None:
            continue
        if high > 0:
            fuel = fuels[index] if len(fuels) == len(gens) else ""
            units.append(generators.unit(label, bus, fuel, gen, cost, curve))
            power[label] = float(np.clip(gen[PG] * profile.factors[0], low, high))
            continue
        findings.repairs[
            "generators of negative output are load, bid at their cost where it can vary"
        ].append(label)
        if bus in network.zones:
            demand[network.buses.index(bus)] -= high
        if low < high or bus not in network.zones:
            bids.append(generators.dispatchable_load(label, bus, curve, periods))
    findings.notes.append(
        "MATPOWER has no commitment data: all units have long been on, have no minimum up or down time, "
        "and ramp freely unless RAMP_30 or RAMP_10 is set; there are no reserves"
    )
    return Case(
        name=name,
        demand=demand,
        units=tuple(units),
        bids=tuple(bids),
        network=network,
        state=initial_state(units, power=power),
        period_minutes=profile.minutes,
        start=profile.start,
    )


def _bus(number: float) -> str:
    return f"{number:.15g}"


def _lines(branches: Array, isolated: set[str], findings: Findings) -> tuple[Line, ...]:
    lines = []
    circuits: Counter[tuple[str, str]] = Counter()
    for row in branches.tolist():
        source, target = ends = _bus(row[F_BUS]), _bus(row[T_BUS])
        circuits[ends] += 1
        name = f"{source}-{target}" + (f" #{circuits[ends]}" if circuits[ends] > 1 else "")
        if row[BR_STATUS] <= 0 or isolated.intersection(ends):
            findings.repairs["branches out of service were left out"].append(name)
            continue
        if row[SHIFT]:
            findings.repairs["phase shifters are held at an angle of 0, which changes flows"].append(name)
        if not row[BR_X]:
            findings.repairs[f"branches without reactance were given {SMALLEST_REACTANCE:g} p.u."].append(
                name
            )
        # A ratio of 0 marks a line, and a rating of 0 means no limit.
        reactance = (row[BR_X] or SMALLEST_REACTANCE) * (row[TAP] or 1.0)
        limit = row[RATE_A] or inf
        emergency = row[RATE_C] or row[RATE_B]
        lines.append(Line(name, source, target, reactance, limit, emergency if emergency > limit else None))
    return tuple(lines)


def _links(rows: Array, isolated: set[str], findings: Findings) -> tuple[Link, ...]:
    links = []
    for number, row in enumerate(rows.tolist(), start=1):
        name, ends = f"dc{number}", (_bus(row[F_BUS]), _bus(row[T_BUS]))
        if row[DC_STATUS] <= 0 or isolated.intersection(ends):
            findings.repairs["branches out of service were left out"].append(name)
            continue
        findings.repairs["DC lines are lossless, and may carry nothing"].append(name)
        links.append(Link(name, *ends, max(0.0, row[DC_PMAX]), max(0.0, -row[DC_PMIN])))
    return tuple(links)
