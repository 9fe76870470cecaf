"""Our days beside the paper's Tables C.3 and 1."""

from collections.abc import Sequence

import numpy as np

from experiments.papers.checks import Check
from experiments.papers.ferc import published
from experiments.papers.ferc.days import RULES, Day
from experiments.text import table
from market.case.arrays import Array


def by_day_table(days: Sequence[Day]) -> str:
    """Each day's LOC, with the paper's above it where it has that day."""
    rows = []
    for day in days:
        label = short_name(day.name)
        if day.name in published.LOC:
            rows.append([label, "published", "", "", *(shown(published.loc(day.name, r)) for r in RULES)])
            label = ""
        cost = shown(day.measures["dispatch cost"][0])
        rows.append([label, "ours", cost, f"{day.gap:.1e}", *map(shown, day.measures["LOC"])])
    ratios = [
        day.measures["LOC"] / [published.loc(day.name, rule) for rule in RULES]
        for day in days
        if day.name in published.LOC
    ]
    if ratios:
        rows.append(["median", "ours / published", "", "", *(f"{r:.2f}" for r in np.median(ratios, axis=0))])
    return (
        f"LOC by day (Table C.3)\n{table(['day', '', 'cost', 'gap', *RULES], rows, text_columns=2)}\n"
        "A loose rule prices our schedule on PGLib-UC's own formulation, which is looser than ours."
    )


def means_table(days: Sequence[Day]) -> str:
    """The paper's means are shown only beside those of the same days."""
    same_days = {day.name for day in days} == set(published.LOC)
    rows = []
    for measure, printed in published.MEANS.items():
        ours = _of(days, measure)
        rows.append([measure, "ours", *map(shown, ours.mean(axis=0))])
        if same_days:
            rows.append(["", "published", *(shown(printed[published.column(rule)]) for rule in RULES)])
    gaps = [day.gap for day in days]
    return (
        f"Means over {len(days)} days (Table 1)\n{table(['', '', *RULES], rows, text_columns=2)}\n"
        f"The proven gap is {np.mean(gaps):.1e} on average and at most {max(gaps):.1e}, so up to "
        f"{np.mean([day.unproven for day in days]):,.0f} of chp's mean LOC may be due to it."
    )


def checks(days: Sequence[Day]) -> list[Check]:
    """The paper's schedules are not ours, so its LOC is no test. What it proves of every day is."""
    cost = _of(days, "dispatch cost")[:, 0]
    loc = _of(days, "LOC")
    shortfall = _of(days, "shortfall") - np.array([[day.idle_cost] for day in days])
    excesses = {
        "chp has not the least LOC": loc[:, RULES.index("chp")] - loc.min(axis=1),
        "a convex supplier has LOC under mp": _of(days, "LOC, convex")[:, RULES.index("mp")],
    }
    for rule in ("mmwp-elmp", "aic"):
        variants = [variant.startswith(rule) for variant in RULES]
        excesses[f"one who supplies loses under {rule}"] = shortfall[:, variants].max(axis=1)
    return [
        Check("Table 1", f"days on which {what}", 0, (excess > 1e-7 * cost).sum())
        for what, excess in excesses.items()
    ]


def _of(days: Sequence[Day], measure: str) -> Array:
    """Day × rule."""
    return np.array([day.measures[measure] for day in days])


def short_name(day: str) -> str:
    return day.split("/")[-1]


def shown(value: float) -> str:
    return f"{round(value, 1) + 0.0:,.1f}" if abs(value) < 100 else f"{value:,.0f}"
