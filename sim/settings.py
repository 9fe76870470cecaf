"""How a simulated market is run."""

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING

from agents.actions import DEFAULT, action_set
from market.case.offers import PLANS_AT
from market.designs.mitigation import Screen
from market.errors import InputError

if TYPE_CHECKING:
    from market.pricing import Rule

REWARDS = ("benchmark", "counterfactual")

LOOKAHEAD_HOURS = 6
BURN_IN_DAYS = 2
"""`docs/model.md` has the measurements behind these."""


def parse_date(value: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"'{value}' is not a date like 2020-07-06") from None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Attributes:
    rule, uplift: as `market.price` and `market.settle` take them.
    periods: settled in each auction; by default one day's, or all of a shorter case.
    lookahead: further periods that are cleared and priced, but not settled; by default six hours.
    burn_in: truthful days before the first, which lead away from the case's initial state; by default two.
        An auction of one period has neither by default.
    date: the first day, in a calendar.
    noise: standard deviation of load, as a share of it; renewables vary five times as much.
    forecast_error: the share of that deviation that the public forecast misses.
    gap, nodes, solver: as in `market.Effort`.
    learners: the units, owners or technologies, or a share such as `50%`, that are not always truthful.
    portfolio: each owner is a firm. Its units' rewards, responses and regret are over its joint profit.
    hide_loc: show learners a LOC of 0.
    friction: what it costs a unit to leave the economic offer, as a share of its day's turnover. It enters
        rewards, and not the books.
    plans_at: the price at which plans are offered: `floor` or `zero`.
    reward: what a learner's income is set against: its own in the `benchmark`, or what it would have had at
        cost against the same rivals' offers (`counterfactual`). Studies take the second by default.
    actions: `all`, or any of `self-schedule`, `markup` and `withhold`, with commas between.
    mitigation: `none`, or a `screen` of markups.
    """

    rule: "str | Rule" = "mp"
    uplift: str = "make-whole"
    periods: int | None = None
    lookahead: int | None = None
    burn_in: int | None = None
    date: datetime.date | None = None
    noise: float = 0.03
    forecast_error: float = 0.3
    gap: float = 1e-3
    nodes: int = 5_000
    solver: str | None = None
    learners: tuple[str, ...] | None = None
    portfolio: bool = False
    hide_loc: bool = False
    friction: float = 0.001
    plans_at: str = "floor"
    reward: str = "benchmark"
    actions: str = DEFAULT
    mitigation: str = "none"

    def __post_init__(self) -> None:
        if self.learners is not None:
            names = self.learners.split(",") if isinstance(self.learners, str) else self.learners
            object.__setattr__(self, "learners", tuple(name.strip() for name in names))
        object.__setattr__(self, "actions", action_set(self.actions).name)
        Screen.named(self.mitigation)
        if isinstance(self.date, str):
            object.__setattr__(self, "date", parse_date(self.date))
        for name, fine, wanted in (
            ("periods", self.periods is None or self.periods >= 1, "at least 1"),
            ("lookahead", self.lookahead is None or self.lookahead >= 0, "at least 0"),
            ("burn_in", self.burn_in is None or self.burn_in >= 0, "at least 0"),
            ("friction", 0 <= self.friction <= 1, "from 0 to 1 (0.001 is 0.1%)"),
            ("plans_at", self.plans_at in PLANS_AT, " or ".join(PLANS_AT)),
            ("reward", self.reward in REWARDS, " or ".join(REWARDS)),
            ("noise", 0 <= self.noise <= 0.3, "from 0 to 0.3 (0.03 is 3%)"),
            ("forecast_error", 0 <= self.forecast_error <= 1, "from 0 to 1"),
            ("gap", 0 <= self.gap < 1, "at least 0 and below 1 (0.001 is 0.1%)"),
            ("nodes", self.nodes >= 1, "at least 1"),
        ):
            if not fine:
                raise InputError(f"{name} must be {wanted}, not {getattr(self, name)}")
