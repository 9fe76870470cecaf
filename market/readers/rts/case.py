"""RTS-GMLC's whole year as one calendar."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

import numpy as np

from market.case import Case, Product, initial_state
from market.case.arrays import Array
from market.case.network import Line, Link, Network
from market.case.participants import Participant
from market.readers.findings import Findings
from market.readers.rts import generators
from market.readers.rts.folder import Row, rows
from market.readers.rts.series import DayAhead
from market.readers.sheets.table import bare
from market.validation.limits import count_problems

_BASE_LOAD_HOURS = 8
"""Units with at least this minimum up time are on at the start: coal, combined cycles and nuclear."""


def read_rts(source: Path, name: str, findings: Findings) -> Case:
    buses = list(rows(source, "bus.csv", findings))
    plants = list(rows(source, "gen.csv", findings))
    series = DayAhead(source, findings)
    findings.stop_on(count_problems(participants=len(plants), buses=len(buses), periods=series.periods))
    heads = {
        row.text("GEN UID"): row
        for row in rows(source, "storage.csv", findings, optional=True)
        if not row.has("position") or bare(row.text("position")) == "head"
    }
    units = []
    renewables = []
    stores = []
    levels = {}
    availability = {}
    for row in plants:
        plant = row.text("GEN UID")
        kind = row.text("Unit Type").upper()
        if row.number("PMax MW") == 0:
            findings.repairs["left out, as they give no real power"].append(plant)
        elif kind == "CSP":
            renewables.append(generators.solar_thermal(row, heads.get(plant), series))
            what = (
                "CSP is a renewable that gives its inflow, and what its tank kept of it, as early as it can"
            )
            findings.repairs[what].append(plant)
        elif kind == "STORAGE" and plant in heads:
            stores.append(generators.store(row, heads[plant]))
            levels[plant] = 1000 * heads[plant].number("Initial Volume GWh", 0.0)
        elif kind == "STORAGE":
            findings.problems.append(f"storage.csv: it has no row for the store {plant!r}")
        elif kind in ("WIND", "PV", "RTPV", "HYDRO", "ROR"):
            if (maximum := series.get(plant, "PMax MW")) is None:
                findings.problems.append(
                    f"timeseries_pointers.csv: no DAY_AHEAD row gives 'PMax MW' of {plant!r}"
                )
            else:
                renewables.append(generators.renewable(row, maximum, series))
        else:
            units.append(generators.thermal_unit(row, series.minutes / 60))
            if (available := series.get(plant, "PMax MW")) is not None:
                availability[plant] = available
    network = _network(source, buses, findings)
    # Any day may be the first. At minimum output a unit that this day does not need can stop at once.
    running = [unit for unit in units if unit.must_run or unit.min_up >= _BASE_LOAD_HOURS]
    findings.notes.append(
        f"RTS-GMLC has no initial state: the {len(running)} units with a minimum up time of "
        f"{_BASE_LOAD_HOURS} h or more have long been on at minimum output, the others off"
    )
    return Case(
        name=name,
        demand=_demand(buses, series, findings),
        units=tuple(units),
        renewables=tuple(renewables),
        stores=tuple(stores),
        products=tuple(
            _product(row, [*units, *renewables], network, series)
            for row in rows(source, "reserves.csv", findings, optional=True)
        ),
        network=network,
        state=initial_state(units, stores, power={unit.name: unit.minimum for unit in running}, level=levels),
        availability=availability,
        period_minutes=series.minutes,
        start=series.start,
    )


def _network(source: Path, buses: list[Row], findings: Findings) -> Network:
    lines = tuple(
        Line(
            row.text("UID"),
            row.text("From Bus"),
            row.text("To Bus"),
            # In a DC flow a transformer's ratio scales its reactance; a line has the ratio 0.
            reactance=row.number("X") * (row.number("Tr Ratio", 0.0) or 1.0),
            limit=row.number("Cont Rating") or inf,
            emergency_limit=row.number("LTE Rating", 0.0) or None,
        )
        for row in rows(source, "branch.csv", findings)
    )
    links = tuple(
        Link(row.text("UID"), row.text("From Bus"), row.text("To Bus"), row.number("MW Load"))
        for row in rows(source, "dc_branch.csv", findings, optional=True)
    )
    zones = {row.text("Bus ID"): row.text("Area") for row in buses}
    return Network(tuple(row.text("Bus ID") for row in buses), lines, links, zones=zones)


def _demand(buses: list[Row], series: DayAhead, findings: Findings) -> Array:
    """Each area's load, split among its buses as their `MW Load` is."""
    areas = np.array([row.text("Area") for row in buses])
    weights = np.array([row.number("MW Load") for row in buses])
    demand = np.zeros((len(buses), series.periods))
    for area in dict.fromkeys(areas.tolist()):
        load = series.get(area, "MW Load")
        total = weights[areas == area].sum()
        if load is not None and total:
            demand[areas == area] = np.outer(weights[areas == area] / total, load)
        elif total:
            findings.problems.append(
                f"timeseries_pointers.csv: no DAY_AHEAD row gives the load of area {area}"
            )
        elif load is not None:
            findings.problems.append(f"bus.csv: no bus of area {area} has a 'MW Load' to split its load by")
    return demand


def _product(row: Row, providers: Sequence[Participant], network: Network, series: DayAhead) -> Product:
    name = row.text("Reserve Product")
    zones = row.names("Eligible Regions")
    requirement = series.get(name, "Requirement")
    listed = row.names("Eligible Device SubCategories")
    present = {provider.technology for provider in providers}
    if (direction := bare(row.text("Direction"))) not in ("up", "down"):
        row.findings.problems.append(f"reserves.csv, row {row.line}: Direction must be Up or Down")
    return Product(
        name,
        np.full(series.periods, row.number("Requirement (MW)")) if requirement is None else requirement,
        direction="down" if direction == "down" else "up",
        response_minutes=row.number("Timeframe (sec)") / 60,
        zones=() if set(zones) == set(network.zones.values()) else zones,
        # A fleet may lack some of the listed technologies; if it lacks all, validation says so.
        eligible=tuple(technology for technology in listed if technology in present) or listed,
    )
