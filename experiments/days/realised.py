"""The day as it turns out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from market import Case
from market.case.arrays import Array
from sim.scenario import Scenario
from sim.settings import Settings


def realise(case: Case, noise: float, seed: int, wind: Mapping[str, Array]) -> Case:
    """Renewables named in `wind` have that series. The others, and the load, have a scenario's noise."""
    drawn = Scenario(case, Settings(noise=noise, periods=case.periods, lookahead=0), seed).day(0).case
    renewables = tuple(
        replace(plant, maximum=wind[plant.name], minimum=np.minimum(plant.minimum, wind[plant.name]))
        if plant.name in wind
        else plant
        for plant in drawn.renewables
    )
    return replace(drawn, renewables=renewables)
