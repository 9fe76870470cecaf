"""Whether the paper's LOC lies within ours, day by day."""

from collections.abc import Sequence

import numpy as np

from experiments.papers.ferc import published
from experiments.papers.ferc.schedules import NEAR
from experiments.papers.ferc.spread import RULES, Spread
from experiments.papers.ferc.tables import short_name
from experiments.text import table
from market.case.arrays import Array

ALIKE = 0.1
"""Share by which `aic`'s LOC may differ from `mp`'s and count as alike."""


def schedules_table(spreads: Sequence[Spread]) -> str:
    rows = []
    for spread in spreads:
        cells = [cell for rule in RULES for cell in _beside_paper(spread, rule)]
        rows.append([short_name(spread.name), str(len(spread.cost)), f"{np.ptp(spread.cost):,.0f}", *cells])
    header = ["day", "schedules", "cost range", *(cell for rule in RULES for cell in (rule, "published", ""))]
    return (
        f"LOC over schedules within {NEAR:g} of the cheapest\n{table(header, rows)}\n"
        f"The schedules are a sample, so the true ranges are wider.\n{_likeness(spreads)}"
    )


def place(figure: float, ours: Array) -> str:
    """Of a figure that was rounded to a whole amount."""
    if figure < ours.min() - 0.5:
        return "below"
    return "above" if figure > ours.max() + 0.5 else "within"


def _beside_paper(spread: Spread, rule: str) -> list[str]:
    ours = spread.loc[rule]
    span = f"{ours.min():,.0f} to {ours.max():,.0f}"
    if spread.name not in published.LOC:
        return [span, "", ""]
    figure = published.loc(spread.name, rule)
    return [span, f"{figure:,}", place(figure, ours)]


def _likeness(spreads: Sequence[Spread]) -> str:
    """`aic` moves prices only as far as it must to cover the shortfall that `mp` leaves."""
    marginal = np.concatenate([spread.loc["mp"] for spread in spreads])
    average = np.concatenate([spread.loc["aic"] for spread in spreads])
    shortfall = np.concatenate([spread.shortfall for spread in spreads])
    groups = {
        f"more than {ALIKE:.0%} below": average < (1 - ALIKE) * marginal,
        f"within {ALIKE:.0%} of": np.abs(average - marginal) <= ALIKE * marginal,
        f"more than {ALIKE:.0%} above": average > (1 + ALIKE) * marginal,
    }
    return "\n".join(
        f"aic's LOC is {words} mp's on {chosen.sum()} of them; "
        f"mp's median shortfall there is {np.median(shortfall[chosen]):,.0f}."
        for words, chosen in groups.items()
        if chosen.any()
    )


def choices_table(spreads: Sequence[Spread]) -> str:
    loc = np.array([list(spread.choices.values()) for spread in spreads])
    labels = [*(short_name(spread.name) for spread in spreads), "mean"]
    rows = [
        [label, *(f"{value:,.0f}" for value in values)]
        for label, values in zip(labels, [*loc, loc.mean(axis=0)], strict=True)
    ]
    return (
        f"aic's LOC on our schedule, with one choice changed\n{table(['day', *spreads[0].choices], rows)}\n"
        "The ties are the optimal duals at which some hour's price is greatest or least.\n"
        f"B frees the shut-downs; the paper's mean of eleven days is {published.OPTION_B_LOC:,}."
    )
