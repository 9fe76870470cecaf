"""RTS-GMLC's whole year as one calendar, and the folders in its format that people write for Prescient.

Prescient reads its folders through Egret, so where the format leaves room, they are read as Egret reads them.
"""

from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path

import numpy as np

from market.case import Case, Product
from market.case.arrays import Array
from market.case.network import Line, Link, Network
from market.readers.files import locate
from market.readers.findings import Findings
from market.readers.rts import generators
from market.readers.rts.folder import INITIAL_STATUS, Row, rows
from market.readers.rts.initial import read_state
from market.readers.rts.reserves import read_products
from market.readers.rts.series import DayAhead
from market.readers.sheets.table import bare
from market.validation.limits import count_problems
from market.validation.messages import some


def read_rts(source: Path, name: str, findings: Findings) -> Case:
    buses = list(rows(source, "bus.csv", findings))
    plants = list(rows(source, "gen.csv", findings))
    prescient = bool(locate(source, INITIAL_STATUS)) or not any(row.has("Category") for row in plants)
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
                "concentrating solar plants (CSP) are modelled as renewables that deliver their solar "
                "inflow, and any of it that they had to store, as early as they can"
            )
            findings.repairs[what].append(plant)
        elif kind == "STORAGE" and plant in heads:
            stores.append(generators.store(row, heads[plant]))
            levels[plant] = 1000 * heads[plant].number("Initial Volume GWh", 0.0)
        elif kind == "STORAGE":
            findings.problems.append(f"storage.csv: it has no row for the store {plant!r}")
        elif kind in ("WIND", "PV", "RTPV", "HYDRO", "ROR"):
            renewables.append(generators.renewable(row, series, prescient))
        else:
            units.append(generators.thermal_unit(row, series.minutes / 60, prescient))
            if (least := series.get(plant, "PMin MW")) is not None and (least != units[-1].minimum).any():
                findings.problems.append(
                    f"unit {plant!r}: a 'PMin MW' that varies by period cannot be modelled"
                )
            if (available := series.get(plant, "PMax MW")) is not None:
                availability[plant] = available
    network = _network(source, buses, prescient, findings)
    products = read_products(source, [*units, *renewables], network, series, prescient)
    if prescient:
        findings.notes[:0] = _beside_egret(plants, products)
    return Case(
        name=name,
        demand=_demand(buses, series, prescient, findings),
        units=tuple(units),
        renewables=tuple(renewables),
        stores=tuple(stores),
        products=products,
        network=network,
        state=read_state(source, units, stores, levels, prescient, findings),
        availability=availability,
        period_minutes=series.minutes,
        start=series.start,
        time_zone=series.time_zone,
    )


def _beside_egret(plants: list[Row], products: Sequence[Product]) -> Iterator[str]:
    """What the folder holds that is modelled here, and that Egret leaves out or models otherwise."""
    yield "read as a Prescient input folder"
    features = {
        "leaves out these stores and CSP plants": lambda row: (
            row.text("Unit Type").upper() in ("CSP", "STORAGE")
        ),
        "leaves out the 'VOM' of": lambda row: row.number("VOM", 0.0),
        "leaves out the shut-down cost of": lambda row: row.number("Non Fuel Shutdown Cost $", 0.0),
    }
    for what, has in features.items():
        if names := [repr(row.text("GEN UID")) for row in plants if has(row)]:
            yield f"results can differ from Egret, which {what}: {some(names)}"
    if products:
        yield (
            "results can differ from Egret, which has its own rules on who can give reserve, and lets "
            f"these reserves fall short at a penalty: {some([repr(product.name) for product in products])}"
        )


def _network(source: Path, buses: list[Row], prescient: bool, findings: Findings) -> Network:
    lines = tuple(
        Line(
            row.text("UID"),
            row.text("From Bus"),
            row.text("To Bus"),
            # In a DC flow a transformer's ratio scales its reactance; a line has the ratio 0.
            reactance=row.number("X") * (row.number("Tr Ratio", 0.0) or 1.0),
            limit=row.number("Cont Rating") or inf,
            emergency_limit=(row.number("STE Rating", 0.0) or inf)
            if prescient
            else row.number("LTE Rating", 0.0) or None,
        )
        for row in rows(source, "branch.csv", findings)
    )
    links = tuple(
        Link(row.text("UID"), row.text("From Bus"), row.text("To Bus"), row.number("MW Load"))
        for row in rows(source, "dc_branch.csv", findings, optional=True)
    )
    zones = {row.text("Bus ID"): row.text("Area") for row in buses}
    return Network(tuple(row.text("Bus ID") for row in buses), lines, links, zones=zones)


def _demand(buses: list[Row], series: DayAhead, prescient: bool, findings: Findings) -> Array:
    """Each area's load, split among its buses as their `MW Load` is."""
    areas = np.array([row.text("Area") for row in buses])
    weights = np.array([row.number("MW Load") for row in buses])
    demand = np.zeros((len(buses), series.periods))
    for area in dict.fromkeys(areas.tolist()):
        load = series.get(area, "MW Load")
        total = weights[areas == area].sum()
        if load is not None and total:
            demand[areas == area] = np.outer(weights[areas == area] / total, load)
        elif total and prescient:
            demand[areas == area] = weights[areas == area, None]
            findings.repairs["areas without a series of load keep their buses' 'MW Load'"].append(area)
        elif total:
            findings.problems.append(
                f"timeseries_pointers.csv: no DAY_AHEAD row gives the load of area {area}"
            )
        elif load is not None:
            findings.problems.append(f"bus.csv: no bus of area {area} has a 'MW Load' to split its load by")
    # At nominal voltage a shunt's conductance is a load.
    return demand + np.array([row.number("MW Shunt G", 0.0) for row in buses])[:, None]
