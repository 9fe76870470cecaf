"""The cases that the studies name, beyond those that `read_case` knows."""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil
from pathlib import Path

import numpy as np

from experiments.papers.ferc.days import paper_case
from market import Case, InputError, Unit, linear_curve, read_case

PUBLISHED = {
    "rts-gmlc": "RTS-GMLC as published",
    "iso-ne": "ISO New England's offer reports for 22 to 26 June 2025, with their load.csv",
}
"""Data that the project may not ship. Each has a flag of its name, which gives its folder."""

Folders = Mapping[str, Path | None]

ISO_NE_LOAD_SHARE = 0.8
"""An assumption: imports, and generation that the offer reports leave out, serve the rest of the load."""

MEAN_LOAD = 1_000.0
LOAD_SHAPE = (0.8, 1.0, 1.2, 1.0)
BLOCK_COST = 30.0


def case_named(name: str, folders: Folders) -> Case | str:
    """`rts-gmlc` and `iso-ne` are those folders, `paper:DAY` is a FERC day as the AIC paper sets it up, and
    `blocks:SIZE:PRICE` is a made-up system of `blocks`."""
    kind, _, rest = name.partition(":")
    if kind in PUBLISHED:
        if folders.get(kind) is None:
            raise InputError(f"this study needs published data that a clone lacks: give --{kind} FOLDER")
        return read_case(folders[kind], load_share=ISO_NE_LOAD_SHARE if kind == "iso-ne" else None)
    if kind == "paper":
        return joined_at_midnight(paper_case(rest))
    if kind == "blocks":
        return blocks(*map(float, rest.split(":")))
    return name


def joined_at_midnight(case: Case) -> Case:
    """A day on one bus that can follow itself. If its load steps further at midnight than within the day, it
    is tilted about noon by the excess, which keeps its energy."""
    (load,) = case.demand
    largest = np.abs(np.diff(load)).max()
    step = load[0] - load[-1]
    excess = step - np.clip(step, -largest, largest)
    return replace(case, demand=case.demand + excess * np.linspace(-0.5, 0.5, case.periods))


def blocks(size: float, price: float) -> Case:
    """A short day of four hours, in which like blocks serve the load beyond a cheap, flexible base.

    Args:
        size: a block's minimum output, in percent of the mean load. That is four fifths of its capacity.
        price: the cost of flexible imports, as a multiple of the middle block's cost at full output.
    """
    minimum = MEAN_LOAD * size / 100
    capacity = minimum / 0.8
    base = Unit("base", curve=linear_curve(0, 0.6 * MEAN_LOAD, BLOCK_COST / 3), technology="base")
    costs = BLOCK_COST * np.linspace(0.9, 1.1, ceil(0.8 * MEAN_LOAD / capacity))
    fleet = [
        Unit(
            f"block {number + 1}",
            curve=linear_curve(minimum, capacity, 0.85 * cost, 0.15 * cost * capacity),
            startup=((0.0, 0.25 * cost * capacity),),
            technology="block",
        )
        for number, cost in enumerate(costs.tolist())
    ]
    imports = Unit("imports", curve=linear_curve(0, MEAN_LOAD, price * BLOCK_COST), technology="imports")
    return Case(
        name=f"blocks of {size:g}%, imports at {price:g} times their cost",
        demand=MEAN_LOAD * np.array(LOAD_SHAPE),
        units=(base, *fleet, imports),
    )
