"""How the results were made."""

from collections.abc import Iterator
from typing import Any

from experiments.analysis.brief.words import percent
from experiments.report.page import Table
from experiments.results.reader import Tables

_REWARDS = {
    "profit": "They learn from their own profit alone, which is all that a real generator knows.",
    "counterfactual": "In training they are told what they would have earned with another offer against the "
    "same rivals' offers, which no real generator knows. A policy of PPO or A2C is afterwards tilted toward "
    "the offer at cost, by 1 on its logit.",
    "benchmark": "In training they are told what they would have earned had everyone offered at cost, which "
    "no real generator knows.",
}


def method(results: Tables) -> Iterator[str]:
    manifest = results.manifest
    asked = manifest["settings"]
    gap = results.days["gap"]
    yield (
        "Each simulated day is a day-ahead auction. The operator finds the cheapest schedule for the offers "
        "that it gets, sets prices under the rule, and pays. Profits and the cost of production are counted "
        "at the generators' true costs. The search for the schedule stops within a proven distance of the "
        f"cheapest one, its gap, which was {percent(gap.mean())} of cost on average and {percent(gap.max())} "
        "at worst. Load and the fleet are taken as given: the study leaves out contracts, capacity payments, "
        "and any investment or retirement that other prices would bring."
    )
    if asked["agents"] != ["truthful"]:
        yield from _generators(manifest)
    yield _sampling(manifest)


def _generators(manifest: dict[str, Any]) -> Iterator[str]:
    asked = manifest["settings"]
    price = "the floor price" if asked["plans_at"] == "floor" else "a price of zero"
    misstates = any("markup" in actions or "withhold" in actions for actions in asked["actions"])
    yield (
        f"A generator may offer at cost, or offer a plan of its own at {price}: its minimum output in the "
        "hours that it chooses (self-commitment), or its whole planned output. This report calls both "
        "self-scheduling. Either forfeits that day's uplift."
        + " It may also mark up its costs or withhold capacity; uplift then follows its offer." * misstates
        + " Each day is also run with every generator offering at cost, which is called the truthful market."
    )
    sentences = []
    if "equilibrium" in asked["agents"]:
        sentences.append(
            "Generators with full information know the day and each other's offers. They change their offers "
            "in turn until none gains by a further change, among a set of alternatives that each one tries."
        )
    if any(run["train_days"] for run in manifest["runs"]):
        sentences.append(
            "Generators that learn see only their own results, past prices and the public forecast. They are "
            f"trained afresh for each rule and seed, and then held fixed. {_REWARDS.get(asked['reward'], '')}"
        )
    elif manifest["kind"] == "simulate":
        sentences.append("Generators that learn do so during the days shown.")
    if sentences:
        yield " ".join(sentences)


def _sampling(manifest: dict[str, Any]) -> str:
    verdicts = (
        " In the detailed tables, a difference is marked as not significant if its interval holds zero, if "
        "it has none, or if another schedule within the solver's gap could account for it. All comparisons "
        "but those of production cost, and of the bill between rules, are corrected for their number by "
        "Holm's method."
    )
    if manifest["settings"]["dates"] is None:
        return (
            "The days of one run are not independent, so one observation is the mean of a run with its own "
            "random draws (a seed). Where a calendar's days are run with one seed, or all seeds agree, it is "
            "the mean of a "
            "block of days. Likely ranges are Student's 95% intervals across those observations." + verdicts
        )
    return (
        "Every rule is run on the same dates. Unless they were named, they are spread over the months and "
        "over low and high load. Each date starts from the state that the days before it leave with offers "
        "at cost. A total is the mean date times the number of days. Likely ranges are Student's 95% "
        "intervals across the dates, narrowed by the share of the calendar that was simulated and widened "
        "where a few large days skew the sample. They allow for the choice of dates only, not for errors in "
        "the data or the model, nor for rare extreme days that the sample has missed." + verdicts
    )


def settings_table(results: Tables) -> Table:
    manifest = results.manifest
    shown = {
        key: value for key, value in manifest["settings"].items() if value is not None and value is not False
    }
    rows = [["settings", "; ".join(f"{key} {_shown(value)}" for key, value in shown.items())]]
    if dates := sorted({run["date"] for run in manifest["runs"] if "date" in run}):
        rows.append(
            ["dates", ", ".join(dates) if len(dates) <= 60 else f"{len(dates):,}, listed in manifest.json"]
        )
    for label, case in manifest["cases"].items():
        size = f"{case['units']:,} units, {case['participants']:,} participants, {case['buses']:,} bus(es)"
        text = f"{size}; {case['periods']} periods of {case['period_minutes']} min a day"
        if "burn_in" in case:
            text += f"; {case['burn_in']} days of burn-in; {case['lookahead']} periods of look-ahead"
        rows += [[f"case {label}", f"{text}; hash {case['hash']}"], *(["", note] for note in case["notes"])]
    rows += [[name, f"SHA-256 {digest[:32]}"] for name, digest in manifest["files"].items()]
    for key in ("libraries", "resumed_with"):
        if key in manifest:
            rows.append([key, ", ".join(f"{name} {number}" for name, number in manifest[key].items())])
    return Table(["To repeat the study", ""], rows, text_columns=2)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
