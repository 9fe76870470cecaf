"""How the results were made."""

from typing import Any

from experiments.report.page import Block, Table
from experiments.results.reader import Tables


def method(results: Tables) -> list[Block]:
    manifest = results.manifest
    days = results.days
    price = "the floor price" if manifest["settings"]["plans_at"] == "floor" else "a price of zero"
    misstates = any(
        "markup" in actions or "withhold" in actions for actions in manifest["settings"]["actions"]
    )
    claims = (
        " Where the actions allow, it may instead mark up its costs or withhold capacity. Uplift then "
        "follows its offer."
    )
    blocks: list[Block] = [
        "Each day, every generator forecasts prices and plans its most profitable schedule at them. It "
        f"then offers at cost, self-commits (its minimum output at {price}) or self-schedules (its "
        f"plan at {price}); the last two forfeit uplift.{claims * misstates} "
        "The operator clears the offers, prices "
        "them under the rule, and settles. Profit and production cost are at true cost. Lost opportunity "
        "cost (LOC) is the best profit at the day's prices less the profit made, before uplift.",
        "The benchmark is the same days and random draws with everyone truthful. "
        + (
            "Agents that learn do so during the days shown."
            if manifest["kind"] == "simulate"
            else "Learners are trained on other draws, afresh for each rule and seed, and then held fixed."
        ),
        "The primary outcome is extra production cost. The days of one run are not independent, so the unit "
        "of replication is a seed's mean, and intervals are Student's t at 95% across seeds, cut to the "
        "possible range. With one seed, regret's are across its days. A difference is not resolved if its "
        "interval holds zero, if there is one seed only, or if it is within its margin: the solver's proven "
        "gaps for cost, and for prices and other money their spread between near-optimal schedules, where "
        "that was measured. All but the primary outcome are also corrected for their number, by Holm's "
        "method. The proven gap was "
        f"{days['gap'].mean():.3%} of cost on average, and {days['gap'].max():.3%} at worst.",
    ]
    rows = [[key, _shown(value)] for key, value in manifest["settings"].items() if value is not None]
    for label, case in manifest["cases"].items():
        size = f"{case['units']:,} units, {case['participants']:,} participants, {case['buses']:,} bus(es)"
        text = f"{size}; {case['periods']} periods of {case['period_minutes']} min a day; hash {case['hash']}"
        rows += [[f"case {label}", text], *(["", note] for note in case["notes"])]
        if "burn_in" in case:
            rows.append(["", f"{case['burn_in']} days of burn-in; {case['lookahead']} periods of look-ahead"])
    rows += [[name, f"SHA-256 {digest[:32]}"] for name, digest in manifest["files"].items()]
    for key in ("libraries", "resumed_with"):
        if key in manifest:
            rows.append([key, ", ".join(f"{name} {number}" for name, number in manifest[key].items())])
    return [*blocks, Table(["Setting", "Value"], rows, text_columns=2)]


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_shown, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
