"""One day, set up as in the paper, under each rule."""

from dataclasses import dataclass, replace

import numpy as np

from experiments.papers.ferc import published
from experiments.papers.ferc.loose import loose_aic, loose_mmwp_elmp
from experiments.papers.pglib import PERIODS
from market import Case, Clearing, Prices, price, read_case, settle
from market.case.arrays import Array
from market.settlement.standing import convex, may_stay_off

RULES = ("mp", "chp", "mmwp-elmp", "mmwp-elmp, loose", "aic", "aic, loose", "aic:minimum=no")
NOTICEABLE = 0.01


@dataclass(frozen=True, eq=False)
class Day:
    """Attributes:
    measures: for each row of Table 1, by rule.
    loc: rule × supplier.
    unproven: the gap in money. The LOC of every rule may be too high by about so much.
    idle_cost: that of units which, within the gap, are on and supply nothing. No price can cover it.
    """

    name: str
    measures: dict[str, Array]
    loc: Array
    gap: float
    unproven: float
    idle_cost: float


def paper_case(name: str, reserve: bool = False) -> Case:
    """The first 24 periods, with all that the renewables can give taken off the load, and no reserve."""
    case = read_case(f"pglib:{name}").window(PERIODS)
    net_load = case.demand - sum(plant.maximum for plant in case.renewables)
    return replace(case, name=name, demand=net_load, renewables=(), products=case.products if reserve else ())


def prices_under(day: Clearing, rule: str) -> Prices:
    """A `loose` rule is priced as near as we know to the way of the paper."""
    if rule == "aic, loose":
        return loose_aic(day, published.BINARY_MARGIN.get(day.case.name, 0.0))
    if rule == "mmwp-elmp, loose":
        return loose_mmwp_elmp(day)
    return price(day, rule)


def measured(day: Clearing) -> Day:
    prices = [prices_under(day, rule) for rule in RULES]
    books = [settle(day, each) for each in prices]
    loc = np.array([each.loc for each in books])
    payment = np.array([each.consumer_payment for each in books])
    noticed = loc > NOTICEABLE
    is_convex = convex(day.case)
    free = may_stay_off(day.case)
    measures = {
        "dispatch cost": np.full(len(RULES), day.cost),
        "mean price": np.array([each.energy.mean() for each in prices]),
        "suppliers with LOC, %": 100 * noticed.mean(axis=1),
        "LOC per such supplier": (loc * noticed).sum(axis=1) / np.maximum(noticed.sum(axis=1), 1),
        "consumer surplus, %": 100 * (1 - payment / payment[0]),
        "LOC": np.array([each.total_loc for each in books]),
        "LOC, convex": loc[:, is_convex].sum(axis=1),
        "LOC, non-convex": loc[:, ~is_convex].sum(axis=1),
        # The paper counts only the shortfall that is also a lost opportunity (its note 5).
        "shortfall": np.array([each.shortfall[free].sum() for each in books]),
    }
    idle = np.flatnonzero((day.schedule.power + day.schedule.reserve.sum(axis=1)).max(axis=1) < 1e-9)
    idle_cost = float((books[0].cost * free)[idle].sum())
    return Day(day.case.name, measures, loc, day.gap, day.cost - day.bound, idle_cost)
