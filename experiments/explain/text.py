"""Explanations in words."""

import textwrap
from collections.abc import Iterator

import numpy as np

from experiments.analysis.brief.words import capital, listed
from experiments.analysis.measures import CENT
from experiments.explain.day import cents, periods_text
from experiments.explain.price import Driver, PriceExplanation
from experiments.explain.unit import UnitExplanation
from experiments.text import money, table

_WIDTH = 100
_MOST_NAMED = 6

_PARTS = {
    "marginal_cost": ("Marginal cost", "its offer for one more MWh"),
    "fixed_costs": (
        "Fixed costs recovered",
        "start-up and no-load costs, net of what the rest of its run earns",
    ),
    "forgone_reserve": ("Forgone reserve", "what it gives up by making energy in place of reserve"),
    "ramping": (
        "Ramping",
        "what one more MW now costs or saves in other periods, because of its ramp limit",
    ),
    "stored_energy": ("Stored energy", "what the energy is worth in another period, after losses"),
    "scarcity": ("Scarcity", "the administrative price where supply and load cannot be balanced"),
    "congestion": ("Congestion", "the difference from the price at the price setter's own bus"),
    "other": ("Other", "not traced to any of these"),
}


def price_text(found: PriceExplanation) -> str:
    place = f" at {found.bus}" if len(found.prices) > 1 else ""
    lines = [f"In period {found.period} the price{place} is {cents(found.price)} per MWh."]
    if not found.paid:
        lines.append("It is only indicative: under this rule each supplier is paid its own offer.")
    if (setter := found.setter) is None:
        lines.append(
            "No single participant or constraint sets it."
            if found.drivers
            else "No single participant or constraint sets it, and no small change of any offer moves it."
        )
        parts = []
    else:
        where = f" at {setter.bus}" if setter.bus and len(found.prices) > 1 else ""
        tied = ", whose offers are tied" * (len(setter.names) > 1)
        lines.append(f"It is set by {_named(setter)}{where}{tied}.")
        rows = [
            [_PARTS[name][0], money(value), _PARTS[name][1]]
            for name, value in found.parts.items()
            if abs(value) > CENT or (name == "marginal_cost" and setter.kind not in ("constraint", "store"))
        ]
        width = max(len(row[1]) for row in rows) if rows else 0
        parts = ["\n".join(f"  {name:<23}{value:>{width}}  {meaning}" for name, value, meaning in rows)]
    paragraphs = [_wrapped(" ".join(lines)), *parts, _wrapped(" ".join(_circumstances(found)))]
    return "\n\n".join(filter(None, paragraphs))


def setter_text(found: PriceExplanation, subject: str) -> str:
    """In one sentence, of which the price is the `subject`."""
    place = f" at {found.bus}" if len(found.prices) > 1 else ""
    if found.setter is None:
        return f"{subject}{place} was not set by any single offer or constraint."
    parts = [
        f"{_PARTS[name][0].lower()} {cents(value)}"
        for name, value in found.parts.items()
        if abs(value) > CENT
    ]
    return f"{subject}{place} was set by {_named(found.setter)}" + (
        f" ({', '.join(parts)})." if parts else "."
    )


def _circumstances(found: PriceExplanation) -> Iterator[str]:
    if found.drivers:
        moves = [
            f"{driver.weight:+.2f} for {_named(driver)}{' in all periods' * (driver.when != 'this period')}"
            for driver in found.drivers
        ]
        yield (
            "With the schedule unchanged, an offer that is $1 per MWh higher moves the price by "
            f"{listed(moves)}."
        )
    if found.congested:
        limits = [f"{name} ({cents(worth)} per MW)" for name, worth in found.congested.items()]
        yield f"The network is at its limit on {_some(limits)}."
    low, high = (pick(found.prices, key=found.prices.__getitem__) for pick in (min, max))
    if found.prices[high] - found.prices[low] > CENT:
        yield f"Prices run from {cents(found.prices[low])} at {low} to {cents(found.prices[high])} at {high}."
    if found.reserve_prices:
        products = [f"{cents(worth)} for {name}" for name, worth in found.reserve_prices.items()]
        yield f"Reserve costs {_some(products)}, per MW and hour."


def _named(driver: Driver) -> str:
    kind = "" if driver.kind in ("constraint", "unit") else f"the {driver.kind} "
    return kind + _some(list(driver.names))


def unit_text(found: UnitExplanation) -> str:
    earned = found.earned
    columns = {"as it offered": earned}
    if found.at_cost != earned:
        columns["had it offered at cost"] = found.at_cost
    if found.truthful != found.at_cost:
        columns["had all offered at cost"] = found.truthful
    labels = {
        "energy": "Energy (MWh)",
        "mean_price": "Mean price at its bus",
        "revenue": "Revenue",
        "cost": "Cost",
        "carried": "Carried over midnight",
        "profit": "Profit",
        "uplift": "Uplift",
        "income": "Profit with uplift",
        "loc": "Lost opportunity cost",
    }
    rows = [
        [label, *(money(getattr(side, name)) for side in columns.values())] for name, label in labels.items()
    ]
    owner = f", owned by {found.owner}" * (found.owner != found.name)
    paragraphs = [
        _wrapped(f"{found.name}{owner}. {found.knew} {_offer(found)}{_expectation(found)}"),
        table(["", *columns], rows),
        _wrapped(" ".join(_consequences(found))),
        _wrapped(" ".join(found.why_uplift)),
    ]
    return "\n\n".join(paragraphs)


def _offer(found: UnitExplanation) -> str:
    plan = np.array(found.plan)
    ran = np.abs(found.ran) > 1e-6
    text = "It offered at cost" if found.offered == "economic" else f"Its offer: {found.offered}"
    if plan.any():
        text += (
            f", with up to {plan.max():,.0f} MW in {periods_text(plan > 0)} at {cents(found.plan_price)} per "
            "MWh"
        )
    return f"{text}. " + (f"It ran in {periods_text(ran)}." if ran.any() else "It did not run.")


def _expectation(found: UnitExplanation) -> str:
    if found.expected is None:
        return ""
    if found.expected["profit"] == found.earned.profit:
        return " It expected just what it earned."
    return (
        f" It expected a mean price of {cents(found.expected['mean_price'])}, at which its best plan would "
        f"have earned {cents(found.expected['profit'])} from energy."
    )


def _consequences(found: UnitExplanation) -> Iterator[str]:
    if found.offered.startswith("economic") and found.at_cost == found.earned:
        yield "Since it offered at cost, it displaced nobody."
    else:
        gain = found.earned.income - found.at_cost.income
        yield f"With the others' offers unchanged, it {_gained(gain)} by not offering at cost."
        if abs(shift := found.earned.carried - found.at_cost.carried) > CENT:
            yield (
                "That counts what is carried over midnight, which tomorrow's accounts reverse. On today's "
                f"revenue, cost and uplift alone, it {_gained(gain - shift)}."
            )
        for sign, verb in ((1, "It displaced {}."), (-1, "More was supplied by {}.")):
            amounts = sorted(found.displaced.items(), key=lambda item: -abs(item[1]))
            if names := [f"{name} ({abs(mwh):,.0f} MWh)" for name, mwh in amounts if sign * mwh >= 0.5]:
                yield capital(verb.format(_some(names)))
            elif sign > 0:
                yield "It displaced nobody."
    if found.earned.loc > CENT:
        yield (
            "At the day's prices, the schedule of its own choice would have earned "
            f"{cents(found.earned.loc)} more before uplift; that is its lost opportunity cost."
        )


def _gained(amount: float) -> str:
    return f"{'gained' if amount >= 0 else 'lost'} {cents(abs(amount))}"


def _some(words: list[str]) -> str:
    more = len(words) - _MOST_NAMED
    return listed(words if more < 2 else [*words[:_MOST_NAMED], f"{more:,} others"])


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False)
