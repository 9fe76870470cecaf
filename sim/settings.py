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
    """How a simulated market is run. Shares are fractions, so 0.03 is 3%.

    Attributes:
        rule: a pricing rule or its name, as `market.price` takes it; "mp" is marginal pricing.
        uplift: the side payments, as `market.settle` takes them. "make-whole" covers losses, and "loc" pays
            all lost opportunity cost (LOC).
        periods: the number of periods that are settled in each auction; by default one day's.
        lookahead: the number of further periods that each auction clears but does not settle; by default six
            hours, or none for an auction of one period.
        burn_in: the number of days with offers at cost that are run first, so that the case's initial state
            no longer matters; by default 2, or none for an auction of one period.
        date: the first day, in a case with a calendar.
        noise: the standard deviation of the random variation in load, as a share of load. Renewables vary
            five times as much.
        forecast_error: the share of that variation which the public forecast misses.
        gap: the optimality gap at which the solver stops, as a share of production cost.
        nodes: the most branch-and-bound nodes that the solver may search in one auction.
        solver: the name of a Pyomo solver to use in place of Unravel's own.
        learners: the generators that may change their offers, as names of units, owners or technologies, or a
            share such as "25%"; by default all. The others offer at cost.
        portfolio: whether the units of one owner act as a firm that maximises their joint profit.
        hide_loc: whether learners are always shown a LOC of 0.
        friction: the deviation cost, which a unit bears whenever it does not offer at cost, as a share of its
            daily turnover (what a day at full output earns at a typical price). It affects the unit's choice,
            but not the profits that are reported.
        plans_at: the price at which self-committed and self-scheduled output is offered: "floor" or "zero".
        reward: what a learner is rewarded with. "profit" is its own profit with uplift, "counterfactual" its
            gain over offering at cost against the same rivals' offers, and "benchmark" its gain over the
            truthful market, in which everyone offers at cost. Studies default to "counterfactual".
        actions: what generators may do besides offering at cost: any of "self-schedule", "markup", "withhold"
            and "zero-cost", separated by commas, or "all" for the first three.
        mitigation: "none", or "screen" to reset large markups to cost where they raise prices or uplift.
        information: the LOC that a unit is shown: its own ("true-loc"), another unit's ("shuffled-loc") or 0
            ("no-loc"). Adding ":proxies=no" also hides the observations from which it could be worked out.
    """

    rule: "str | Rule" = "mp"
    uplift: str = setting(
        "make-whole",
        "the side payments to participants: make-whole (default) covers their losses; loc pays all lost "
        "opportunity cost (LOC); loc:SHARE, such as loc:0.25, covers losses and that share of the "
        "remaining LOC; loc:random draws that share at random for each participant; ramsey is make-whole "
        "with buyers' losses charged to the other buyers; none pays nothing",
        "auction",
        "NAME",
    )
    periods: int | None = setting(
        None,
        "the number of periods that are settled in each auction (default: one day's periods)",
        "days",
        must_be=at_least(1),
    )
    lookahead: int | None = setting(
        None,
        "the number of further periods that each auction clears but does not settle, so that it sees "
        "beyond midnight (default: six hours)",
        "days",
        must_be=at_least(0),
    )
    burn_in: int | None = setting(
        None,
        "the number of burn-in days: days with offers at cost that are run first, so that the case's "
        f"initial state no longer matters (default {BURN_IN_DAYS})",
        "days",
        must_be=at_least(0),
    )
    date: datetime.date | None = setting(
        None,
        "for a case with a calendar: the first day, such as 2020-07-06 (default: the calendar's first)",
        "days",
        "D",
    )
    noise: float = setting(
        0.03,
        "the standard deviation of the random variation in load, as a share of load; 0.03 is 3%. "
        "Renewables vary five times as much",
        "days",
        "X",
        must_be=("from 0 to 0.3 (0.03 is 3%)", lambda value: 0 <= value <= 0.3),
    )
    forecast_error: float = setting(
        0.3,
        "the share of that random variation which the public forecast misses, from 0 to 1",
        "days",
        "X",
        must_be=("from 0 to 1", lambda value: 0 <= value <= 1),
    )
    gap: float = setting(
        1e-3,
        "the optimality gap at which the solver stops, as a share of production cost; 0.001 is 0.1%",
        "auction",
        "G",
        must_be=("at least 0 and below 1 (0.001 is 0.1%)", lambda value: 0 <= value < 1),
    )
    nodes: int = setting(
        5_000,
        "the most branch-and-bound nodes that the solver may search in one auction; if they run out, the "
        "result has a wider gap",
        "auction",
        must_be=at_least(1),
    )
    solver: str | None = setting(
        None,
        "the name of a Pyomo solver, such as gurobi or highs, to use in place of Unravel's own",
        "auction",
        "NAME",
    )
    learners: tuple[str, ...] | None = setting(
        None,
        "the generators that may change their offers: names of units, owners or technologies, or a share "
        "such as 25%. The others offer at cost (default: all may)",
        "generators",
        "A,B",
    )
    portfolio: bool = setting(
        False, "treat all the units of one owner as a firm that maximises their joint profit", "generators"
    )
    hide_loc: bool = setting(False, "always show learners a lost opportunity cost of 0", "generators")
    friction: float = setting(
        0.001,
        "the deviation cost, which a unit bears whenever it does not offer at cost, as a share of its "
        "daily turnover (what a day at full output earns at a typical price). It affects the unit's "
        "choice, but not the profits that are reported",
        "generators",
        "X",
        must_be=("from 0 to 1 (0.001 is 0.1%)", lambda value: 0 <= value <= 1),
    )
    plans_at: str = setting(
        "floor",
        "the price at which self-committed and self-scheduled output is offered: floor (default), which is "
        "the case's price floor, or zero",
        "generators",
        "PRICE",
        must_be=one_of(PLANS_AT),
    )
    reward: str = setting(
        "benchmark",
        "what learners are rewarded with: profit is their own profit with uplift, which is all that a real "
        "generator knows; counterfactual (default) is their gain over offering at cost against the same "
        "rivals' offers; benchmark is their gain over the truthful market, in which everyone offers at cost",
        "generators",
        "NAME",
        must_be=one_of(REWARDS),
    )
    actions: str = setting(
        DEFAULT,
        "what generators may do besides offering at cost: any of self-schedule (default), markup, withhold "
        "and zero-cost, or all for the first three. Options set the steps to choose from: "
        "markup:energy=0.1/0.5/cap:fixed=0.5:cap=1000 allows energy markups of 10%, 50% or up to an offer "
        "cap of 1000 per MWh, and a markup of 50% on fixed costs",
        "generators",
        "A,B",
        repeats=True,
    )
    mitigation: str = setting(
        "none",
        "market power mitigation: none (default), or screen:share=0.25:price=5:uplift=1000, which resets "
        "markups above 25% to cost if they raise a price by more than 5 per MWh or the day's uplift by "
        "more than 1000",
        "auction",
        "NAME",
    )
    information: str = setting(
        TRUE_LOC,
        f"the lost opportunity cost that each unit is shown: {TRUE_LOC} (default) is its own, "
        f"{SHUFFLED_LOC} is another unit's, and {NO_LOC} is 0. Add {NO_PROXIES} to also hide the "
        "observations from which a unit could work it out",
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
