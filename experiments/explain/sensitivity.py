"""How a period's prices move with each offer, while the schedule stays as it is.

Prices are piecewise linear in the offers. So a small change of one offer, priced again under the same rule,
measures that offer's part in the price. This needs no knowledge of the rule, and holds for a user's own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.fleet import Costs
from market.clearing import Clearing
from market.clearing.dispatch import dispatch
from market.errors import SolverError
from market.pricing import Rule, price

CAP = -1
FLOOR = -2
SHORTAGE = -3
"""These stand beside the participants' numbers for the operator's own prices: of unserved load, of surplus,
and of missing reserve."""

ENERGY = "energy"
OTHER_PERIODS = "energy in other periods"
ALL_PERIODS = "energy in all periods"
FIXED = "fixed costs"
RESERVE = "reserve"

STEP = 0.01
"""Per MWh. Fixed costs are moved by a tenth of it, as a share of themselves."""

NOTICEABLE = 0.01
"""A price that moves by less than this share of the step does not move."""


class Change(NamedTuple):
    """One `part` of the offer of the participant with the number `who`; for reserve, of one `product`."""

    who: int
    part: str = ENERGY
    product: int = 0


def no_load(costs: Costs, minimum: Array) -> Array:
    """Unit × period: what the first marginal cost leaves unexplained of the cost at minimum output."""
    return np.asarray((costs.on - costs.slope[:, 0] * minimum).clip(min=0))


class Sensitivity:
    """Of the prices in one `period`, counted from 0."""

    def __init__(self, clearing: Clearing, rule: Rule, period: int) -> None:
        self.clearing = clearing
        self.rule = rule
        self.period = period
        self._known: dict[tuple[tuple[Change, float], ...], Array] = {}
        self.prices = self._prices({})

    def weights(self, changes: Sequence[Change], step: float = STEP) -> Array:
        """By bus, the price's rise for each 1 by which these offers rise together. For fixed costs it is the
        rise if they doubled at that rate, which is their part of the price."""
        return np.asarray((self._prices(dict.fromkeys(changes, step)) - self.prices) / step)

    def drivers(self, candidates: Sequence[Change], bus: int, most: int) -> Iterator[list[Change]]:
        """The smallest groups of offers that move the price at a bus, found by halving the candidates.

        A group has several members where offers are tied, so that each would give way to the other.
        """
        left = list(candidates)
        for _ in range(most):
            if not left or not self._moves(left, bus):
                return
            group = self._smallest([], left, bus)
            yield group
            left = [change for change in left if change not in group]

    def _smallest(self, kept: list[Change], rest: list[Change], bus: int) -> list[Change]:
        """A least part of `rest` that, with `kept`, still moves the price (Junker's QuickXplain)."""
        if kept and self._moves(kept, bus):
            return []
        if len(rest) <= 1:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        from_second = self._smallest(kept + first, second, bus)
        return self._smallest(kept + from_second, first, bus) + from_second

    def _moves(self, changes: Sequence[Change], bus: int) -> bool:
        # Each participant has a step of its own, so that the effects of two cannot cancel.
        steps = {change: STEP * (1 + change.who * 0.618034 % 1) for change in changes}
        return bool(abs(self._prices(steps)[bus] - self.prices[bus]) > NOTICEABLE * STEP)

    def _prices(self, steps: Mapping[Change, float]) -> Array:
        key = tuple(sorted(steps.items()))
        if key not in self._known:
            self._known[key] = price(self._with(steps), self.rule).energy[:, self.period]
        return self._known[key]

    def _with(self, steps: Mapping[Change, float]) -> Clearing:
        """The clearing's own schedule, with the duals of its dispatch under the changed offers."""
        clearing = self.clearing
        auction = replace(clearing.auction, case=self._others_changed(steps))
        vars(auction)["costs"] = self._units_changed(steps)
        solution = dispatch(auction, clearing.solution.rows, clearing.schedule.on, clearing.accepted)
        if solution is None:
            raise SolverError(f"{clearing.case.name}: the cleared commitment could not be dispatched again")
        solution = replace(solution, x=clearing.solution.x)
        return replace(
            clearing, auction=auction, solution=solution, hull=None, near=clearing.hull or clearing.near
        )

    def _when(self, part: str) -> Array:
        now = np.arange(self.clearing.case.periods) == self.period
        return np.where(now, part in (ENERGY, ALL_PERIODS), part in (OTHER_PERIODS, ALL_PERIODS))

    def _units_changed(self, steps: Mapping[Change, float]) -> Costs:
        old = self.clearing.auction.costs
        hours = self.clearing.case.period_hours
        minimum = self.clearing.auction.limits.minimum
        on, slope, start, reserve = (array.copy() for array in (old.on, old.slope, old.start, old.reserve))
        for (g, part, product), step in steps.items():
            if not 0 <= g < len(on):
                continue
            slope[g] += step * hours * self._when(part)
            on[g] += step * hours * self._when(part) * minimum[g]
            if part == FIXED:
                on[g] += step / 10 * no_load(old, minimum)[g]
                start[g] += step / 10 * old.start[g]
            if part == RESERVE:
                reserve[g, product] += step * hours
        return old._replace(on=on, slope=slope, start=start, reserve=reserve)

    def _others_changed(self, steps: Mapping[Change, float]) -> Case:
        """A renewable, a store and a block each have one price for all periods."""
        case = self.clearing.case
        energy = {change.who: step for change, step in steps.items() if change.part == ENERGY}
        changed: dict[str, Any] = {}
        first = len(case.units)
        for kind, name in (
            ("renewables", "cost"),
            ("stores", "cost"),
            ("bids", "price"),
            ("blocks", "price"),
        ):
            when = self._when(ENERGY) if kind == "bids" else 1.0
            changed[kind] = tuple(
                replace(one, **{name: getattr(one, name) + energy[who] * when}) if who in energy else one
                for who, one in enumerate(getattr(case, kind), start=first)
            )
            first += len(changed[kind])
        shortage = energy.get(SHORTAGE, 0.0)
        products = [
            replace(
                product,
                demand_curve=tuple(replace(s, price=s.price + shortage) for s in product.demand_curve),
            )
            for product in case.products
        ]
        return replace(
            case,
            **changed,
            products=tuple(products),
            price_cap=case.price_cap + energy.get(CAP, 0.0),
            price_floor=case.price_floor + energy.get(FLOOR, 0.0),
            reserve_shortage_price=case.reserve_shortage_price + shortage,
        )
