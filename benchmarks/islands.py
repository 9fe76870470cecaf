"""Several cases as the islands of one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.cases import Options
from benchmarks.timing import Ratios, timed
from market import Case, Network, State, clear, read_case


def side_by_side(cases: Sequence[Case]) -> Case:
    """One case, in which each of these is an island with reserves of its own."""
    parts = [_marked(case, f"{number}/") for number, case in enumerate(cases)]

    def chained(owners: Sequence[object], names: str) -> dict[str, tuple[object, ...]]:
        return {name: tuple(item for own in owners for item in getattr(own, name)) for name in names.split()}

    return replace(
        parts[0],
        **chained(parts, "units renewables stores bids blocks products clusters"),
        network=Network(
            **chained([part.network for part in parts], "buses lines links interfaces contingencies"),
            zones={bus: zone for part in parts for bus, zone in part.network.zones.items()},
        ),
        state=State(**chained([part.state for part in parts], "on hours power reserve level")),
        demand=np.vstack([part.demand for part in parts]),
        availability={name: series for part in parts for name, series in part.availability.items()},
    )


def _marked(case: Case, mark: str) -> Case:
    def names(words: Sequence[str]) -> tuple[str, ...]:
        return tuple(mark + word for word in words)

    def each(items: Sequence[Any], *fields: str) -> tuple[Any, ...]:
        return tuple(replace(item, **{f: mark + getattr(item, f) for f in fields}) for item in items)

    network = case.network
    zones = {mark + bus: mark + network.zone(bus) for bus in network.buses}
    kinds = ("units", "renewables", "stores", "bids", "blocks")
    plants = {kind: each(getattr(case, kind), "name", "bus", "technology") for kind in kinds}
    plants["units"] = tuple(
        replace(unit, reserve_prices={mark + name: price for name, price in unit.reserve_prices.items()})
        for unit in plants["units"]
    )
    return replace(
        case,
        **plants,
        products=tuple(
            replace(
                p,
                name=mark + p.name,
                zones=names(p.zones) or tuple(sorted(set(zones.values()))),
                eligible=names(p.eligible),
            )
            for p in case.products
        ),
        clusters=tuple(replace(c, name=mark + c.name, units=names(c.units)) for c in case.clusters),
        network=Network(
            buses=names(network.buses),
            zones=zones,
            lines=each(network.lines, "name", "source", "target"),
            links=each(network.links, "name", "source", "target"),
            interfaces=each(network.interfaces, "name", "source", "target"),
            contingencies=names(network.contingencies),
        ),
        availability={mark + name: series for name, series in case.availability.items()},
    )


def three_islands(options: Options) -> None:
    """Three PGLib days of RTS-GMLC as the islands of one case, against the three cleared on their own."""
    names = Options(3, options.seed, options.cap, None).draw("rts_gmlc")
    cases = [read_case(f"pglib:{name}").window(24) for name in names]
    clear(cases[0])
    ours, clearing = timed(clear, side_by_side(cases))
    ratios = Ratios()
    ratios.add(
        "three islands", ours, sum(timed(clear, case)[0] for case in cases), remark=f"gap {clearing.gap:.1e}"
    )
    ratios.close()
