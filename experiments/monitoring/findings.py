"""What the study found, as tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.monitoring.day import Row

_FLAGS = "must_run_hours hours_committed_anyway energy energy_economic profit loss profit_economic"
_FLAG_COSTS = "flag_cost flag_cost_least flag_cost_most"
COLUMNS = {
    "days": "market rule cost gap load price peak_price consumer_payment uplift loc must_run_energy",
    "prices": "market rule period price",
    "units": f"unit owner {_FLAGS} {_FLAG_COSTS}",
    "owners": f"owner units {_FLAGS} {_FLAG_COSTS}",
    "displaced": "by name displaced owner energy",
    "published": "unit owner self_committed energy energy_cleared revenue cost profit loss loc "
    "loc_if_economic periods_outside_offer",
    "fit": "rule load published_price price_bias price_error energy dispatch_error same_status",
}
"""By table, its columns after `date`."""

MARKETS = ("observed", "economic")


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """`docs/monitor.md` describes the columns. A day of a case without a calendar has its name as its `date`.

    Attributes:
        notes: what was assumed in reading, and what happened on single days.
        failed: by date, why a day is in none of the tables.
    """

    name: str
    days: pd.DataFrame
    prices: pd.DataFrame
    units: pd.DataFrame
    owners: pd.DataFrame
    displaced: pd.DataFrame
    published: pd.DataFrame
    fit: pd.DataFrame
    notes: tuple[str, ...]
    failed: Mapping[str, str]

    @property
    def rules(self) -> list[str]:
        """The names of the pricing rules that were studied."""
        return list(self.days["rule"].unique())

    def totals(self, date: str | None = None) -> dict[str, dict[str, Any]]:
        """Return the totals of all days, or of one `date`, for the markets "observed" and "economic".

        Each market has its production `cost`, the solver's lower `bound` on that cost, and under `rules` the
        prices and payments of each pricing rule.
        """
        days = self.days if date is None else self.days[self.days["date"] == date]
        totals: dict[str, dict[str, Any]] = {}
        for market in MARKETS:
            own = days[days["market"] == market]
            rules = {rule: _sums(own[own["rule"] == rule]) for rule in self.rules}
            first = own[own["rule"] == self.rules[0]]
            cost = float(first["cost"].sum())
            bound = cost - float((first["gap"] * first["cost"].abs().clip(lower=1)).sum())
            totals[market] = {"cost": cost, "bound": bound, "rules": rules}
        return totals

    def over_all_days(self, table: str) -> pd.DataFrame:
        """Sum the table "units" or "owners" over the days, with the costliest flags first.

        The column `displaced` names up to three participants that lost the most energy to those flags.
        """
        key = table.removesuffix("s")
        rows: pd.DataFrame = getattr(self, table)
        grouped = rows.groupby(key, sort=False)
        summed = grouped[f"{_FLAGS} {_FLAG_COSTS}".split()].sum(min_count=1)
        summed["days"] = grouped.size()
        summed["days_at_a_loss"] = (rows["loss"] > 0.005).groupby(rows[key]).sum()
        other = "owner" if table == "units" else "units"
        summed[other] = grouped[other].max()
        displaced = self.displaced[self.displaced["by"] == key].groupby(["name", "displaced"])["energy"].sum()
        most: dict[str, list[str]] = {}
        for name, participant in displaced.sort_values(ascending=False, kind="stable").index:
            most.setdefault(name, []).append(participant)
        summed["displaced"] = [", ".join(most.get(name, [])[:3]) for name in summed.index]
        return summed.sort_values(["flag_cost", "loss"], ascending=False, kind="stable")

    def document(self) -> dict[str, Any]:
        """Return what `unravel monitor --json` prints: everything but the prices by period."""
        days = [{"date": date, **self.totals(date)} for date in self.days["date"].unique()]
        lists = {name: _records(getattr(self, name)) for name in COLUMNS if name not in ("days", "prices")}
        return {
            "case": self.name,
            **self.totals(),
            "days": days,
            **lists,
            "notes": list(self.notes),
            "failed": dict(self.failed),
        }


def frames(rows: Mapping[str, Sequence[Row]]) -> dict[str, pd.DataFrame]:
    return {
        name: pd.DataFrame(list(rows.get(name, ())), columns=["date", *columns.split()])
        for name, columns in COLUMNS.items()
    }


def _sums(days: pd.DataFrame) -> dict[str, float]:
    return {
        "price": float(np.average(days["price"], weights=days["load"])),
        "peak_price": float(days["peak_price"].max()),
        **{name: float(days[name].sum()) for name in ("cost", "consumer_payment", "uplift", "loc")},
    }


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
