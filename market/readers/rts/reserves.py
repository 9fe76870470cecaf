"""Reserve products. RTS-GMLC describes each in full; Prescient's folders give a name and a requirement."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from market.case import Product
from market.case.network import Network
from market.case.participants import Participant
from market.readers.findings import Findings
from market.readers.rts.folder import Row, rows
from market.readers.rts.series import DayAhead
from market.readers.sheets.table import bare

_MINUTES = {"Spin_Up": 10.0, "Reg_Up": 5.0, "Reg_Down": 5.0, "Flex_Up": 20.0, "Flex_Down": 20.0}
"""The kinds of reserve that Egret knows by name, and their response times."""
_NAME = re.compile(rf"({'|'.join(_MINUTES)})(?:_R(.+))?")


def read_products(
    source: Path, providers: Sequence[Participant], network: Network, series: DayAhead, prescient: bool
) -> tuple[Product, ...]:
    """In Prescient's folders, a series of requirements is enough to make a product."""
    findings = series.findings
    listed = {
        row.text("Reserve Product"): row for row in rows(source, "reserves.csv", findings, optional=True)
    }
    pointed = [name for name, parameter in series.pointers if prescient and parameter == "requirement"]
    bought = _bought_day_ahead(source, findings)
    products = []
    for name in dict.fromkeys([*listed, *pointed]):
        row = listed.get(name)
        if row and row.has("Direction"):
            products.append(_described(row, providers, network, series))
        elif not (match := _NAME.fullmatch(name)):
            findings.problems.append(
                f"reserve {name!r}: reserves.csv gives it no Direction, and its name is none of "
                f"{', '.join(_MINUTES)}, with or without _R and an area"
            )
        elif name in pointed or bought is None or match[1] in bought:
            requirement = series.get(name, "Requirement")
            product = Product(
                name,
                np.full(series.periods, listed[name].number("Requirement (MW)"))
                if requirement is None
                else requirement,
                direction="down" if match[1].endswith("Down") else "up",
                response_minutes=_MINUTES[match[1]],
                zones=(match[2],) if match[2] else (),
            )
            products.append(product)
        else:
            findings.repairs[
                "these reserves were left out, as simulation_objects.csv does not list them for the "
                "day-ahead market"
            ].append(repr(name))
    return tuple(products)


def _bought_day_ahead(source: Path, findings: Findings) -> tuple[str, ...] | None:
    """The kinds whose fixed requirement holds day-ahead; None if the folder does not restrict them."""
    for row in rows(source, "simulation_objects.csv", findings, optional=True, headings=["DAY_AHEAD"]):
        if bare(row.cells[0]) == "reserveproducts":
            return row.names("DAY_AHEAD")
    return None


def _described(row: Row, providers: Sequence[Participant], network: Network, series: DayAhead) -> Product:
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
