"""What can be told of every entry of a menu without a solver."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from market.case.arrays import Array
from market.case.offers import Mode, Offers
from market.case.schedule import unit_costs
from market.designs.counterfactual import Counterfactuals
from market.designs.day_ahead import Priced
from sim.deviations.menu import Menu
from sim.deviations.players import Ownership


class Prospects(NamedTuple):
    """Each array is entry × unit.

    Attributes:
        distinct: it is a deviation, and not the same as an earlier entry.
        open: it is distinct, and no proof rules out that it gains.
        gain: a guess at its gain, if no price moved.
        moved: the MWh by which it would change the unit's own output.
        sold: the MWh that its owner would then sell, on which a change of price acts.
    """

    distinct: Array
    open: Array
    gain: Array
    moved: Array
    sold: Array

    @classmethod
    def of_several(cls, days: Sequence["Prospects"]) -> "Prospects":
        """What is open on any of the days is open, with the prospects of its best one."""
        distinct, is_open, gain, moved, sold = map(np.array, zip(*days, strict=True))
        best = np.where(is_open, gain, -np.inf).argmax(axis=0)[None]
        on_best_day = (np.take_along_axis(array, best, axis=0)[0] for array in (gain, moved, sold))
        return cls(distinct.max(axis=0), is_open.max(axis=0), *on_best_day)

    @classmethod
    def expected(cls, profiles: Sequence["Prospects"], weights: Sequence[float]) -> "Prospects":
        """Against a lottery over the others' offers. What is open against any of them is open."""
        distinct, is_open, *amounts = map(np.array, zip(*profiles, strict=True))
        means = (np.tensordot(weights, array, axes=1) for array in amounts)
        return cls(distinct.max(axis=0), is_open.max(axis=0), *means)


def prospects_of(days: Counterfactuals, menu: Menu, ownership: Ownership, deviation_cost: Array) -> Prospects:
    day = days.day
    standing = days.clearing.offers
    hours = menu.case.period_hours
    distinct = menu.distinct_from(standing)
    ruled_out = np.array([days.cannot_gain(offers, ownership.stands_alone) for offers in menu.offers])
    gain, power = map(np.array, zip(*(_at_posted_prices(day, offers) for offers in menu.offers), strict=True))
    gain -= deviation_cost * (np.array([offers.deviates for offers in menu.offers], int) - standing.deviates)
    change = (power - day.clearing.schedule.power) * hours
    sold = ownership.pooled(day.books.energy.clip(min=0)) + change.sum(axis=2)
    return Prospects(distinct, distinct & ~ruled_out, gain, np.abs(change).sum(axis=2), sold.clip(min=0))


def _at_posted_prices(day: Priced, offers: Offers) -> tuple[Array, Array]:
    """By unit, what its plan would add to its income if no price moved, and its output then.

    A unit that offers at cost keeps the hours that the operator gave it. One that has a plan already owes
    its hours to that, and is taken to lose them.
    """
    clearing = day.clearing
    auction = clearing.auction
    schedule = clearing.schedule
    case = clearing.case
    earnings = auction.coupling.earnings(day.prices.of_positions(case))
    no_reserve = np.zeros_like(schedule.reserve)

    def profit(on: Array, power: Array) -> Array:
        cost = unit_costs(auction.true_limits, auction.true_costs, on, power, no_reserve).sum(axis=1)
        return earnings.revenue(on, power, no_reserve) - cost

    has_plan = offers.mode != Mode.ECONOMIC
    replanned = has_plan & (clearing.offers.mode != Mode.ECONOMIC)
    kept = schedule.on & (offers.on | ~replanned[:, None])
    # In the hours that a self-commitment adds, the operator dispatches the unit much as it planned.
    power = np.where(kept, np.maximum(schedule.power, offers.at_floor(case)), offers.power)
    gain = profit(kept | offers.on, power) - profit(schedule.on, schedule.power)
    made_whole = day.books.shortfall[: len(gain)] * ((clearing.offers.mode != Mode.ECONOMIC) & ~has_plan)
    return gain + made_whole - day.books.uplift[: len(gain)] * has_plan, power
