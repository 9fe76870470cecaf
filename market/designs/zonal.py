"""The zonal comparison: a zonal market with re-dispatch against a nodal market, over consecutive days.

Each auction starts from the state in which the previous nodal schedule ended.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.midnight import final_state, starting_from, with_store_targets
from market.case.participants import buyers
from market.clearing import Clearing, Effort, clear
from market.errors import InputError
from market.pricing import price
from market.pricing.accounts import earned, offered, rent, served
from market.pricing.prices import load_weights
from market.pricing.runs.zones import zonal_market
from market.settlement import settle


@dataclass(frozen=True, eq=False)
class Benchmark:
    """The results of the zonal and the nodal design on the same periods.

    Attributes:
        load: the MWh that load and buyers take in each period of the nodal schedule.
        price: the load-weighted `zonal` and `nodal` price in each period.
        payment: what consumers pay in each period: in the `zonal` market, for `re-dispatch`, at `nodal`
            prices, and in `uplift`, which is spread over each auction's load.
        profit: each participant's profit under each design, including re-dispatch or uplift.
        cost: the true production cost of the nodal schedule, in which both designs end.
    """

    case: Case
    load: Array
    price: dict[str, Array]
    payment: dict[str, Array]
    profit: dict[str, Array]
    cost: float
    gap: float
    scarcity: list[str]


def auction_edges(
    case: Case, date: datetime.date | None, days: int, together: int, periods: int | None
) -> list[int]:
    """Return the period at which each auction begins, and the one at which the last ends.

    The auctions cover `days` days from `date`, with `together` days in each. In a calendar these are local
    days. A case without a calendar repeats, and a single day may be cut to its first `periods`.
    """
    day = case.day_index(date)
    if periods is not None or not case.dates:
        length = (
            min(case.periods, case.periods_per_day) if periods is None else case.window(periods, date).periods
        )
        midnights = case.day_starts[day] + length * np.arange(days + 1)
    else:
        midnights = case.day_starts[day : day + days + 1]
    if len(midnights) <= days or (case.start and midnights[-1] > case.periods):
        left = len(case.dates) - day
        raise InputError(f"{case.name}: cannot keep {days} days; it has {left} from {date or case.start}")
    return [*midnights[:-1:together].tolist(), int(midnights[-1])]


def auctions(case: Case, edges: list[int], effort: Effort) -> Iterator[Clearing]:
    """Clear one auction from each of the `edges` to the next, each starting where the last one ended."""
    state = case.state
    for begin, end in pairwise(edges):
        index = np.arange(begin, end) % case.periods
        part = case.map_series(lambda series, index=index: series[..., index])  # type: ignore[misc]
        part = replace(part, start=case.date_of(begin), stores=case.stores_until(int(index.max()) + 1))
        clearing = clear(starting_from(with_store_targets(part), state), effort=effort)
        state = final_state(clearing.case, clearing.schedule)
        yield clearing


def measure(clearing: Clearing, markup: float, uplift: str) -> Benchmark:
    if not 0 <= markup < np.inf:
        raise InputError(f"the markup must be at least 0 (0.5 is 50%), not {markup}")
    case = clearing.case
    market = zonal_market(clearing)
    nodal = price(clearing, "mp")
    books = settle(clearing, nodal, uplift)
    moved = market.redispatch(markup)
    buys = buyers(case.participants)
    load = (
        served(clearing).sum(axis=0) - clearing.schedule.injection(case)[buys].sum(axis=0)
    ) * case.period_hours
    if (load <= 0).any():
        raise InputError(
            f"{case.name}: period {load.argmin() + 1} serves no load, so the cost per MWh of serving load "
            "is undefined"
        )
    weight = load_weights(case)
    return Benchmark(
        case=case,
        load=load,
        price={
            "zonal": np.average(market.price, axis=0, weights=weight),
            "nodal": np.average(nodal.energy, axis=0, weights=weight),
        },
        payment={
            "zonal": market.revenue[~buys].sum(axis=0) + market.rent,
            "re-dispatch": moved[~buys].sum(axis=0),
            "nodal": earned(clearing, nodal)[~buys].sum(axis=0) + rent(clearing, nodal),
            "uplift": books.uplift.sum() * load / load.sum(),
        },
        profit={
            "zonal": (market.revenue + moved - offered(clearing)).sum(axis=1),
            "nodal": books.profit + books.uplift,
        },
        cost=clearing.cost,
        gap=clearing.gap,
        scarcity=[f"{case.start}, {line}" if case.start else line for line in clearing.scarcity],
    )


def joined(parts: list[Benchmark]) -> Benchmark:
    first = parts[0]
    return Benchmark(
        case=first.case,
        load=np.concatenate([part.load for part in parts]),
        price={name: np.concatenate([part.price[name] for part in parts]) for name in first.price},
        payment={name: np.concatenate([part.payment[name] for part in parts]) for name in first.payment},
        profit={name: np.sum([part.profit[name] for part in parts], axis=0) for name in first.profit},
        cost=sum(part.cost for part in parts),
        gap=max(part.gap for part in parts),
        scarcity=[line for part in parts for line in part.scarcity],
    )
