"""The cases that the studies name, beyond those that `read_case` knows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.papers.ferc.days import paper_case
from market import Case, InputError, Unit, initial_state, read_case

COST_SPREAD = 0.05
"""In a scaled fleet, all costs of a unit are multiplied by one factor that is uniform within this of 1."""


def case_named(name: str, rts_gmlc: Path | None) -> Case | str:
    """`RTS-GMLC` is that folder, `paper:DAY` a FERC day as the AIC paper sets it up, and `scaled:N` is `demo`
    N times over."""
    kind, _, rest = name.partition(":")
    if kind == "RTS-GMLC":
        if rts_gmlc is None:
            raise InputError("this study needs the RTS-GMLC system as published: give --rts-gmlc FOLDER")
        return str(rts_gmlc)
    if kind == "paper":
        return joined_at_midnight(paper_case(rest))
    if kind == "scaled":
        return scaled(read_case("demo"), int(rest))
    return name


def joined_at_midnight(case: Case) -> Case:
    """A day on one bus that can follow itself. If its load steps further at midnight than within the day, it
    is tilted about noon by the excess, which keeps its energy."""
    (load,) = case.demand
    largest = np.abs(np.diff(load)).max()
    step = load[0] - load[-1]
    excess = step - np.clip(step, -largest, largest)
    return replace(case, demand=case.demand + excess * np.linspace(-0.5, 0.5, case.periods))


def scaled(case: Case, times: int) -> Case:
    """Copies of the units of a case without stores or bids, with as many times its load, renewables and
    reserve. A larger fleet holds the smaller ones."""
    factors = np.random.default_rng(0).uniform(1 - COST_SPREAD, 1 + COST_SPREAD, (times, len(case.units)))
    copies = [
        (_dearer(replace(unit, name=f"{unit.name} #{copy + 1}"), float(factors[copy, g])), g)
        for copy in range(times)
        for g, unit in enumerate(case.units)
    ]
    units = tuple(unit for unit, _ in copies)
    running = {unit.name: case.state.power[g] for unit, g in copies if case.state.on[g]}
    return replace(
        case,
        name=f"{case.name} x{times}",
        demand=case.demand * times,
        units=units,
        renewables=tuple(
            replace(plant, maximum=plant.maximum * times, minimum=plant.minimum * times)
            for plant in case.renewables
        ),
        products=tuple(replace(p, requirement=p.requirement * times) for p in case.products),
        state=initial_state(units, power=running),
    )


def _dearer(unit: Unit, factor: float) -> Unit:
    return replace(
        unit,
        curve=tuple((power, cost * factor) for power, cost in unit.curve),
        startup=tuple((hours, cost * factor) for hours, cost in unit.startup),
    )
