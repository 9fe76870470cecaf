"""Yearly and monthly totals from a sample of dates."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.analysis.measures import MEASURES, possible_range
from experiments.analysis.replicates import Replicates
from experiments.analysis.totals.comparison import Comparison, comparisons
from experiments.results.reader import Tables
from market.errors import InputError

_ADDITIVE = ("$/day", "MWh/day", "h/day")
_NOT_NEGATIVE = ("self_scheduled_energy", "displacing_energy", "self_scheduling_days")


def amounts(comparison: Comparison, rule: str) -> pd.DataFrame:
    """By seed and day, the measures that can be added up over days."""
    own = comparison.own[rule]
    truthful = comparison.truthful[rule]
    names = [name for name, measure in MEASURES.items() if measure.unit in _ADDITIVE and name in own]
    return own[names].assign(
        # A run must not look cheaper for leaving a worse state behind.
        extra_cost=own["true_cost"] + own.get("cost_left", 0.0) - truthful["true_cost"],
        extra_payment=own["consumer_payment"] - truthful["consumer_payment"],
        self_scheduled_energy=own["self_scheduled_share"] * own["energy"],
        displacing_energy=own["displacing_share"] * own["energy"],
        self_scheduling_days=(own["self_scheduled_share"] > 1e-9).astype(float),
    )


def year_frame(results: Tables, by: str | None = None) -> pd.DataFrame:
    if by not in (None, "month"):
        raise InputError(f"a year is broken down by 'month', not by {by!r}")
    found = comparisons(results)
    if not all(comparison.month_days for comparison in found):
        raise InputError(
            f"{results.folder}: its days are not a sample of a calendar, so they give no yearly totals; "
            "run the study with --dates, or see summary() for the mean day"
        )
    if by is None:
        frames = [totals(comparison, rule) for comparison in found for rule in comparison.own]
    else:
        frames = [
            frame for comparison in found for rule in comparison.own for frame in by_month(comparison, rule)
        ]
    return pd.concat(frames, ignore_index=True)


def totals(comparison: Comparison, rule: str) -> pd.DataFrame:
    """A row for each measure, with its change from the first rule."""
    own = amounts(comparison, rule)
    first = amounts(comparison, comparison.first)
    level = comparison.total(own)
    change = comparison.total(own - first, own, first)
    least = [0.0 if name in _NOT_NEGATIVE else possible_range(name)[0] for name in own]
    most = [comparison.span if name == "self_scheduling_days" else np.inf for name in own]
    columns = {
        "measure": own.columns,
        "total": level.mean,
        "low": np.maximum(level.low, np.minimum(least, level.mean)),
        "high": np.minimum(level.high, most),
        "change": change.mean,
        "change_low": change.low,
        "change_high": change.high,
        "dates": level.size,
        "days": comparison.span,
    }
    return pd.DataFrame(comparison.keys_of(rule) | columns)


def by_month(comparison: Comparison, rule: str) -> Iterator[pd.DataFrame]:
    """Each month is estimated from its own dates. One without any has NaN."""
    assert comparison.month_days is not None and comparison.replicates.days_each
    days = comparison.own[comparison.first]
    place = days.index.get_level_values("day") // comparison.replicates.days_each
    month_of = days["date"].groupby(place).transform("first").map(lambda date: date.month)
    population = comparison.replicates.population
    for month, length in enumerate(comparison.month_days, start=1):
        if not length:
            continue
        chosen = (month_of == month).to_numpy()
        if chosen.any():
            part = replace(
                comparison,
                own={name: rows[chosen] for name, rows in comparison.own.items()},
                truthful={name: rows[chosen] for name, rows in comparison.truthful.items()},
                replicates=Replicates(
                    comparison.replicates.days_each,
                    population and round(population * length / comparison.span),
                ),
                month_days=(length,),
            )
            frame = totals(part, rule)
        else:
            unknown = dict.fromkeys(("total", "low", "high", "change", "change_low", "change_high"), np.nan)
            frame = totals(comparison, rule).assign(**unknown, dates=0, days=round(length))
        frame.insert(frame.columns.get_loc("measure"), "month", month)
        yield frame
