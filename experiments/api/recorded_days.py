"""Choosing a day of a results folder, and getting it ready to be explained."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from experiments.api.results import Results
from experiments.explain.day import Day
from experiments.results.columns import BENCHMARK, KEYS, SETTING
from experiments.studies.replay import ReplayedDay
from market.designs.day_ahead import Priced, Terms
from market.designs.mitigation import Screen
from market.errors import InputError
from market.pricing import find_rule
from market.pricing.plugins import split_options
from market.settlement import Uplift
from market.validation.messages import shown, some


def recorded_days(
    results: Results, rules: Sequence[str] | None, keys: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Callable[[], Day]]]:
    """Which day it is, and by rule how to get it. Of the days that `keys` leave, it is the one with most
    displacement. A rule that is Python code is run only if it is among the `rules` that were named."""
    days = results.days
    for key, value in keys.items():
        if key not in (*KEYS, "day", "date"):
            raise InputError(f"a run has no key {shown(key)}; its keys are {', '.join(KEYS)}")
        days = _with(days, key, value, results)
    for rule in rules or ():
        _with(days, "rule", rule, results)
    if rules is None:
        rules = [rule for rule in days["rule"].unique() if not split_options(rule)[0].endswith(".py")]
    if not rules:
        raise InputError(f"{results.folder}: its rules are Python code; to run one, name it with --rules")
    days = days[days["rule"].isin(rules)]
    if "agents" not in keys and (days["agents"] != BENCHMARK).any():
        days = days[days["agents"] != BENCHMARK]
    days = days[days["seed"] == days["seed"].iloc[0]]
    first = days.nlargest(1, "displaced_energy").to_dict("records")[0]
    chosen = {key: first[key] for key in (*SETTING, "seed")}
    about = {
        "case": first["case"],
        "day": first["day"],
        "date": None if pd.isna(first["date"]) else str(first["date"]),
    }
    about |= {
        key: first[key] for key in (*SETTING, "seed") if key == "agents" or results.days[key].nunique() > 1
    }
    return about, {rule: partial(_day, results, first["day"], chosen | {"rule": rule}) for rule in rules}


def _with(days: pd.DataFrame, key: str, value: Any, results: Results) -> pd.DataFrame:
    texts = days[key].map(lambda own: f"{own:g}" if isinstance(own, float) else str(own))
    if not (matches := texts.str.lower() == str(value).lower()).any():
        held = (
            f"it has {some(list(texts.unique()), 8)}"
            if days[key].notna().any()
            else "its case has no calendar"
        )
        raise InputError(f"{results.folder}: it has no {key} {value}; {held}")
    return days[matches]


def _day(results: Results, day: int, keys: Mapping[str, Any]) -> Day:
    replayed = results.replay(day, **keys)
    books = replayed.books
    screen = Screen.named(results.manifest["settings"]["mitigation"])
    uplift = Uplift.named(keys["uplift_policy"])
    rows = results.table("participants", day=day, **keys).set_index("participant")
    return Day(
        _priced(replayed, tuple(i for i, mitigated in enumerate(rows["mitigated"]) if mitigated)),
        Terms(find_rule(keys["rule"]), uplift, books.case.periods, books.inherited, screen),
        truthful=lambda: _priced(replayed.truthful),
        start=lambda: replayed.truthful.clearing.schedule.on,
        recorded=rows.to_dict("index"),
    )


def _priced(day: ReplayedDay, mitigated: tuple[int, ...] = ()) -> Priced:
    return Priced(day.clearing, day.prices, day.books, mitigated)
