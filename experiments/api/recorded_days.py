"""Choosing a day of a results folder, and getting it ready to be explained."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from experiments.explain.day import Day
from experiments.results.columns import BENCHMARK, KEYS, SETTING
from experiments.results.reader import Tables
from experiments.studies.replay import ReplayedDay, replay
from market.designs.day_ahead import Priced, Terms
from market.designs.mitigation import Screen
from market.errors import InputError, SolverError
from market.pricing import find_rule
from market.pricing.plugins import split_options
from market.settlement import Uplift
from market.validation.messages import shown, some

REPORTED_UP_TO_UNITS = 100


def recorded_days(
    results: Tables, rules: Sequence[str] | None, keys: Mapping[str, Any]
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
        rules = [rule for rule in days["rule"].unique() if not _is_code(rule)]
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


def explainer(results: Tables) -> Callable[[int, Mapping[str, Any]], Day | None]:
    """For the report: a recorded day by its number and keys, or None where that would run a user's code or
    solver, would take long, or no longer gives the recorded result."""

    def day(number: int, keys: Mapping[str, Any]) -> Day | None:
        is_large = results.manifest["cases"][keys["case"]]["units"] > REPORTED_UP_TO_UNITS
        if is_large or results.manifest["settings"]["solver"] or _is_code(keys["rule"]):
            return None
        try:
            return _day(results, number, keys)
        except (InputError, SolverError):
            return None

    return day


def _is_code(rule: str) -> bool:
    return split_options(rule)[0].endswith(".py")


def _with(days: pd.DataFrame, key: str, value: Any, results: Tables) -> pd.DataFrame:
    texts = days[key].map(lambda own: f"{own:g}" if isinstance(own, float) else str(own))
    if not (matches := texts.str.lower() == str(value).lower()).any():
        held = (
            f"it has {some(list(texts.unique()), 8)}"
            if days[key].notna().any()
            else "its case has no calendar"
        )
        raise InputError(f"{results.folder}: it has no {key} {value}; {held}")
    return days[matches]


def _day(results: Tables, day: int, keys: Mapping[str, Any]) -> Day:
    replayed = replay(results, day, keys)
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
