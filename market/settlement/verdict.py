"""Whether a settlement's side payments can be financed (Madani and Papavasiliou, §III)."""

from dataclasses import dataclass

import numpy as np

from market.case.arrays import Array
from market.case.participants import buyers
from market.settlement.books import Settlement


@dataclass(frozen=True, eq=False)
class Verdict:
    """Whether a settlement's side payments can be financed, and by whom. Amounts are in the case's currency.

    Attributes:
        side_payments: the uplift that each participant receives.
        contributions: what each participant would contribute. Nobody contributes more than its surplus at the
            prices.
        load_contribution, network_contribution: what the inelastic load and the congestion rent contribute.
        deficit: the part of the side payments and of the network's shortfall that is left unfinanced.
        non_confiscatory: whether no participant is left with a loss after uplift.
        revenue_adequate: whether the settlement is non-confiscatory and has no deficit.
    """

    side_payments: Array
    contributions: Array
    load_contribution: float
    network_contribution: float
    deficit: float
    non_confiscatory: bool
    revenue_adequate: bool


def verdict(books: Settlement) -> Verdict:
    """Test whether a settlement's side payments can be financed from the surplus that its prices leave.

    The test is that of Madani and Papavasiliou, §III. Consumers contribute first, as they do in the
    settlement: the inelastic load, which values energy at the price cap, and then the buyers. Sellers and the
    network are asked for what consumers cannot bear. Within each group, contributions are in proportion to
    surplus.

    Args:
        books: the result of `settle`.

    Returns:
        A `Verdict`. Its `non_confiscatory` is true if nobody is left with a loss, and `revenue_adequate` is
            true if, in addition, there is no `deficit`. Its `side_payments` and `contributions` are by
            participant.
    """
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
    """For each participant, the largest profit or loss that still counts as breaking even.

    The ε of a pricing run leaves profits of about this size.
    """
    return 0.005 + 1e-5 * np.abs(books.cost)
