import dataclasses
import datetime
import shutil
from collections.abc import Mapping
from math import inf
from pathlib import Path

import numpy as np
import pytest

from market.case import Case, Cluster, Product, ShortageStep, State
from market.case.network import Interface, Line, Link, Network
from market.case.participants import Bid, Block, Renewable, Store, Unit, UnitSeries, linear_curve
from market.errors import InputError
from market.readers import read_case

ROOT = Path(__file__).parents[3]


def plain(value):
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.fixture(scope="session")
def content():
    """All that a case holds but its name and notes, as values that compare exactly."""
    return lambda case: plain(dataclasses.replace(case, name="", notes=()))


@pytest.fixture(scope="session")
def refusal():
    """The message with which a source is refused."""

    def message(source, **options):
        with pytest.raises(InputError) as caught:
            read_case(source, **options)
        return str(caught.value)

    return message


@pytest.fixture
def tables(tmp_path):
    """A copy of the example's tables."""
    return Path(shutil.copytree(ROOT / "examples" / "tables", tmp_path / "tables"))


@pytest.fixture(scope="session")
def rts_folder():
    folder = ROOT.parent / "shared" / "data" / "RTS-GMLC"
    if not folder.is_dir():
        pytest.skip("RTS-GMLC is not at ../shared/data/RTS-GMLC")
    return folder


@pytest.fixture(scope="session")
def full_case():
    """Every field of the data model away from its default, with awkward names and numbers."""
    who = {"owner": "@Société; Ltd", "technology": "gas, wet"}
    units = (
        Unit(
            "=SUM(A1)",
            bus="Day",
            **who,
            curve=((10, 0.1 + 0.2), (20.125, 301), (100 / 3, 900)),
            startup=((0.5, 10), (4, 1234.567)),
            shutdown_cost=7,
            ramp_up=40,
            ramp_down=50,
            startup_limit=15,
            shutdown_limit=16,
            startup_ignores_ramp=True,
            min_up=1.25,
            min_down=0.5,
            must_run=True,
            start_time=0.25,
            fast_start=False,
            reserve_prices={"-reg": 2.5, "spinning": 0},
        ),
        Unit("007", bus="1.0", curve=linear_curve(5, 80, 31.7, 12), fast_start=True),
        Unit('say "NA"', bus="1.0", curve=((9, 100),), fuel="oil, 2%", fuel_use=[8], startup_fuel=[3]),
        Unit("hourly", bus="Day", curve=linear_curve(2, 8, 10, 5), startup=((1, 2), (3, 6))),
    )
    network = Network(
        buses=("Day", "1.0", "notes"),
        lines=(
            Line("a", "Day", "1.0", -0.1, 90, 110, 0.9),
            Line("b", "1.0", "notes", 1e-5, 50, inf, shift=-2.5, min_flow=-40, max_flow=45),
        ),
        links=(
            Link("dc", "Day", "notes", 20, 0),
            Link("back", "notes", "Day", 9, min_flow=0, cost=-1, efficiency=0.97),
        ),
        interfaces=(Interface("cut", "north", "1.0", 70, 60),),
        zones={"Day": "north", "notes": "north"},
        derating=0.95,
        contingencies=("b",),
    )
    steps = ShortageStep(850), ShortageStep(30.5, quantity=0.5), ShortageStep(200, share=0.25)
    return Case(
        demand=[[30, 31, 32.5], [0, 0, 0], [-1, 2, 1e-7]],
        units=units,
        renewables=(
            Renewable(
                "'wind",
                bus="notes",
                **who,
                maximum=[5, 6, 7],
                minimum=[1, 0, 2],
                cost=-3,
                reserve_prices={"-reg": 1},
            ),
        ),
        stores=(
            Store(
                "# 1",
                bus="Day",
                **who,
                discharge_limit=4,
                charge_limit=5,
                capacity=9,
                efficiency=0.8,
                cost=1,
                final_level=2,
            ),
        ),
        bids=(
            Bid(
                "time",
                bus="Day",
                **who,
                side="buy",
                quantity=[[1, 2, 3], [4, 4, 4]],
                price=[[90, 90, 90], [-5, 6, 7]],
            ),
        ),
        blocks=(Block("+block", bus="1.0", **who, side="sell", quantity=[0, 8, 8], price=12, min_ratio=0.4),),
        products=(
            Product("spinning", np.ones(3)),
            Product("-reg", np.array([1, 2, 3]), "down", 5, ("north", "1.0"), ("gas, wet", "007"), steps),
        ),
        clusters=(Cluster("coast", ("=SUM(A1)", 'say "NA"'), 1, 5, 40),),
        network=network,
        state=State([True, False, True, False], [0.75, 3, 0, 1], [12, 0, 9, 0], [1.5, 0, 0, 0], [3]),
        availability={"007": np.array([80, 0, 40])},
        unit_series={
            "hourly": UnitSeries(
                curve=[[[2, 3, 4], [25, 35, 45]], [[8, 8, 7], [85, 85, 75]]],
                startup_cost=[[1, 2, 3], [6, 6, 6]],
                status=[0, 1, 2],
                daily_energy=[3, 3, 3],
                startup_limit=[4, inf, 5],
                shutdown_limit=[6, 6, 6],
            )
        },
        fuel_prices={"oil, 2%": [4, 0, 5.5]},
        must_run_uplift=False,
        period_minutes=15,
        start=datetime.date(2031, 2, 3),
        time_zone="Europe/Berlin",
        price_cap=4000,
        price_floor=-500,
        reserve_shortage_price=250,
        must_offer=False,
        name="all of it",
        notes=("made up",),
    )
