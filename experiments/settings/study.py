"""What a study asks for."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from agents.policy import Policy
from experiments.settings import defaults
from market.case import Case
from sim.settings import Settings, setting

Kind = Literal["compare", "simulate", "train"]


@dataclass(frozen=True)
class Dates:
    """The dates that a study asks for: a sample of `count`, those that are `listed`, or with neither all."""

    count: int | None = None
    listed: tuple[datetime.date, ...] = ()

    def __str__(self) -> str:
        return ",".join(map(str, self.listed)) or str(self.count or "all")


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Every combination of the tuples' values is one run. `docs/studies.md` describes each field.

    A tuple that is named as a field of `Settings` is an axis over that setting.

    Attributes:
        days: evaluated. Kind `train` evaluates none, and only keeps these out of training.
        settings: the fields of it that are no axis hold for all runs.
        origin: by key, the study file that gave it. Paths in it start from that file's folder.
    """

    kind: Kind
    title: str = setting("", "the report's heading", group="")
    cases: tuple[str | Case, ...] = setting(("demo",), "the systems that are studied", group="")
    rules: tuple[str, ...] = setting(
        tuple(defaults.RULES.split(",")), f"pricing rules (default {defaults.RULES})", "study", "A,B"
    )
    uplift: tuple[str, ...] = (Settings.uplift,)
    agents: tuple[str | Policy, ...] = setting(
        ("ppo",),
        "ppo (default), equilibrium, best-response, a2c, dqn, bandit, threshold, truthful, "
        "a policy's folder, a .py file, or a mix like ppo@50%+threshold",
        "study",
        "NAME",
    )
    noise: tuple[float, ...] = (Settings.noise,)
    forecast_error: tuple[float, ...] = (Settings.forecast_error,)
    learners: tuple[tuple[str, ...] | None, ...] = (None,)
    hide_loc: tuple[bool, ...] = (False,)
    information: tuple[str, ...] = (Settings.information,)
    actions: tuple[str, ...] = (Settings.actions,)
    seeds: tuple[int, ...] = setting(
        tuple(range(defaults.SEEDS)), f"how many seeds (default {defaults.SEEDS})", "study"
    )
    dates: Dates | None = setting(
        None,
        "estimate a year from N dates of the calendar, from all, or from a list. Each date has its own "
        "burn-in and, by default, one evaluated day, one seed, no noise, no audit and no regret",
        "study",
    )
    train_days: int = setting(defaults.TRAIN_DAYS, "days on which agents that learn are trained", "study")
    days: int = setting(defaults.DAYS, "days evaluated", "study")
    audit_days: int | None = setting(
        None,
        f"evaluated days to audit (default {defaults.AUDIT_DAYS} up to {defaults.AUDITED_UP_TO_UNITS} units, "
        "else 0)",
        "study",
    )
    regret_days: int = setting(
        defaults.REGRET_DAYS, "last evaluated days on which to measure regret", "study"
    )
    load_profile: str | None = setting(None, "load by period, for a MATPOWER case", "case", "FILE")
    load: str | None = setting(None, "load in MW, for a table of offers", "case", "FILE")
    load_share: float | None = setting(None, "the part of it that the offers serve", "case", "X")
    unit_data: str | None = setting(None, "minimum times and ramps, for a table of offers", "case", "FILE")
    n_1: bool = setting(False, "survive the outage of any one line", "case")
    single_node: bool = setting(False, "leave the network out", "case")
    settings: Settings = field(default_factory=Settings)
    origin: Mapping[str, Path] = field(default_factory=dict)

    def folder(self, key: str) -> Path:
        return self.origin[key].parent if key in self.origin else Path()
