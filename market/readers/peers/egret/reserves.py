"""Egret's two kinds of reserve that our products can hold.

`reserve_requirement` counts against the period's ramp, as in PGLib-UC. Spinning reserve is what a unit
ramps in ten minutes.
"""

from dataclasses import dataclass, field, replace

from market.case import Product
from market.case.arrays import Array
from market.case.participants import Unit
from market.readers.peers.draft import Draft
from market.readers.peers.egret.keys import AREA, SERVICES
from market.readers.peers.entry import Entry
from market.readers.peers.penalties import add_product

_SPINNING = "spinning_reserve_requirement"
_SPINNING_MINUTES = 10.0
_SYSTEM = ""


@dataclass
class Providers:
    """What is asked for, and who can give it.

    Attributes:
        reserve: whether there is a `reserve_requirement`.
        spinning: the requirement by area, or of the system.
        areas: by unit, its area.
    """

    reserve: bool = False
    spinning: dict[str, Array] = field(default_factory=dict)
    areas: dict[str, str] = field(default_factory=dict)


def read_requirements(providers: Providers, entry: Entry) -> None:
    """Those of the system, whose entry has no name, or of an area."""
    entry.refuse_any({f"{service}_requirement": what for service, what in SERVICES.items()})
    if (requirement := entry.series(_SPINNING, 0.0)).any():
        if _SYSTEM in providers.spinning:
            entry.refuse(f"a {_SPINNING!r} that also counts towards the system's")
        providers.spinning[entry.name] = requirement


def read_area(providers: Providers, draft: Draft, entry: Entry) -> None:
    read_requirements(providers, entry)
    entry.skip(AREA)


def read_zone(draft: Draft, entry: Entry) -> None:
    entry.refuse_any({f"{service}_requirement": what for service, what in SERVICES.items()})
    entry.refuse_any({_SPINNING: "spinning reserve by zone, not by area,"})
    entry.skip(AREA)


def _spinning_name(area: str) -> str:
    return f"spinning in {area}" if area else "spinning"


def spinning_terms(providers: Providers, entry: Entry, unit: Unit, area: str, was_on: bool) -> Unit:
    """The unit with its price for the spinning reserve that it is eligible for."""
    served = [name for name in providers.spinning if name in (_SYSTEM, area)]
    if not served:
        return unit
    if entry.limit("spinning_capacity") < min(
        unit.maximum - unit.minimum, unit.ramp_up * _SPINNING_MINUTES / 60
    ):
        entry.refuse("a 'spinning_capacity' below what the unit can ramp")
    starts = not (unit.must_run and was_on) and unit.startup_limit < unit.maximum
    stops = not unit.must_run and unit.shutdown_limit < unit.maximum
    if starts or stops:
        entry.refuse("spinning reserve that is free of a start-up or shut-down capacity below p_max")
    return replace(unit, reserve_prices={_spinning_name(served[0]): entry.number("spinning_cost", 0.0)})


def add_products(providers: Providers, draft: Draft, system: Entry, mismatch: float) -> None:
    """The penalties are by default shares of the one on load that is not served."""
    reserve = Product("reserve", system.series("reserve_requirement", 0.0), eligible=tuple(providers.areas))
    add_product(draft, reserve, system.number("reserve_shortfall_cost", mismatch / 10))
    if system.flag("reserve_ramping_constraints") and providers.spinning:
        system.refuse("spinning reserve that shares the ramp with energy ('reserve_ramping_constraints')")
    for area, requirement in providers.spinning.items():
        units = tuple(unit for unit, own in providers.areas.items() if area in (_SYSTEM, own))
        product = Product(
            _spinning_name(area), requirement, response_minutes=_SPINNING_MINUTES, eligible=units
        )
        add_product(draft, product, system.number("spinning_reserve_penalty_price", mismatch / 5))
