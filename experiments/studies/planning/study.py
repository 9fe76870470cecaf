"""What a study asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from agents.policy import Policy
from experiments.studies.planning import defaults
from market.case import Case
from sim.settings import Settings

Kind = Literal["compare", "simulate", "train"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Every combination of the tuples' values is one run. `docs/studies.md` describes each field.

    Attributes:
        days: evaluated. Kind `train` evaluates none, and only keeps these out of training.
        settings: the fields of it that are no axis hold for all runs.
        origin: by key, the study file that gave it. Paths in it start from that file's folder.
    """

    kind: Kind
    cases: tuple[str | Case, ...] = ("demo",)
    rules: tuple[str, ...] = tuple(defaults.RULES.split(","))
    uplift: tuple[str, ...] = (Settings.uplift,)
    agents: tuple[str | Policy, ...] = ("ppo",)
    noise: tuple[float, ...] = (Settings.noise,)
    forecast_error: tuple[float, ...] = (Settings.forecast_error,)
    learners: tuple[tuple[str, ...] | None, ...] = (None,)
    hide_loc: tuple[bool, ...] = (False,)
    actions: tuple[str, ...] = (Settings.actions,)
    seeds: tuple[int, ...] = tuple(range(defaults.SEEDS))
    train_days: int = defaults.TRAIN_DAYS
    days: int = defaults.DAYS
    audit_days: int | None = None
    regret_days: int = defaults.REGRET_DAYS
    load_profile: str | None = None
    n_1: bool = False
    single_node: bool = False
    title: str = ""
    settings: Settings = field(default_factory=Settings)
    origin: Mapping[str, Path] = field(default_factory=dict)

    def folder(self, key: str) -> Path:
        return self.origin[key].parent if key in self.origin else Path()
