"""The menu: the other ways in which a unit could offer. Every search for deviations uses it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.actions import ActionSet
from agents.offer import Offer, unit_numbers, with_offers
from agents.plan import OWN_PLAN, PLAN_NAMES, named_plans
from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import AT_COST, Action, Mode, Offers


class Entry(NamedTuple):
    """An action and, if that needs one, the name of its plan."""

    action: Action = AT_COST
    plan: str = ""

    @property
    def label(self) -> str:
        return self.action.label if self.plan in ("", OWN_PLAN) else f"{self.action.label} {self.plan}"


BACK_TO_COST = 0
"""The number of the first entry of every menu."""


def entries_of(actions: ActionSet) -> tuple[Entry, ...]:
    """Back to cost; each plan in the modes that suit it; and the grids of the other actions."""
    plans = [Entry(Action(mode), name) for name, modes in PLAN_NAMES.items() for mode in modes]
    return (Entry(), *plans * actions.has_plans, *map(Entry, actions.grid))


@dataclass(frozen=True, eq=False)
class Deviation:
    """New offers for some of one player's units, by name, while all other offers stand.

    The screen of a `brief` one keeps near the present schedule, unless that curtails its plan.
    """

    offers: Mapping[str, Offer]
    brief: bool = False

    @cached_property
    def key(self) -> str:
        return fingerprint(self.offers)

    def unit(self, case: Case) -> int:
        """The first of its units, which tells whose deviation it is."""
        return unit_numbers(case)[next(iter(self.offers))]

    def applied(self, case: Case, standing: Offers) -> Offers:
        return with_offers(case, standing, self.offers)


def holding(case: Case, offers: Offers, units: Iterable[int]) -> Deviation:
    """The deviation by which these units come to offer as they do in `offers`."""
    return Deviation({case.units[g].name: Offer.among(offers, g) for g in units})


def back_to_cost(case: Case, standing: Offers, units: Iterable[int]) -> list[Deviation]:
    """The return of each of a player's `units` that has left the offer at cost, and of all together."""
    names = [case.units[g].name for g in units if standing.deviates[g]]
    groups = [[name] for name in names] + [names] * (len(names) > 1)
    return [Deviation(dict.fromkeys(group, Offer())) for group in groups]


class Menu:
    """One day's menu, with its plans made at one set of prices.

    Args:
        terms: any offers of that day, for the price of plans and the offer cap.
        price: commodity × period, as `Prices.of_positions` gives it.
        net_load: by settled period, the load less renewables, which says where the peak is.

    Attributes:
        offers: for each of the `entries`, the offers of a fleet in which every unit takes it.
    """

    def __init__(self, case: Case, terms: Offers, actions: ActionSet, price: Array, net_load: Array) -> None:
        self.case = case
        self.actions = actions
        self.entries = entries_of(actions)
        self.key = fingerprint(actions.spelt_out, price, net_load)
        plans = named_plans(case, price, net_load) if actions.has_plans else {}
        nothing = np.zeros(terms.on.shape)
        self.offers = tuple(
            terms.with_actions(
                [entry.action] * len(case.units),
                plans[entry.plan].on if entry.plan else nothing,
                plans[entry.plan].power if entry.plan else nothing,
            )
            for entry in self.entries
        )

    def deviation(self, units: Iterable[int], entry: int, brief: bool = False) -> Deviation:
        return Deviation(holding(self.case, self.offers[entry], units).offers, brief)

    def distinct_from(self, standing: Offers) -> Array:
        """Entry × unit: the operator would see another offer than the `standing` one, and than that of any
        earlier entry. Plans at different prices often coincide."""
        seen = [self._as_seen(offers) for offers in (standing, *self.offers)]
        return np.array(
            [
                np.all([(own != earlier).any(axis=1) for earlier in seen[:number]], axis=0)
                for number, own in enumerate(seen[1:], 1)
            ]
        )

    def _as_seen(self, offers: Offers) -> Array:
        """A row for each unit. While the rest of its capacity stays on offer at cost, a self-commitment
        states only its hours, and a self-schedule of the minimum output states no more than that."""
        shares = [getattr(offers, name) for name in Action._fields[1:]]
        if self.case.must_offer:
            return np.column_stack([offers.on, offers.at_floor(self.case).round(6), *shares])
        return np.column_stack([offers.on, offers.power, offers.mode == Mode.SELF_SCHEDULE, *shares])
