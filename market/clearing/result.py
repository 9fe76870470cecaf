"""How hard to clear, and what comes out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.case.schedule import Schedule, others_values, schedule_from, unit_costs
from market.errors import InputError
from market.formulation.auction import Auction
from market.solver.hull.search import Hull, solve_hull
from market.solver.lp import Solution

LEAST_GAP = 1e-8


@dataclass(frozen=True)
class Effort:
    """When clearing stops. Neither limit reads the clock, so a busy machine gives the same result.

    Attributes:
        gap: the proven distance from the optimum, as a share of production cost.
        nodes: most nodes of the search. If they run out first, the result has a wider gap, and says so.
        solver: the name of a Pyomo solver that is to get the whole model, in place of our own search.
    """

    gap: float = 1e-3
    nodes: int = 100_000
    solver: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.gap < 1:
            raise InputError(f"the gap must be at least 0 and below 1 (0.001 is 0.1%), not {self.gap}")
        if self.nodes < 1:
            raise InputError(f"the node limit must be at least 1, not {self.nodes}")

    def allowed(self, cost: float) -> float:
        """The gap in money, on a day of this cost."""
        return 0.99 * max(self.gap, LEAST_GAP) * max(abs(cost), 1.0)


def widest_gap(asked: float) -> float:
    """A gap above this did not reach what was `asked`; below it, the difference is rounding."""
    return 1.01 * asked + 1e-7


@dataclass(frozen=True, eq=False)
class Clearing:
    """A cleared auction. `case`, `offers`, `schedule`, `cost`, `bound`, `gap`, `scarcity` and `notes`
    are public.

    Attributes:
        solution: the dispatch with the commitment fixed. Its objective is the cost as offered, less the
            value of accepted bids, plus any scarcity penalties.
        objective_bound: no schedule has a lower objective.
        near: where no `hull` was needed, that of the nearly equal auction whose schedule this is.
    """

    auction: Auction
    solution: Solution
    objective_bound: float
    hull: Hull | None
    effort: Effort = Effort()
    near: Hull | None = None

    @property
    def case(self) -> Case:
        return self.auction.case

    @property
    def offers(self) -> Offers:
        return self.auction.offers

    @cached_property
    def schedule(self) -> Schedule:
        return schedule_from(self.case, self.auction.columns, self.solution.x)

    @property
    def accepted(self) -> Array:
        """By block."""
        return self.solution.x[self.auction.columns["block.accepted"]] > 0.5

    @cached_property
    def convex_hull(self) -> Hull:
        return self.hull or solve_hull(self.auction, near=self.near)

    @cached_property
    def cost(self) -> float:
        """True production cost of units, renewables, stores, links and sellers' bids, without penalties."""
        return production_cost(self.auction, self.schedule)

    @property
    def bound(self) -> float:
        """`cost` less the proven gap. With truthful offers, fixed load and firm reserve, none costs less."""
        return self.cost - max(self.solution.objective - self.objective_bound, 0.0)

    @property
    def gap(self) -> float:
        return (self.cost - self.bound) / max(abs(self.cost), 1.0)

    @property
    def scarcity(self) -> list[str]:
        """Load that is not served, surplus and missing reserve, by period and place."""
        buses = [f"at {bus}" for bus in self.case.network.buses]
        found = [
            (t, f"period {t + 1}: {amounts[i, t]:,.6g} MW {what} {places[i]}")
            for what, places, amounts in (
                ("of load unserved", buses, self.schedule.unserved),
                ("of surplus", buses, self.schedule.surplus),
                ("missing of", self.auction.coupling.services, self.schedule.missing),
            )
            for i, t in np.argwhere(amounts > 1e-6)
        ]
        return [message for _, message in sorted(found)] + list(self.auction.waived)

    @property
    def notes(self) -> list[str]:
        """Where the schedule is not the one that the market's rules name: a tie-break that failed."""
        return list(self.solution.notes)


def production_cost(auction: Auction, schedule: Schedule) -> float:
    others = auction.others
    case = auction.case
    spent = others.cost * others_values(schedule, others.columns, others.upper)
    total = sum(
        spent[others.columns[name]].sum()
        for name in ("renewable.power", "renewable.reserve", "store.discharge", "link.flow")
    )
    total += spent[others.columns["bid.step"][[bid.side == "sell" for bid in case.bids]]].sum()
    total += spent[others.columns["block.ratio"][[block.side == "sell" for block in case.blocks]]].sum()
    units = unit_costs(auction.limits, auction.true_costs, schedule.on, schedule.power, schedule.reserve)
    return float(total + units.sum())
