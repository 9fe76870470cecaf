"""How the results were made."""

from collections.abc import Iterator
from typing import Any

from agents.population import groups
from experiments.analysis.brief.words import counted, percent
from experiments.report.page import Table
from experiments.results.columns import BENCHMARK
from experiments.results.reader import Tables
from market.pricing.plugins import split_options
from sim.bidders.population import EQUILIBRIUM, JOINT

_REWARDS = {
    "profit": "They learn from their own profit alone, which is all that a real generator knows.",
    "counterfactual": "In training they are told what they would have earned with another offer against "
    "the same rivals' offers, which no real generator knows. A policy that was trained "
    "with PPO or A2C is afterwards tilted toward the offer at cost, by adding 1 to that "
    "offer's log-odds, so that generators with nothing to gain do not drift from it.",
    "benchmark": "In training they are told what they would have earned had everyone offered at cost, which "
    "no real generator knows.",
}


def method(results: Tables) -> Iterator[str]:
    manifest = results.manifest
    asked = manifest["settings"]
    gap = results.days["gap"]
    yield (
        "Each simulated day is a day-ahead auction. The operator finds the cheapest schedule for the "
        "offers that it gets, sets prices under the rule, and pays. Profits and the cost of production are "
        "counted at the generators' true costs. The search for the schedule stops within a proven distance "
        f"of the cheapest one, the optimality gap, which was {percent(gap.mean())} of cost on average and "
        f"{percent(gap.max())} at worst. Load and the fleet are taken as given: the study leaves out "
        "contracts, capacity payments, and any investment or retirement that other prices would bring."
    )
    yield (
        "Burn-in days are days that are run first, with every generator offering at cost, so that the "
        "results do not depend on the state in which the data start the plants. They are not counted. A "
        "look-ahead is a number of further periods that each auction schedules but does not pay for, so "
        "that it can see beyond midnight. The table below says how much of each this study used."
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
        " In the detailed tables, a difference is marked as not significant if its interval includes zero, "
        "if it has no interval, or if another schedule within the solver's gap could account for it. Among "
        "many comparisons, some look significant by chance. Holm's method allows for that by demanding "
        "stronger evidence the more comparisons there are. It is applied to all comparisons except those "
        "of production cost, and of the bill between rules."
    )
    if manifest["settings"]["dates"] is None:
        return (
            "The days of one run are not independent, so one observation is the mean of a run with its own "
            "random draws (a seed). Where a calendar's days are run with one seed, or all seeds agree, it is "
            "the mean of a "
            "block of days. Likely ranges are 95% t-intervals across those observations." + verdicts
        )
    return (
        "Every rule is run on the same dates. Unless they were named, they are spread over the months and "
        "over low and high load. Each date starts from the state that the days before it leave with offers "
        "at cost. A total is the mean date times the number of days. Likely ranges are 95% "
        "t-intervals across the dates, narrowed by the share of the calendar that was simulated and widened "
        "where a few large days skew the sample. They allow for the choice of dates only, not for errors in "
        "the data or the model, nor for rare extreme days that the sample has missed." + verdicts
    )


def settings_table(results: Tables) -> Table:
    manifest = results.manifest
    unused = _without_effect(manifest)
    shown = {
        key: value
        for key, value in manifest["settings"].items()
        if value is not None and value is not False and key not in unused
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
            text += f"; {counted(case['burn_in'], 'burn-in day')}"
            text += f"; a look-ahead of {counted(case['lookahead'], 'period')}"
        rows += [[f"case {label}", f"{text}; hash {case['hash']}"], *(["", note] for note in case["notes"])]
    rows += [[name, f"SHA-256 {digest[:32]}"] for name, digest in manifest["files"].items()]
    for key in ("libraries", "resumed_with"):
        if key in manifest:
            rows.append([key, ", ".join(f"{name} {number}" for name, number in manifest[key].items())])
    caption = (
        "The settings are named as in a study file, and unravel compare --help explains each. Those that "
        "had no effect in this study are left out; manifest.json has them all."
    )
    return Table(["To repeat the study", ""], rows, caption=caption, text_columns=2)


def _without_effect(manifest: dict[str, Any]) -> set[str]:
    """The settings that nothing in this study used. One that the study compares several values of stays."""
    asked = manifest["settings"]
    strategies = {split_options(name)[0] for agents in asked["agents"] for name, _ in groups(agents)}
    responds = strategies != {BENCHMARK}
    trained = any(run["train_days"] for run in manifest["runs"])
    may_learn = any(name == "bandit" or name.endswith(".py") for name in strategies)
    is_simulation = manifest["kind"] == "simulate"
    has_regret = "regret.parquet" in manifest["tables"]
    # The audit and regret try other offers even where every generator offers at cost.
    deviates = responds or has_regret or bool(asked["audit_days"])
    observes = bool(strategies - {BENCHMARK, *JOINT})
    used = {
        "train_days": trained or (may_learn and not is_simulation and not asked["train_days"]),
        "reward": trained or (may_learn and is_simulation),
        "learners": responds,
        "hide_loc": observes,
        "information": observes,
        "forecast_error": any(asked["noise"]) and (has_regret or bool(strategies - {BENCHMARK, EQUILIBRIUM})),
        "regret_days": strategies - {BENCHMARK} != {EQUILIBRIUM} or has_regret,
        "friction": responds or has_regret,
        "actions": deviates,
        "plans_at": deviates,
        "portfolio": deviates,
        "mitigation": deviates and any("markup" in actions for actions in asked["actions"]),
    }
    compared = {key for key, value in asked.items() if isinstance(value, list) and len(value) > 1}
    return {key for key, is_used in used.items() if not is_used} - compared


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
