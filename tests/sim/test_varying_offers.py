"""Days in a row, when the offers vary and the state at midnight meets limits that it did not know."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from market import Case, Status, Unit, UnitSeries, initial_state, linear_curve
from sim import Market, Settings


def three_days(seed):
    rng = np.random.default_rng(seed)
    units = [
        Unit("coal", curve=linear_curve(20, 100, 25, 200), ramp_up=30, ramp_down=30, min_up=6, min_down=4),
        Unit("hydro", curve=linear_curve(10, 60, 2, 20), min_up=3),
        Unit("gas", curve=linear_curve(0, 300, 0), fuel="gas", fuel_use=(0, 2400)),
    ]
    low, high = (np.repeat(rng.choice(values, 3), 24) for values in ([20.0, 60], [60.0, 100]))
    status = np.repeat(rng.choice(list(Status), 3), 24)
    series = {
        "coal": UnitSeries(curve=[[low, 200 + 25 * low], [high, 200 + 25 * high]], status=status),
        "hydro": UnitSeries(daily_energy=np.repeat(rng.choice([5, 200, 700], 3), 24)),
    }
    case = Case(
        demand=rng.uniform(120, 200, 72),
        units=units,
        unit_series=series,
        fuel_prices={"gas": np.repeat(rng.uniform(2, 6, 3), 24)},
        start=datetime.date(2030, 1, 1),
    )
    return replace(case, state=initial_state(units, power={"coal": 60}))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("agents", ["truthful", "self-schedule"])
def test_each_day_keeps_its_own_limits(seed, agents):
    case = three_days(seed)
    market = Market(case, agents, Settings(noise=0, burn_in=0, lookahead=seed * 3))
    for day in range(3):
        market.step()
        power = market.record.outcome.power
        status = case.unit_series["coal"].status[24 * day]
        if status != Status.ECONOMIC:
            assert ((power[0] > 0) == (status == Status.MUST_RUN)).all()
        # Two hours at its minimum may be left of a run that began before midnight.
        assert power[1].sum() <= max(case.unit_series["hydro"].daily_energy[24 * day], 20) + 1e-6
