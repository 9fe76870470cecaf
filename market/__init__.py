"""Clear, price and settle one electricity auction.

`clear` finds the cheapest commitment and dispatch of a `Case`, given the units' `Offers`. `price` applies a
pricing rule to it, and `settle` computes profits, lost opportunity costs, uplift and what consumers pay:

    case = read_case("demo")
    clearing = clear(case)
    settlement = settle(clearing, price(clearing, "chp"))

Power is in MW, energy in MWh and time in hours. Money is in whichever currency the case uses.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from market.case import Case, Cluster, Product, ShortageStep, State, initial_state
    from market.case.network import Interface, Line, Link, Network
    from market.case.offers import Action, Mode, Offers
    from market.case.participants import Bid, Block, Renewable, Status, Store, Unit, UnitSeries, linear_curve
    from market.case.schedule import Schedule
    from market.checker import violations
    from market.clearing import Clearing, Effort, clear
    from market.designs.counterfactual import Counterfactuals
    from market.errors import InputError, SolverError
    from market.pricing import Payments, Prices, Rule, allocate, price, price_with_sets
    from market.readers import read_case
    from market.settlement import Settlement, settle, verdict
    from market.writers import write_case

__all__ = [
    "Action",
    "Bid",
    "Block",
    "Case",
    "Clearing",
    "Cluster",
    "Counterfactuals",
    "Effort",
    "InputError",
    "Interface",
    "Line",
    "Link",
    "Mode",
    "Network",
    "Offers",
    "Payments",
    "Prices",
    "Product",
    "Renewable",
    "Rule",
    "Schedule",
    "Settlement",
    "ShortageStep",
    "SolverError",
    "State",
    "Status",
    "Store",
    "Unit",
    "UnitSeries",
    "allocate",
    "clear",
    "initial_state",
    "linear_curve",
    "price",
    "price_with_sets",
    "read_case",
    "settle",
    "verdict",
    "violations",
    "write_case",
]

# Cheapest first: reading a case, or printing help, then loads neither numba nor the solver.
_MODULES = (
    "errors",
    "case.participants",
    "case.network",
    "case",
    "readers",
    "case.offers",
    "case.schedule",
    "checker",
    "clearing",
    "pricing",
    "settlement",
    "writers",
    "designs.counterfactual",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if hasattr(loaded := import_module(f"market.{module}"), name):
                globals()[name] = getattr(loaded, name)
                return globals()[name]
    raise AttributeError(f"module 'market' has no attribute '{name}'")
