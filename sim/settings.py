"""How a simulated market is run."""

import datetime
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from agents.actions import DEFAULT, action_set
from market.case.offers import PLANS_AT
from market.designs.mitigation import Screen
from market.errors import InputError

if TYPE_CHECKING:
    from market.pricing import Rule

REWARDS = ("benchmark", "counterfactual", "profit")

TRUE_LOC, SHUFFLED_LOC, NO_LOC = "true-loc", "shuffled-loc", "no-loc"
NO_PROXIES = ":proxies=no"
INFORMATION = tuple(loc + rest for rest in ("", NO_PROXIES) for loc in (TRUE_LOC, SHUFFLED_LOC, NO_LOC))

LOOKAHEAD_HOURS = 6
BURN_IN_DAYS = 2
"""`docs/model.md` has the measurements behind these."""


def parse_date(value: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"'{value}' is not a date like 2020-07-06") from None


@dataclass(frozen=True)
class Declaration:
    """What the flag, the study's key and the manifest's check of a setting are derived from, beside its type.

    Attributes:
        help: the flag's text. The default is added to it, unless the text speaks of one.
        group: the flag's heading in the help: `study`, `case`, `auction`, `days` or `generators`. A key
            without a group has no flag.
        must_be: the values that are allowed, in words and as a test.
        repeats: one value may hold commas, so several are given by repeating the flag.
    """

    help: str
    group: str
    metavar: str = "N"
    must_be: tuple[str, Callable[[Any], bool]] | None = None
    repeats: bool = False

    def check(self, name: str, value: Any) -> None:
        if self.must_be is not None and not self.must_be[1](value):
            raise InputError(f"{name} must be {self.must_be[0]}, not {value}")


def setting(default: Any, help: str, group: str, metavar: str = "N", **more: Any) -> Any:
    """A dataclass field that is also a flag, a key of study files and an entry of the manifest."""
    return field(default=default, metadata={"declaration": Declaration(help, group, metavar, **more)})


def at_least(least: int) -> tuple[str, Callable[[Any], bool]]:
    return f"at least {least}", lambda value: value >= least


def one_of(names: Collection[str]) -> tuple[str, Callable[[Any], bool]]:
    return " or ".join(names), lambda value: value in names


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a simulated market is run. Each field says what it means, and `docs/studies.md` says more.

    `rule` and `uplift` are as `market.price` and `market.settle` take them, and `gap`, `nodes` and `solver`
    as in `market.Effort`. An auction of one period has by default neither a look-ahead nor a burn-in.
    """

    rule: "str | Rule" = "mp"
    uplift: str = setting(
        "make-whole", "none, make-whole (default), ramsey, loc, loc:SHARE, loc:random", "auction", "NAME"
    )
    periods: int | None = setting(
        None, "periods settled in each auction (default: one day's)", "days", must_be=at_least(1)
    )
    lookahead: int | None = setting(
        None, "periods cleared beyond those settled (default six hours)", "days", must_be=at_least(0)
    )
    burn_in: int | None = setting(
        None,
        f"truthful days before the first, to leave the case's initial state (default {BURN_IN_DAYS})",
        "days",
        must_be=at_least(0),
    )
    date: datetime.date | None = setting(None, "the first day, in a case with a calendar", "days", "D")
    noise: float = setting(
        0.03,
        "standard deviation of load, as a share of it; renewables vary five times as much",
        "days",
        "X",
        must_be=("from 0 to 0.3 (0.03 is 3%)", lambda value: 0 <= value <= 0.3),
    )
    forecast_error: float = setting(
        0.3,
        "the share of that deviation that the public forecast misses",
        "days",
        "X",
        must_be=("from 0 to 1", lambda value: 0 <= value <= 1),
    )
    gap: float = setting(
        1e-3,
        "proven gap, as a share of cost",
        "auction",
        "G",
        must_be=("at least 0 and below 1 (0.001 is 0.1%)", lambda value: 0 <= value < 1),
    )
    nodes: int = setting(5_000, "most nodes of the search in one auction", "auction", must_be=at_least(1))
    solver: str | None = setting(None, "send the Pyomo model to this solver", "auction", "NAME")
    learners: tuple[str, ...] | None = setting(
        None, "units, owners, technologies or a share like 25%; the rest are truthful", "generators", "A,B"
    )
    portfolio: bool = setting(False, "each owner is a firm, with one profit", "generators")
    hide_loc: bool = setting(False, "show learners a lost opportunity cost of 0", "generators")
    friction: float = setting(
        0.001,
        "the deviation cost: what it costs a unit not to offer at cost, as a share of its day's turnover. "
        "It enters the unit's choice, and not the books",
        "generators",
        "X",
        must_be=("from 0 to 1 (0.001 is 0.1%)", lambda value: 0 <= value <= 1),
    )
    plans_at: str = setting(
        "floor",
        "offer self-schedules at the price floor (default) or at zero",
        "generators",
        "PRICE",
        must_be=one_of(PLANS_AT),
    )
    reward: str = setting(
        "benchmark",
        "what learners are rewarded with: profit, their own income, which is all that a generator knows; "
        "counterfactual (a study's default), their gain over offering at cost against the same rivals' "
        "offers; or benchmark, their gain over the truthful market",
        "generators",
        "NAME",
        must_be=one_of(REWARDS),
    )
    actions: str = setting(
        DEFAULT,
        "all, or any of self-schedule (default), markup, withhold and zero-cost, with grids as in "
        "markup:energy=0.1/0.5/cap:fixed=0.5:cap=1000",
        "generators",
        "A,B",
        repeats=True,
    )
    mitigation: str = setting(
        "none", "none (default), or screen:share=0.25:price=5:uplift=1000", "auction", "NAME"
    )
    information: str = setting(
        TRUE_LOC,
        f"the lost opportunity cost that units are shown: {TRUE_LOC} (default), {SHUFFLED_LOC} (another "
        f"unit's) or {NO_LOC}. Add {NO_PROXIES} to hide the inputs from which it can be worked out, too",
        "generators",
        "A,B",
        must_be=one_of(INFORMATION),
    )

    def __post_init__(self) -> None:
        if self.learners is not None:
            names = self.learners.split(",") if isinstance(self.learners, str) else self.learners
            object.__setattr__(self, "learners", tuple(name.strip() for name in names))
        object.__setattr__(self, "actions", action_set(self.actions).name)
        Screen.named(self.mitigation)
        if isinstance(self.date, str):
            object.__setattr__(self, "date", parse_date(self.date))
        for declared in fields(self):
            value = getattr(self, declared.name)
            if declared.metadata and (value is not None or declared.default is not None):
                declared.metadata["declaration"].check(declared.name, value)
