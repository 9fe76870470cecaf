"""The study in words and in tables of text, for the terminal and the page alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import fill

import numpy as np
import pandas as pd

from experiments import text
from experiments.analysis.brief.words import counted, rule_name, rule_title
from experiments.monitoring.findings import MARKETS, Tables

CAUTIONS = (
    "Offers are not costs. A unit may offer above its cost, or far below it in order to run, and every cost, "
    "profit and loss here is as offered.",
    "Some units must run for reasons that no offer shows: a steam host, a river's flow, a test, a fuel "
    "contract, a start that takes longer than a day, or the grid's security. A flag that cost money here "
    "need not have been a mistake.",
    "Each day is cleared on its own, so a unit that stays on today to avoid a start tomorrow gets no credit "
    "for it.",
)


@dataclass(frozen=True)
class Listing:
    """A table of text. The first `text_columns` hold words, and the others numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    caption: str = ""
    text_columns: int = 1


def _whole(amount: float) -> str:
    return f"{round(amount) + 0:,}" if np.isfinite(amount) else ""


def _share(part: float, whole: float, sign: str = "") -> str:
    """Nothing where the `whole` is shown as 0."""
    return f"{round(100 * part / abs(whole), 1) + 0.0:{sign}.1f}%" if abs(whole) >= 0.5 else ""


def lead(found: Tables) -> str:
    """The answer in a sentence or two."""
    observed, economic = (found.totals()[market] for market in MARKETS)
    days = counted(found.days["date"].nunique(), "day")
    if found.units.empty:
        return (
            f"None of the chosen units had a must-run flag in the {days} studied, so there is nothing to "
            "remove."
        )
    saving = observed["cost"] - economic["cost"]
    least, most = observed["bound"] - economic["cost"], observed["cost"] - economic["bound"]
    units = counted(found.units["unit"].nunique(), "unit")
    if least <= 0.005 and saving >= 0:
        return (
            f"The self-commitment of {units} cost too little to tell apart from the solver's optimality "
            f"gap: at most ${_whole(most)} in {days}."
        )
    proven = f" Allowing for the solver's optimality gap, it is between ${_whole(least)} and ${_whole(most)}."
    proven *= most - least >= 1
    share = _share(saving, economic["cost"])
    return (
        f"The self-commitment of {units} cost ${_whole(saving)} in {days}"
        f"{f', which is {share} of the cost without it' if share else ''}.{proven}"
    )


def by_day(found: Tables) -> Listing:
    dates = list(found.days["date"].unique())
    rule = found.rules[0]
    rows = []
    for date in [*dates, None] if len(dates) > 1 else dates:
        observed, economic = (found.totals(date)[market] for market in MARKETS)
        units = found.units if date is None else found.units[found.units["date"] == date]
        saving = observed["cost"] - economic["cost"]
        rows.append(
            [
                date or "All days",
                *map(_whole, (observed["cost"], economic["cost"], saving)),
                _share(saving, economic["cost"]),
                *(f"{market['rules'][rule]['price']:,.2f}" for market in (observed, economic)),
                f"{len(units):,}",
                f"{(units['hours_committed_anyway'] == units['must_run_hours']).sum():,}",
                f"{(units['loss'] > 0.005).sum():,}",
            ]
        )
    header = ["Day", "Observed", "Economic", "Extra", "Extra %", "Price", "Economic price"]
    caption = (
        "Observed is the cost of the day as it was offered, and economic its cost with the must-run flags "
        f"removed. Prices are per MWh under {rule_name(rule)}, weighted by load. The last three columns "
        "count the self-committed units: all, those that the economic clearing commits in all their must-run "
        "hours, and those that made a loss."
    )
    return Listing("Cost by day", [*header, "Units", "Run anyway", "At a loss"], rows, caption)


def by_rule(found: Tables) -> Listing:
    totals = found.totals()
    rows = []
    for rule in found.rules:
        observed, economic = (totals[market]["rules"][rule] for market in MARKETS)
        sums = ("consumer_payment", "uplift", "loc")
        for market, own in zip(MARKETS, (observed, economic), strict=True):
            rows.append(
                [
                    rule_title(rule) if own is observed else "",
                    market,
                    f"{own['price']:,.2f}",
                    *(_whole(own[name]) for name in sums),
                ]
            )
        changes = (_share(economic[name] - observed[name], observed[name], "+") for name in ("price", *sums))
        rows.append(["", "change", *changes])
    caption = (
        "Consumers pay for energy and uplift. A self-committed unit gets no uplift, and its lost opportunity "
        "cost (LOC) takes its must-run hours as given."
    )
    header = ["Rule", "Market", "Price", "Consumers pay", "Uplift", "LOC"]
    return Listing("Prices and payments", header, rows, caption, text_columns=2)


def by_flag(found: Tables, table: str, most: int) -> Listing:
    """The `units` or `owners` whose flags cost most."""
    summed = found.over_all_days(table)
    costed = bool(summed["flag_cost"].notna().any())
    rows = []
    for name, own in summed.head(most).iterrows():
        words = [
            str(name),
            *([own["owner"]] if table == "units" else []),
            *([own["displaced"]] if costed else []),
        ]
        bounds = f"{_whole(own['flag_cost_least'])} to {_whole(own['flag_cost_most'])}"
        rows.append(
            [
                *words,
                f"{own['must_run_hours']:,g}",
                f"{own['hours_committed_anyway']:,g}",
                _whole(own["profit"]),
                _whole(own["loss"]),
                *([_whole(own["flag_cost"]), bounds] if costed else []),
            ]
        )
    named = [*(["Unit"] if table == "units" else []), "Owner", *(["Displaced most"] if costed else [])]
    header = [*named, "Must-run hours", "Run anyway", "Profit", "Losses"]
    caption = (
        "Run anyway counts the must-run hours in which the unit is also committed without the flags. "
        f"Profit is under {rule_name(found.rules[0])}. Losses add up only the days on which a unit lost "
        "money."
    )
    if costed:
        header += ["Cost of its flags", "Proven range"]
        caption += (
            " The cost of its flags is what the system saves if only these must-run flags are removed, so "
            "the rows need not add up to the total. The proven range allows for the solver's optimality "
            "gap."
        )
    shown = f": the first {most} of {len(summed):,}" if len(summed) > most else ""
    return Listing(f"Self-committed {table}{shown}", header, rows, caption, len(named))


def at_published(found: Tables) -> Iterator[Listing]:
    if found.published.empty:
        return
    rows = []
    for flagged, units in found.published.groupby("self_committed"):
        sums = units[["energy", "profit", "loss", "loc", "loc_if_economic"]].sum()
        counts = len(units), (units["loss"] > 0.005).sum(), (units["periods_outside_offer"] > 0).sum()
        rows.append(["Self-committed" if flagged else "Economic", *map(_whole, (*counts, *sums))])
    header = [
        "Units",
        "Unit-days",
        "At a loss",
        "Outside offer",
        "MWh",
        "Profit",
        "Losses",
        "LOC",
        "LOC if economic",
    ]
    caption = (
        "The amounts are for energy alone, before uplift. If only the prices or only the dispatch were "
        "given, the other comes from the simulated clearing. Outside offer counts the unit-days on which "
        "the dispatch broke the offered limits or status. LOC if economic is the lost opportunity cost if "
        "a unit could also have stayed off in its must-run hours."
    )
    yield Listing("At the published prices and dispatch", header, rows, caption)
    yield _fit(found.fit)


def _fit(fit: pd.DataFrame) -> Listing:
    columns: dict[str, list[str]] = {"Rule": [rule_title(rule) for rule in fit["rule"].unique()]}
    by_rule = [fit[fit["rule"] == rule] for rule in fit["rule"].unique()]
    if fit["published_price"].notna().all():
        for heading, name in (
            ("Published price", "published_price"),
            ("Simulated less published", "price_bias"),
            ("Mean absolute error", "price_error"),
        ):
            columns[heading] = [f"{np.average(days[name], weights=days['load']):,.2f}" for days in by_rule]
    if fit["energy"].notna().all():
        columns["Dispatch error"] = [
            _share(days["dispatch_error"].sum(), days["energy"].sum()) for days in by_rule
        ]
        columns["Same status"] = [_share(days["same_status"].mean(), 1) for days in by_rule]
    caption = (
        "This compares the simulated clearing of the observed offers with the published results. Prices "
        "are per MWh and weighted by load. The dispatch error sums the absolute differences of all units "
        "and periods, as a share of the actual energy. Same status is the share of units and periods in "
        "which both agree on whether the unit runs."
    )
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Listing("How far the simulation is from what was published", list(columns), rows, caption)


def terminal(found: Tables) -> str:
    listings = [by_day(found), by_rule(found)]
    if not found.units.empty:
        listings += [by_flag(found, "units", 10), by_flag(found, "owners", 5)]
    parts = [lead(found)]
    for listing in (*listings, *at_published(found)):
        table = text.table(listing.header, listing.rows, listing.text_columns)
        parts.append(f"{listing.title}\n{table}\n{fill(listing.caption, 110)}")
    return "\n\n".join([*parts, fill(" ".join(CAUTIONS), 110)])
