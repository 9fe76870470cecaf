"""What self-commitment cost: a day cleared as it was offered, and again without its must-run flags."""

from dataclasses import dataclass, replace

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import by_period_of
from market.case.offers import Offers
from market.case.participants import Status
from market.clearing import Clearing, clear_valid
from market.solver.kernel import best_responses

NODES = 60
"""The node limit of each clearing without some flags. A day has dozens of flags to remove one by one, so each
search is short, and its bounds report what it proved."""


def self_committed(case: Case) -> Array:
    """For each unit, whether it must run in any period."""
    return np.asarray(by_period_of(case).must_run.any(axis=1))


def without_flags(case: Case, chosen: Array) -> Case:
    """Return the case with the must-run status of the `chosen` units made economic, and nothing else
    changed."""
    units = list(case.units)
    series = dict(case.unit_series)
    for g in np.flatnonzero(chosen):
        name = units[g].name
        if units[g].must_run:
            units[g] = replace(units[g], must_run=False)
        if name in series and (status := series[name].status) is not None:
            series[name] = replace(series[name], status=np.where(status == Status.MUST_RUN, 0, status))
    return replace(case, units=tuple(units), unit_series=series)


def clear_without_flags(observed: Clearing, chosen: Array, nodes: int | None = None) -> Clearing:
    """Clear the day without the `chosen` units' must-run flags.

    The `observed` commitment is still feasible, and the search starts from it. It is kept if it is still
    within the gap.
    """
    case = without_flags(observed.case, chosen)
    effort = replace(observed.effort, nodes=min(observed.effort.nodes, nodes or observed.effort.nodes))
    return clear_valid(case, Offers.truthful(case), effort, start=observed.schedule.on)


@dataclass(frozen=True, eq=False)
class FlagCost:
    """What the flags of some units cost the system, given that all others keep theirs.

    Attributes:
        cost: the observed day's cost, less that of the cheapest schedule found without these flags.
            Demand bids count at their value, and shortages of reserve at their price.
        least, most: proven bounds on that difference between the two optimal schedules.
        energy: by participant, the MWh that it gives as observed, less those without these flags.
    """

    cost: float
    least: float
    most: float
    energy: Array


class FlagCosts:
    """The costs of the flags of single units or groups, on one `observed` day.

    Most flags cost nothing, since their units would run anyway. Removing more flags can only save more, so
    one clearing can show that for many units at once.
    """

    def __init__(self, observed: Clearing, chosen: Array) -> None:
        self.observed = observed
        self.known: dict[bytes, FlagCost] = {}
        self.harmless: list[tuple[Array, FlagCost]] = []
        """Groups whose flags together save nothing that could be told from the solver's gap."""
        self._screen(np.flatnonzero(chosen & ~self._gains_without_flag(chosen)))

    def of(self, chosen: Array) -> FlagCost:
        """Return the cost of the must-run flags of the `chosen` units together."""
        for group, together in self.harmless:
            if not (chosen & ~group).any():
                return FlagCost(0.0, 0.0, together.most, 0 * together.energy)
        if (key := chosen.tobytes()) not in self.known:
            self.known[key] = self._cleared(chosen)
        return self.known[key]

    def _gains_without_flag(self, chosen: Array) -> Array:
        """For each unit, whether its flag costs it more than the day's gap at convex hull prices.

        The flags of the other units are likely to cost the system nothing, and are tested together.
        """
        auction = self.observed.auction
        if (hull := self.observed.hull) is None:
            return np.zeros_like(chosen)
        earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
        free = replace(auction, case=without_flags(auction.case, chosen))
        flagged, unflagged = (best_responses(a.limits, a.costs, earnings).profit for a in (auction, free))
        return unflagged > flagged + max(self.observed.cost - self.observed.bound, 1e-4)

    def _screen(self, units: Array) -> None:
        if len(units) > 1:
            group = np.isin(np.arange(len(self.observed.case.units)), units)
            together = self.of(group)
            if together.least == 0:
                self.harmless.append((group, together))
            else:
                for half in np.array_split(units, 2):
                    self._screen(half)

    def _cleared(self, chosen: Array) -> FlagCost:
        observed = self.observed
        freed = clear_without_flags(observed, chosen, NODES)
        case = observed.case
        most = max(observed.solution.objective - freed.objective_bound, 0.0)
        if (freed.schedule.on >= observed.auction.limits.must_on).all():
            # This schedule meets the flags all the same, so whatever it saves is the search's luck.
            return FlagCost(0.0, 0.0, most, np.zeros(len(case.participants)))
        cost = max(observed.solution.objective - freed.solution.objective, 0.0)
        least = observed.objective_bound - freed.solution.objective
        change = observed.schedule.injection(case) - freed.schedule.injection(case)
        return FlagCost(
            cost=cost,
            least=min(least, cost) if least > 1e-6 else 0.0,
            most=max(most, cost),
            energy=change.sum(axis=1) * case.period_hours,
        )
