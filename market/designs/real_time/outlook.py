"""The operator's short-term forecast."""

from dataclasses import replace

import numpy as np

from market.case import Case
from market.case.arrays import Array


def outlook(forecast: Case, actual: Case, now: int, lookahead: int) -> Case:
    """Return the operator's forecast in period `now`: the day-ahead forecast plus its present error."""
    ahead = slice(now, now + 1 + lookahead)

    def expected(planned: Array, real: Array) -> Array:
        return planned[..., ahead] + (real - planned)[..., now : now + 1]

    renewables = []
    for planned, real in zip(forecast.renewables, actual.renewables, strict=True):
        capacity = max(planned.maximum.max(), real.maximum[now])
        # Where the forecast is nothing, as for sun at night, the present error says nothing.
        maximum = expected(planned.maximum, real.maximum).clip(0, capacity) * (planned.maximum[ahead] > 0)
        minimum = np.minimum(expected(planned.minimum, real.minimum).clip(min=0), maximum)
        maximum[0] = real.maximum[now]
        minimum[0] = real.minimum[now]
        renewables.append(replace(planned, maximum=maximum, minimum=minimum))
    window = forecast.map_series(lambda series: series[..., ahead])
    return replace(window, demand=expected(forecast.demand, actual.demand), renewables=tuple(renewables))
