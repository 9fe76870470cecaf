"""The stopping criteria of a clearing, and its result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.case.schedule import Schedule, others_values, schedule_from, unit_costs
from market.errors import InputError
from market.formulation.auction import Auction
from market.solver.basis import Basis
from market.solver.hull.search import Hull, solve_hull
from market.solver.lp import Solution

LEAST_GAP = 1e-8


@dataclass(frozen=True)
class Effort:
    """When the search for the cheapest schedule stops.

    Neither limit depends on the clock, so a slow or busy machine gives the same result.

    Attributes:
        gap: the optimality gap to be proven, as a share of production cost (0.001 is 0.1%).
        nodes: the most branch-and-bound nodes that the search may use. If they run out first, `Clearing.gap`
            reports the wider gap that was proven.
        solver: the name of a solver that Pyomo knows, such as `gurobi`. It is given the whole model, in place
            of Unravel's own search.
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
        """Return the gap in money at which the search stops, on a day whose production cost is `cost`.

        It is slightly less than `gap` × `cost`, to leave a margin for rounding.
        """
        return 0.99 * max(self.gap, LEAST_GAP) * max(abs(cost), 1.0)


def widest_gap(asked: float) -> float:
    """The largest gap that still counts as meeting the gap that was `asked` for, allowing for rounding."""
    return 1.01 * asked + 1e-7


@dataclass(frozen=True, eq=False)
class Clearing:
    """The result of `clear`: a schedule, its cost and its proven optimality gap.

    Pass it to `price` and `settle`. Its public properties are `case`, `offers`, `schedule`, `cost`, `bound`,
    `gap`, `scarcity` and `notes`. The attributes below are internal, and may change between releases.

    Attributes:
        auction: the optimisation model of the case and the offers.
        solution: the dispatch with the commitment fixed. Its objective is the cost as offered, less the value
            of accepted bids, plus any scarcity penalties.
        objective_bound: a proven lower bound on the objective of any schedule.
        hull: the solution of the convex hull relaxation, if the clearing computed it.
        effort: the stopping criteria of the search.
        near: if `hull` was not computed, a nearly equal one from which to start.
        kept: whether the schedule was taken over unchanged from a nearly equal auction.
        cut_short: whether a brief search left out the wider one that this schedule called for.
        pricing_start: the optimal basis of a nearly equal auction's pricing run, from which to start.
    """

    auction: Auction
    solution: Solution
    objective_bound: float
    hull: Hull | None
    effort: Effort = Effort()
    near: Hull | None = None
    kept: bool = False
    cut_short: bool = False
    pricing_start: Basis | None = None

    @property
    def case(self) -> Case:
        """The case that was cleared."""
        return self.auction.case

    @property
    def offers(self) -> Offers:
        """The offers with which it was cleared."""
        return self.auction.offers

    @cached_property
    def schedule(self) -> Schedule:
        """The cleared commitment and dispatch."""
        return schedule_from(self.case, self.auction.columns, self.solution.x)

    @property
    def accepted(self) -> Array:
        """For each block order, whether it is accepted."""
        return self.solution.x[self.auction.columns["block.accepted"]] > 0.5

    @cached_property
    def convex_hull(self) -> Hull:
        """The solution of the convex hull relaxation, which is computed now if the clearing did not need
        it."""
        return self.hull or solve_hull(self.auction, near=self.near)

    @cached_property
    def cost(self) -> float:
        """The schedule's production cost over all periods, at true costs and not at the offers.

        It covers units, renewables, stores, links, and bids and blocks that sell. It leaves out scarcity
        penalties and the value of demand.
        """
        return production_cost(self.auction, self.schedule)

    @property
    def bound(self) -> float:
        """`cost` less the proven optimality gap in money.

        If offers are truthful, load is inelastic and all reserve is firm, no schedule costs less than this.
        """
        return self.cost - max(self.solution.objective - self.objective_bound, 0.0)

    @property
    def gap(self) -> float:
        """The proven optimality gap, as a share of `cost` (0.001 is 0.1%)."""
        return (self.cost - self.bound) / max(abs(self.cost), 1.0)

    @property
    def scarcity(self) -> list[str]:
        """One message for each period and place with unserved load, surplus output or missing reserve.

        It also names any store whose final level was waived so that load could be served.
        """
        buses = [f"at {bus}" for bus in self.case.network.buses]
        found = [
            (t, f"period {t + 1}: {amounts[i, t]:,.6g} MW {what} {places[i]}")
            for what, places, amounts in (
                ("of load unserved", buses, self.schedule.unserved),
                ("of surplus", buses, self.schedule.surplus),
                ("short of the requirement for", self.auction.coupling.services, self.schedule.missing),
            )
            for i, t in np.argwhere(amounts > 1e-6)
        ]
        return [message for _, message in sorted(found)] + list(self.auction.waived)

    @property
    def notes(self) -> list[str]:
        """Warnings that a tie-break failed, so that offers at the price floor or cap were not shared pro
        rata. The list is usually empty."""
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
