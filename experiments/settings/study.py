"""What a study asks for."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from agents.policy import Policy
from experiments.settings import case_flags, defaults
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
        tuple(defaults.RULES.split(",")),
        f"the pricing rules, separated by commas (default {defaults.RULES}). Changes are measured from the "
        f"first, so name the rule in force first. {defaults.RULES_HELP}",
        "study",
        "A,B",
    )
    uplift: tuple[str, ...] = (Settings.uplift,)
    agents: tuple[str | Policy, ...] = setting(
        ("ppo",),
        "how generators choose their offers: truthful (always at cost); equilibrium (a Nash equilibrium of "
        "each day, with full information); best-response (iterated best response on a forecast); ppo "
        "(default), a2c, dqn or bandit (reinforcement learning); threshold (self-schedule after a day with "
        "unpaid lost opportunity cost); a trained policy's folder; a .py file; or a mix such as "
        "ppo@50%+threshold",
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
        tuple(range(defaults.SEEDS)),
        f"how many times each run is repeated with other random draws (default {defaults.SEEDS})",
        "study",
    )
    dates: Dates | None = setting(
        None,
        "estimate yearly totals from a sample of the case's calendar: a number of dates, all, or dates "
        "separated by commas. Each date has its own burn-in days and, by default, one evaluated day, one "
        "seed, no noise, no audit and no measurement of regret",
        "study",
    )
    train_days: int = setting(
        defaults.TRAIN_DAYS, "the number of days on which agents that learn are trained", "study"
    )
    days: int = setting(
        defaults.DAYS, "the number of days that each run evaluates, after any training", "study"
    )
    audit_days: int | None = setting(
        None,
        "on the first N evaluated days, measure what each unit could gain by changing its offer alone "
        f"(default {defaults.AUDIT_DAYS} for a system of up to {defaults.AUDITED_UP_TO_UNITS} units; 0 for "
        "a larger one, and for equilibrium agents)",
        "study",
    )
    regret_days: int = setting(
        defaults.REGRET_DAYS,
        "on the last N evaluated days, measure regret: what each generator could still gain by another way "
        "of offering, without knowing the day in advance",
        "study",
    )
    load_profile: str | None = setting(None, case_flags.LOAD_PROFILE, "case", "FILE")
    load: str | None = setting(None, case_flags.LOAD, "case", "FILE")
    load_share: float | None = setting(None, case_flags.LOAD_SHARE, "case", "X")
    unit_data: str | None = setting(None, case_flags.UNIT_DATA, "case", "FILE")
    n_1: bool = setting(False, case_flags.N_1, "case")
    single_node: bool = setting(False, case_flags.SINGLE_NODE, "case")
    settings: Settings = field(default_factory=Settings)
    origin: Mapping[str, Path] = field(default_factory=dict)

    def folder(self, key: str) -> Path:
        return self.origin[key].parent if key in self.origin else Path()
