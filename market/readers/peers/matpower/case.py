"""A MATPOWER case as a market: its DC network and costs, a load profile, and defaults for the rest."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from market.case import Case, initial_state
from market.case.arrays import Array
from market.case.network import Network
from market.readers.findings import Findings
from market.readers.peers.matpower.branches import read_lines
from market.readers.peers.matpower.contents import read_contents
from market.readers.peers.matpower.dc_lines import read_links
from market.readers.peers.matpower.generators import in_service, participants
from market.readers.peers.matpower.matrices import Row, noting_faults
from market.readers.peers.matpower.profile import read_profile
from market.validation.limits import MAX_MAGNITUDE, count_problems

# Columns, as MATPOWER names them.
BUS_I = 0
BUS_TYPE = 1
PD = 2
GS = 4
BUS_AREA = 6
ISOLATED = 4


class Bus(NamedTuple):
    """Its `shunt` draws its MW whatever the hour, as in MATPOWER's own DC flow."""

    name: str
    zone: str
    load: float
    shunt: float


def read_matpower(path: Path, name: str, load_profile: Path | None, findings: Findings) -> Case:
    contents = read_contents(path, findings)
    buses, isolated = _buses(contents.rows["bus"], findings)
    profile = read_profile(load_profile, sum(bus.load for bus in buses), findings)
    generators = in_service(contents, {bus.name for bus in buses}, isolated, findings)
    findings.stop_on(
        count_problems(participants=len(generators), buses=len(buses), periods=len(profile.factors))
    )
    lines = read_lines(contents, isolated, findings)
    links, losses = read_links(contents, isolated, findings)

    varying = np.array([bus.load for bus in buses])
    steady = np.array([bus.shunt for bus in buses]) + _by_bus(losses, buses)
    peak = varying.clip(min=0).sum() * profile.factors.max() + steady.clip(min=0).sum()
    peak += sum(link.limit * (1 - link.efficiency) for link in links)
    found = participants(generators, profile.factors, float(peak), findings)
    if findings.problems:
        raise findings.refusal()
    varying += _by_bus(found.varying_load, buses)
    steady += _by_bus(found.steady_load, buses)
    findings.notes.append(
        "MATPOWER has no commitment data: all units have long been on, have no minimum up or down time, "
        "and ramp freely unless RAMP_30 or RAMP_10 is set; there are no reserves"
    )
    zones = {bus.name: bus.zone for bus in buses}
    return Case(
        name=name,
        demand=np.outer(varying, profile.factors) + steady[:, None],
        units=tuple(found.units),
        bids=tuple(found.bids),
        network=Network(tuple(bus.name for bus in buses), lines, tuple(links), zones=zones),
        state=initial_state(found.units, power=found.power),
        period_minutes=profile.minutes,
        start=profile.start,
        time_zone=profile.time_zone,
    )


def _buses(rows: list[Row], findings: Findings) -> tuple[list[Bus], set[str]]:
    """The buses that are in service, and the names of the others."""
    buses = []
    isolated = []
    for row in rows:
        with noting_faults(findings):
            if row[BUS_TYPE] == ISOLATED:
                isolated.append(row.bus(BUS_I))
            elif max(abs(row[PD]), abs(row[GS])) > MAX_MAGNITUDE:
                raise row.fault(f"has a PD or GS beyond ±{MAX_MAGNITUDE:g}")
            else:
                buses.append(Bus(row.bus(BUS_I), f"area {row[BUS_AREA]:g}", row[PD], row[GS]))
    if findings.problems:
        raise findings.refusal()
    if twice := set(isolated).intersection(bus.name for bus in buses):
        raise findings.refusal(f"buses: the name {min(twice)!r} is used twice")
    if isolated:
        findings.repairs[
            "isolated buses (type 4) were left out with their loads, generators and branches"
        ] += isolated
    return buses, set(isolated)


def _by_bus(amounts: dict[str, float], buses: list[Bus]) -> Array:
    return np.array([amounts.get(bus.name, 0.0) for bus in buses])
