"""Whether a settlement's side payments can be financed (Madani and Papavasiliou, §III)."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.participants import buyers
from market.settlement.books import Settlement


@dataclass(frozen=True, eq=False)
class Verdict:
    """Attributes:
    side_payments, contributions: by participant. Nobody contributes more than it gains at the prices.
    load_contribution, network_contribution: those of the inelastic load and of the congestion rent.
    deficit: what is left unfinanced of the side payments and the network's shortfall.
    non_confiscatory: no participant is left with a loss.
    revenue_adequate: it is non-confiscatory, and there is no deficit.
    """

    side_payments: Array
    contributions: Array
    load_contribution: float
    network_contribution: float
    deficit: float
    non_confiscatory: bool
    revenue_adequate: bool


def verdict(books: Settlement) -> Verdict:
    """Consumers contribute first, as in the books: the inelastic load, which values energy at the price
    cap, then buyers. What they cannot bear is asked of sellers and the network. Each group shares in
    proportion to surplus."""
    buys = buyers(books.case.participants)
    side_payments = books.uplift.clip(min=0)
    charged = (-books.uplift).clip(min=0)
    load_pays = books.consumer_payment + books.revenue[buys].sum() - books.uplift.sum()
    load_surplus = max(books.case.price_cap * max(books.energy.sum(), 0.0) - load_pays, 0.0)
    room = np.append(books.profit - charged, [load_surplus, books.congestion_rent - books.link_cost]).clip(
        min=0
    )
    group = np.append(np.where(buys, 1, 2), [0, 2])
    given = np.zeros(len(room))
    deficit = float(books.uplift.sum()) + books.network_shortfall
    for turn in range(3):
        own = room * (group == turn)
        taken = float(np.clip(deficit, 0, own.sum()))
        given = given + own * taken / (own.sum() or 1.0)
        deficit = deficit - taken
    whole = bool((books.profit + books.uplift >= -break_even_margin(books)).all())
    return Verdict(
        side_payments=side_payments,
        contributions=given[:-2] + charged,
        load_contribution=float(given[-2]),
        network_contribution=float(given[-1]),
        deficit=max(deficit, 0.0),
        non_confiscatory=whole,
        revenue_adequate=whole and deficit < 0.005,
    )


def break_even_margin(books: Settlement) -> Array:
    """By participant, the profit that counts as none. The ε of a pricing run leaves about so much."""
    return 0.005 + 1e-5 * np.abs(books.cost)
