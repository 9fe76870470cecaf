"""The day with most displacement, told as a story."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from experiments.analysis.brief.words import counted, dollars, listed, percent, rule_name
from experiments.analysis.measures import CENT
from experiments.explain.day import Day
from experiments.explain.price import explain_price
from experiments.explain.text import setter_text
from experiments.report.charts.chart import Chart
from experiments.report.charts.colours import FAINT
from experiments.report.charts.panels import Panel, Series
from experiments.report.page import Block, Cell, Command, Table
from experiments.report.sections import by_period
from experiments.report.sections.view import View
from experiments.results.columns import varying
from market.errors import SolverError

Explainer = Callable[[int, Mapping[str, Any]], Day | None]
"""Gives a recorded day again, by its number and its run's keys, if it can."""

_MOST_LISTED = 5


def most_displacement(view: View, explainer: Explainer) -> list[Block]:
    comparison = view.brief.comparison
    days = pd.concat(comparison.own, names=["own rule"]).reset_index()
    acted = days.filter(["self_scheduled_share", "marking_up_units", "withholding_units"]).sum(axis=1) > 1e-9
    days = days[acted & (days["displaced_energy"] > 1e-6)]
    if not len(days):
        return []
    day = days.nlargest(1, "displaced_energy").to_dict("records")[0]
    rule = day["rule"]
    when = {"seed": day["seed"], "day": day["day"]}
    truthful = comparison.truthful[rule].loc[(day["seed"], day["day"])]
    own, before = (
        view.results.table("participants", **view.keys(rule, side), **when).set_index("participant")
        for side in (False, True)
    )
    # Net over the day, so that a plant that only moved its output in time has not given way.
    change = own["energy"].clip(lower=0) - before["energy"].clip(lower=0)
    own = own.assign(pushed_in=change.clip(lower=0), pushed_out=(-change).clip(lower=0))
    price, price_before = (
        by_period.system_price(view, rule, side, when).to_numpy() for side in (False, True)
    )
    period = int(abs(price - price_before).argmax())
    # A cost that was left out of an offer is a negative markup.
    misstated = own.filter(["markup", "fixed_markup", "withheld"]).abs().sum(axis=1) > 0
    movers = own[(own["mode"] != "economic") | misstated]
    story = [*_offers(day, movers, own, before), *_outcome(day, truthful, movers, own, before)]
    prices = []
    if abs(price[period] - price_before[period]) > CENT:
        prices.append(
            f"The price moved most in {by_period.period_word(view).lower()} {period + 1}, from "
            f"${price_before[period]:,.2f} to ${price[period]:,.2f} per MWh."
        )
        for side, opening in (
            (True, "With all offers at cost, the price"),
            (False, "On the day itself, the price"),
        ):
            prices += _setter(
                explainer, day["day"], view.keys(rule, side) | {"seed": day["seed"]}, period + 1, opening
            )
    return [
        " ".join(story),
        *[" ".join(prices)] * bool(prices),
        _table(movers, own, before),
        _chart(view, rule, when, price, price_before),
        "To ask about any other hour or unit of this day, add --period or --unit to this command:",
        Command(_command(view, day)),
    ]


def _offers(
    day: Mapping[str, Any], movers: pd.DataFrame, own: pd.DataFrame, before: pd.DataFrame
) -> Iterator[str]:
    date = f"On day {day['day']}" if pd.isna(day["date"]) else f"On {day['date'].day} {day['date']:%B %Y}"
    names = list(movers["pushed_in"].nlargest(_MOST_LISTED).index)
    names += [counted(len(movers) - len(names), "other")] * (len(movers) > len(names))
    verb = "self-scheduled" if (movers["mode"] != "economic").all() else "did not offer at cost"
    yield f"{date}, under {rule_name(day['rule'])}, {listed(names)} {verb}."
    if (motive := before.loc[movers.index].get("wants_more", pd.Series()).sum()) > CENT:
        yield (
            f"Had all offered at cost, the prices would have left {'it' if len(movers) == 1 else 'them'} "
            f"{dollars(motive)} to earn by running more than the operator asked."
        )
    if gave_way := _largest(own["pushed_out"]):
        yield f"Other plants had to give way by {own['pushed_out'].sum():,.0f} MWh, led by {gave_way}."
    if stepped_in := _largest(own["pushed_in"].drop(movers.index)):
        yield f"Others ran more, led by {stepped_in}."


def _largest(energy: pd.Series) -> str:
    parts = [f"{name} ({amount:,.0f} MWh)" for name, amount in energy.nlargest(3).items() if amount >= 0.5]
    return listed(parts) if parts else ""


def _outcome(
    day: Mapping[str, Any], truthful: pd.Series, movers: pd.DataFrame, own: pd.DataFrame, before: pd.DataFrame
) -> Iterator[str]:
    def change(name: str, more: float = 0.0) -> str:
        amount = day[name] + more - truthful[name]
        share = f" ({percent(abs(amount / truthful[name]))})" if abs(truthful[name]) > CENT else ""
        return (
            "did not change"
            if abs(amount) < CENT
            else f"{'rose' if amount > 0 else 'fell'} by {dollars(abs(amount))}{share}"
        )

    gain = (_income(own) - _income(before))[movers.index].sum()
    who = "The unit that changed its offer" if len(movers) == 1 else "The units that changed their offers"
    yield (
        "Against the same day with all offers at cost, the cost of production "
        f"{change('true_cost', day.get('cost_left', 0.0))}, and consumers' bill "
        f"{change('consumer_payment')}. {who} earned "
        f"{dollars(abs(gain))} {'more' if gain >= 0 else 'less'}."
    )


def _income(rows: pd.DataFrame) -> pd.Series:
    return rows["profit"] + rows["uplift"]


def _setter(explainer: Explainer, day: int, keys: Mapping[str, Any], period: int, opening: str) -> list[str]:
    if (replayed := explainer(day, keys)) is None:
        return []
    try:
        return [setter_text(explain_price(replayed, period), opening)]
    except SolverError:
        return []


def _table(movers: pd.DataFrame, own: pd.DataFrame, before: pd.DataFrame) -> Table:
    others = own.drop(movers.index)
    change = others["pushed_in"] - others["pushed_out"]
    groups = {
        "Did not offer at cost": movers["pushed_in"].nlargest(_MOST_LISTED).index,
        "Gave way": change[change <= -0.5].nsmallest(3).index,
        "Ran more": change[change >= 0.5].nlargest(3).index,
    }
    rows: list[list[Cell]] = []
    for heading, names in groups.items():
        rows += [[heading]] * bool(len(names))
        for name in names:
            energy = [f"{side.loc[name, 'energy']:,.0f}" for side in (before, own)]
            income = [dollars(_income(side)[name]) for side in (before, own)]
            rows.append([name, own.loc[name, "owner"] or name, own.loc[name, "technology"], *energy, *income])
    header = [
        "Plant",
        "Owner",
        "Technology",
        "Output, all at cost",
        "Output that day",
        "Profit, all at cost",
        "Profit that day",
    ]
    return Table(header, rows, ["", "", "", "MWh", "MWh", "with uplift", "with uplift"], text_columns=3)


def _chart(view: View, rule: str, when: dict[str, int], price: Any, price_before: Any) -> Chart:
    change = by_period.dispatch_of(view, rule, when).panels[-1]
    periods = change.series[0].x
    lines = [
        Series("Price, all at cost", FAINT, "dashed", periods, price_before),
        Series("Price that day", view.colours[rule], "line", periods, price),
    ]
    panels = [
        Panel("Price", change.x_label, "$ per MWh", lines),
        Panel(
            "Change in output",
            change.x_label,
            change.y_label,
            [s for s in change.series if s.y.any()] or change.series,
        ),
    ]
    caption = "Buses are weighted by their load. A shift between plants of one technology does not show."
    return Chart("That day, against the same day with all offers at cost", caption, panels)


def _command(view: View, day: Mapping[str, Any]) -> str:
    words = [
        "unravel",
        "explain",
        view.results.folder.name or ".",
        "--day",
        str(day["day"]),
        "--rules",
        day["rule"],
    ]
    runs = view.results.manifest["runs"]
    for key in varying(runs, [*view.setting.keys, "seed"]):
        words += ["--where", f"{key}={day[key]:g}" if isinstance(day[key], float) else f"{key}={day[key]}"]
    return shlex.join(words)
