"""What was studied, and the first screen's table, as text."""

from experiments.analysis.brief.facts import Amount, Brief
from experiments.analysis.brief.words import counted, dollars, percent
from experiments.analysis.measures import CENT
from experiments.results.reader import Tables

Figure = tuple[str, str]
"""A number, and a few words to go with it."""

EXTRA_COST = "Extra production cost"

_POPULATIONS = {
    "truthful": "generators offer at cost",
    "equilibrium": "generators seek their best offers with full information",
    "best-response": "generators seek their best offers on a forecast",
}


def size_of(results: Tables) -> list[str]:
    """In a few words each."""
    manifest = results.manifest
    asked = manifest["settings"]
    runs = manifest["runs"]
    agents = asked["agents"]
    facts = [", ".join(asked["cases"])]
    if asked["dates"] is None:
        facts.append(f"{counted(asked['days'], 'day')} evaluated")
    else:
        dates = counted(len({run["date"] for run in runs}), "date")
        facts.append(dates + f", {asked['days']} days from each" * (asked["days"] > 1))
    seeds = len({run["seed"] for run in runs})
    facts += [counted(seeds, "seed")] * (seeds > 1 or asked["dates"] is None)
    facts.append((len(agents) == 1 and _POPULATIONS.get(agents[0])) or f"agents: {', '.join(agents)}")
    trained = max(run["train_days"] for run in runs)
    return facts + [f"{counted(trained, 'day')} of training"] * bool(trained)


def first_table(brief: Brief) -> dict[str, list[Figure]]:
    """By the column's heading, a figure for each rule. Columns with nothing in them are left out."""
    first = brief.rules[0]
    columns = {"Consumers pay": [(dollars(facts.payment.value), "") for facts in brief.rules]}
    if len(brief.rules) > 1:
        changes = [_share(facts.change, first.payment.value) for facts in brief.rules[1:]]
        columns["Change in the bill"] = [("", ""), *changes]
    columns["Of the bill, uplift"] = [_money(facts.uplift) for facts in brief.rules]
    if brief.comparison.responds:
        columns["Days with self-scheduling"] = [
            (f"{facts.self_scheduling_days:,} of {brief.days:,}", "") for facts in brief.rules
        ]
        columns[EXTRA_COST] = [_share(facts.extra_cost, facts.cost) for facts in brief.rules]
    return columns


def _money(amount: Amount) -> Figure:
    return dollars(amount.value), f"{dollars(amount.low)} to {dollars(amount.high)}" * bool(
        amount.has_interval
    )


def _share(amount: Amount, base: float) -> Figure:
    """As a share of `base`, with its interval."""

    def shown(value: float) -> str:
        return percent(value / abs(base), signed=True) if abs(base) > CENT else dollars(value, signed=True)

    if abs(amount.value) < CENT and not amount.has_interval:
        return "none", ""
    return shown(amount.value), f"{shown(amount.low)} to {shown(amount.high)}" if amount.has_interval else ""
