"""Table 1 of Stevens, O'Neill and Papavasiliou, on PGLib-UC's FERC days.

The paper's model has no reserve, so the cases' requirement is left out unless it is asked for. `aic` is
shown both as Definition 3 reads and with the units' minimum kept, which is what its figures resemble.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from experiments.papers.checks import Check
from experiments.papers.pglib import PERIODS
from experiments.text import table
from market import Effort, clear, price, read_case, settle
from market.arrays import Array
from market.settlement.standing import convex, may_stay_off

RULES = ("mp", "chp", "mmwp-elmp", "aic", "aic:minimum=no")
PUBLISHED = {
    "dispatch cost": (29_780_000,) * 4,
    "mean price": (28.8, 28.7, 28.9, 29.0),
    "suppliers with LOC, %": (3.4, 1.8, 9.5, 6.8),
    "LOC per such supplier": (628, 19, 94, 570),
    "consumer surplus, %": (0, 0, -0.3, -0.7),
    "LOC": (37_576, 323, 14_217, 48_029),
    "LOC, convex": (0, 67, 79, 38),
    "LOC, non-convex": (37_576, 257, 14_137, 47_991),
    "shortfall": (669, 19, 0, 0),
}
NOTICEABLE = 0.01


@dataclass(frozen=True, eq=False)
class Day:
    """Attributes:
    measures: the rows of `PUBLISHED` × rule.
    loc: rule × supplier.
    unproven: the gap in money. The LOC of every rule may be too high by about so much.
    idle_cost: that of units which, within the gap, are on and supply nothing. No price can cover it.
    """

    name: str
    measures: Array
    loc: Array
    gap: float
    unproven: float
    idle_cost: float


def ferc_day(name: str, effort: Effort, reserve: bool) -> Day:
    case = read_case(f"pglib:{name}").window(PERIODS)
    day = clear(case if reserve else replace(case, products=()), effort=effort)
    is_convex, free = convex(day.case), may_stay_off(day.case)
    columns, locs, payments = [], [], []
    for rule in RULES:
        prices = price(day, rule)
        books = settle(day, prices)
        some = books.loc[books.loc > NOTICEABLE]
        payments.append(books.consumer_payment)
        locs.append(books.loc)
        columns.append(
            [
                day.cost,
                prices.energy.mean(),
                100 * len(some) / len(books.loc),
                some.sum() / max(len(some), 1),
                100 * (1 - payments[-1] / payments[0]),
                books.total_loc,
                books.loc[is_convex].sum(),
                books.loc[~is_convex].sum(),
                # The paper counts only the shortfall that is also a lost opportunity (its note 5).
                books.shortfall[free].sum(),
            ]
        )
    idle = np.flatnonzero((day.schedule.power + day.schedule.reserve.sum(axis=1)).max(axis=1) < 1e-9)
    idle_cost = float((books.cost * free)[idle].sum())
    return Day(name, np.array(columns).T, np.array(locs), day.gap, day.cost - day.bound, idle_cost)


def ferc_table(days: Sequence[Day]) -> str:
    """The LOC of each day, then the paper's table."""
    measures, loc = np.array([day.measures for day in days]), list(PUBLISHED).index("LOC")
    by_day = [
        [day.name, _shown(day.measures[0, 0]), f"{day.gap:.1e}", *map(_shown, day.measures[loc])]
        for day in days
    ]
    rows = []
    for row, (measure, published) in enumerate(PUBLISHED.items()):
        rows.append([measure, "published", *map(_shown, (*published, published[-1]))])
        rows.append(["", "ours", *map(_shown, measures[:, row].mean(axis=0))])
        if measure in ("LOC", "shortfall"):
            rows.append(["", "median day", *map(_shown, np.median(measures[:, row], axis=0))])
    gaps = [day.gap for day in days]
    return (
        f"LOC by day\n{table(['day', 'cost', 'gap', *RULES], by_day)}\n\n"
        f"Means over {len(days)} days\n{table(['', '', *RULES], rows, text_columns=2)}\n"
        f"The proven gap is {np.mean(gaps):.1e} on average and at most {max(gaps):.1e}, so up to "
        f"{np.mean([day.unproven for day in days]):,.0f} of chp's mean LOC may be due to it."
    )


def ferc_checks(days: Sequence[Day]) -> list[Check]:
    """The paper's days are not ours, so its figures are no test. What it proves of every day is."""
    every = np.array([day.measures for day in days])
    of = dict(zip(PUBLISHED, every.transpose(1, 0, 2), strict=True))
    noise = 1e-7 * of["dispatch cost"][:, 0]
    shortfall = of["shortfall"] - np.array([[day.idle_cost] for day in days])
    mp, chp, mmwp, *aic = range(len(RULES))
    return [
        Check("Table 1", f"days on which {what}", 0, (excess > noise).sum())
        for what, excess in (
            ("chp has not the least LOC", of["LOC"][:, chp] - of["LOC"].min(axis=1)),
            ("a convex supplier has LOC under mp", of["LOC, convex"][:, mp]),
            ("one who supplies loses under mmwp-elmp", shortfall[:, mmwp]),
            ("one who supplies loses under aic", shortfall[:, aic].max(axis=1)),
        )
    ]


def _shown(value: float) -> str:
    return f"{round(value, 1) + 0.0:,.1f}" if abs(value) < 100 else f"{value:,.0f}"
