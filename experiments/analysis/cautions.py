"""What a reader must know before trusting the numbers."""

from collections.abc import Iterator
from itertools import pairwise

from experiments.analysis import statistics
from experiments.results.columns import KEYS, setting_label, varying
from experiments.results.manifest import Manifest, aic_dropped_minimum
from experiments.results.reader import Tables
from market.clearing.result import widest_gap

_SCARCITY = {
    "unserved": "of load unserved at",
    "surplus": "of surplus at",
    "missing_reserve": "missing from the reserve",
}

FEW_DAYS = 8
"""On fewer days than these, regret has missed gains that best responses found."""


def cautions(results: Tables) -> list[str]:
    days = results.days
    settings = results.manifest["settings"]
    found = list(_earlier_release(results.manifest))
    found += _pending(results.manifest)
    found += _weak_equilibrium(results)
    if len(wide := days[days["gap"] > widest_gap(settings["gap"])]):
        found.append(
            f"On {len(wide):,} of {len(days):,} days the solver stopped above the optimality gap of "
            f"{settings['gap']:g} that was asked for. The widest gap was {wide['gap'].max():.2g}; to narrow "
            "it, raise --nodes."
        )
    if "failed_tie_breaks" in days and (count := (days["failed_tie_breaks"] > 0).sum()):
        found.append(
            f"On {count:,} of {len(days):,} days the solver could not share output pro rata among tied "
            "offers. Those days' prices are valid, but their cost and profits depend on which tied offer "
            "the solver chose."
        )
    if len(scarcity := results.table("scarcity")):
        count = len(scarcity[[*KEYS, "day"]].drop_duplicates())
        found.append(
            f"On {count:,} of {len(days):,} days supply did not match load, or reserve fell short. "
            "Production cost does not count what was missing; scarcity.parquet lists every period and "
            "place."
        )
    return [*found, *_losses(results), *_seen_days(results), *_past_the_calendar(results)]


def scarcity_lines(results: Tables, most: int) -> list[str]:
    """The largest amounts, by period and place."""
    scarcity = results.table("scarcity")
    shown = [key for key in varying(results.manifest["runs"]) if key != "agents"]
    lines = [
        f"{row['rule']}, {setting_label(row, ['agents', *shown])}, seed {row['seed']}, day {row['day']}, "
        f"period {row['period']}: {row['power']:,.6g} MW {_SCARCITY[row['kind']]} {row['place']}"
        for row in scarcity.nlargest(most, "power").to_dict("records")
    ]
    return lines + [f"and {len(scarcity) - most:,} smaller ones"] * (len(scarcity) > most)


def _earlier_release(manifest: Manifest) -> Iterator[str]:
    if manifest["version"] > 1:
        return
    periods = manifest["settings"]["lookahead"]
    midnight = f"{periods} periods of look-ahead" if periods else "no look-ahead"
    yield (
        "These results are from an earlier release, and their numbers are unchanged. Their days ran from "
        f"the case's initial state, with no burn-in, {midnight}, no value on the state at midnight and no "
        "deviation cost, and a self-commitment could withhold a unit from earlier hours. (Burn-in days are "
        "run first with offers at cost, so that the initial state no longer matters.) Each of these "
        "differences can matter as much as the effects shown."
    )
    if aic_dropped_minimum(manifest):
        yield "Here aic dropped the units' minimum output, which is now called aic:minimum=no."


def _pending(manifest: Manifest) -> Iterator[str]:
    if pending := manifest.get("pending"):
        yield (
            f"The time limit ended the study after {len(manifest['runs']):,} of its "
            f"{len(manifest['runs']) + pending:,} runs. Run the same command again to continue."
        )


def _weak_equilibrium(results: Tables) -> Iterator[str]:
    # Days with a certificate need no regret.
    regret_days = results.manifest["settings"]["regret_days"] * (
        "regret.parquet" in results.manifest["tables"]
    )
    if regret_days == 1:
        yield (
            "Regret (what generators could still gain by other offers) was measured on the same single day "
            "on which those offers were chosen, which biases it upward."
        )
    elif 1 < regret_days < FEW_DAYS:
        yield (
            "Regret (what generators could still gain by other offers) was estimated from only "
            f"{regret_days} days, so it can miss large gains and wrongly call an outcome an equilibrium. "
            "Raise --days and --regret-days."
        )
    days = results.days
    if "unsettled" in days and len(unsettled := days[days["unsettled"] > 0]):
        yield (
            f"On {len(unsettled):,} of the days, under {', '.join(unsettled['rule'].unique())}, the "
            "generators kept changing their offers, and did not come to rest. The offers recorded there are "
            "not an equilibrium."
        )


def _losses(results: Tables) -> Iterator[str]:
    """Where regret was measured, that says more."""
    if results.manifest["settings"]["regret_days"] or not any(
        run["train_days"] for run in results.manifest["runs"]
    ):
        return
    profit = statistics.effects(results.days, manifest=results.manifest).query(
        "measure == 'generator_profit'"
    )
    losing = (profit["effect"] < -profit["gap_margin"]) & (profit["resolved"] | profit["p"].isna())
    if rules := profit.loc[losing, "rule"].unique().tolist():
        yield (
            f"Under {', '.join(rules)} the generators together earn less than when all offer at cost. They "
            "may be in a prisoner's dilemma, or they may have trained too little. Look at the learning "
            "curves, and measure regret with --regret-days, before you call this an equilibrium."
        )


def _past_the_calendar(results: Tables) -> Iterator[str]:
    """Sampled dates are in no order. Those of any other run go back only where the calendar ends."""
    if results.manifest["settings"]["dates"]:
        return
    for label, days in results.days.dropna(subset="date").groupby("case", observed=True):
        dates = days.drop_duplicates("day").sort_values("day")["date"].tolist()
        if back := [(last, first) for last, first in pairwise(dates) if first < last]:
            yield (
                f"The calendar of {label} ends with {back[0][0]}, after which the days start again at "
                f"{back[0][1]}, from the state that its last day left."
            )


def _seen_days(results: Tables) -> Iterator[str]:
    settings = results.manifest["settings"]
    if not any(run["train_days"] for run in results.manifest["runs"]):
        return
    if len(results.days["seed"].unique()) == 1:
        yield (
            "The agents were trained with one seed, so no range shows how much another training would differ."
        )
    if settings["dates"] is not None:
        yield "The agents were trained on the calendar's first days, and so may have seen evaluated dates."
        return
    for label, case in results.manifest["cases"].items():
        days_each = max(case["periods"] * case["period_minutes"] / (24 * 60), 1)
        if (case["calendar_days"] or 0) // days_each > settings["days"]:
            continue
        if 0 in settings["noise"]:
            yield f"With noise 0, the evaluated days of {label} repeat those of training."
        elif (case["calendar_days"] or 0) > 1:
            yield f"All dates of {label} are evaluated, so training saw the same dates with other noise."
