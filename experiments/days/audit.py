"""What each unit really gains by deviating alone, beside its LOC."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from agents.actions import DEFAULT, ActionSet, action_set
from agents.plan import Plans, make_plans
from experiments.analysis.measures import CENT
from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import AT_COST, Action, Offers
from market.clearing import Clearing, Effort, clear_valid
from market.designs.counterfactual import Answer, Counterfactuals
from market.designs.day_ahead import Priced, Terms
from market.designs.mitigation import Screen
from market.designs.replay import replayable
from market.errors import InputError
from market.pricing import Rule, find_rule
from market.pricing.accounts import earned
from market.readers import read_case
from market.settlement import Uplift
from market.validation import validate
from sim.auctioneer import owners

if TYPE_CHECKING:
    import pandas as pd

    from sim.model import Market


@dataclass(frozen=True)
class Deviation:
    """One unit's best way to offer otherwise, while all others offer as before.

    Attributes:
        gain, mode: its best profit with uplift less the present one, and the action that earns it. That is
            0 and its present action where no deviation pays. In a firm, all the money here but `loc` is the
            firm's.
        deviation, change: the best deviation also where it loses, and what it changes. That is the sum of
            the next three.
        at_old_prices: what the new schedule adds at the prices from before.
        price_move: what the change of prices adds to that.
        resolved: the change is greater than the two clearings' gaps together.
    """

    unit: str
    loc: float
    gain: float
    mode: str
    deviation: str
    change: float
    at_old_prices: float
    price_move: float
    uplift_change: float
    resolved: bool


@dataclass(frozen=True)
class Audit:
    """`deviations` by falling LOC, of some or all of the case's `units`."""

    rule: str
    deviations: tuple[Deviation, ...]
    units: int

    @property
    def distance(self) -> float:
        """From equilibrium: the sum of the audited units' gains."""
        return sum(deviation.gain for deviation in self.deviations)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(map(asdict, self.deviations), columns=[field.name for field in fields(Deviation)])


@dataclass(frozen=True)
class Dynamics:
    """Who moved, in order, with the production cost after each move.

    `ending` is `settles` (no resolved gain is left), `cycles`, or `goes on` (the moves ran out).
    """

    first_cost: float
    moves: tuple[tuple[Deviation, float], ...]
    ending: str


@dataclass(frozen=True, eq=False)
class _Auditor:
    terms: Terms
    actions: ActionSet
    portfolio: bool
    most: int | None
    after_unit: Callable[[], object] | None

    def __post_init__(self) -> None:
        if self.most is not None and self.most < 1:
            raise InputError(f"an audit takes at least 1 unit, not {self.most}")

    def deviations(self, clearing: Clearing) -> Iterator[tuple[Deviation, Clearing]]:
        """By falling LOC, each with the day that it leads to."""
        terms = self.terms
        case = clearing.case
        days = Counterfactuals(
            clearing,
            terms.rule,
            terms.uplift,
            periods=terms.periods,
            inherited=terms.inherited,
            mitigation=terms.screen,
        )
        with replayable(case, clearing.offers, clearing.effort, clearing.schedule.on):
            base = days.day
        plans = make_plans(case, base.prices.of_positions(case))
        owner = owners(case, self.portfolio)
        for g in np.argsort(-base.books.loc[: len(case.units)], kind="stable")[: self.most].tolist():
            own = owner == owner[g]
            offers = clearing.offers
            answers = {
                action: days.ask(offers.with_unit(g, action, plans.on[g], plans.power[g]))
                for action in self._options(clearing, plans, g)
            }
            most = max(answer.gain[own].sum() for answer in answers.values())
            best = next(action for action, answer in answers.items() if answer.gain[own].sum() >= most - CENT)
            found = _deviation(answers[best], own, best, offers.action(g))
            yield (
                replace(found, unit=case.units[g].name, loc=float(base.books.loc[g])),
                answers[best].clearing,
            )
            if self.after_unit is not None:
                self.after_unit()

    def _options(self, clearing: Clearing, plans: Plans, g: int) -> Iterator[Action]:
        """Of equally good ones the first is named. A self-schedule gives the plan as it stands."""
        now = clearing.offers.action(g)
        if self.actions.has_plans:
            yield from map(Action, reversed(plans.modes(clearing.case, g)))
        if now != AT_COST:
            yield AT_COST
        yield from (action for action in self.actions.misstatements if action != now)


def _deviation(answer: Answer, own: Array, action: Action, present: Action) -> Deviation:
    """For the participants that are its `own`; without the unit's name and LOC."""
    before = answer.before
    after = answer.after
    change = float(answer.gain[own].sum())
    periods = before.books.case.periods

    def above_old_prices(day: Priced) -> float:
        at_old_prices = earned(day.clearing, before.prices)[own, :periods].sum()
        return float(day.books.revenue[own].sum() - at_old_prices)

    price_move = above_old_prices(after) - above_old_prices(before)
    uplift = float((after.books.uplift - before.books.uplift)[own].sum())
    gaps = sum(day.clearing.cost - day.clearing.bound for day in (before, after))
    pays = change > CENT
    return Deviation(
        unit="",
        loc=0.0,
        gain=change if pays else 0.0,
        mode=(action if pays else present).label,
        deviation=action.label,
        change=change,
        at_old_prices=change - price_move - uplift,
        price_move=price_move,
        uplift_change=uplift,
        resolved=abs(change) > gaps + CENT,
    )


def _cleared(
    case: Case | str, offers: Offers | None, effort: Effort | None, start: Array | None, cap: float
) -> Clearing:
    case = case if isinstance(case, Case) else read_case(case)
    validate(case)
    offers = offers or Offers.truthful(case)
    offers = offers if offers.marks_up.any() else replace(offers, cap=cap)
    effort = effort or Effort()
    with replayable(case, offers, effort, start):
        return clear_valid(case, offers, effort, start)


def audit(
    case: Case | str,
    rule: str | Rule,
    *,
    uplift: str = "make-whole",
    effort: Effort | None = None,
    offers: Offers | None = None,
    most: int | None = None,
    periods: int | None = None,
    start: Array | None = None,
    after_unit: Callable[[], object] | None = None,
    inherited: Array | None = None,
    actions: str | Sequence[str] = DEFAULT,
    mitigation: str = "none",
    portfolio: bool = False,
) -> Audit:
    """Let each unit, or the `most` with the greatest LOC, take each of the `actions` alone. Its plan is made
    at the cleared prices. The last three arguments are as in `sim.Settings`."""
    terms = Terms(find_rule(rule), Uplift.named(uplift), periods, inherited, Screen.named(mitigation))
    auditor = _Auditor(terms, action_set(actions), portfolio, most, after_unit)
    clearing = _cleared(case, offers, effort, start, auditor.actions.cap)
    deviations = tuple(found for found, _ in auditor.deviations(clearing))
    return Audit(auditor.terms.rule.name, deviations, len(clearing.case.units))


def audit_day(market: "Market", benchmark: bool = False, most: int | None = None) -> Audit:
    """Audit the day that a simulation has just run, or its benchmark."""
    if market.record is None:
        raise InputError("the market has not run a day yet")
    record = market.record.of_benchmark if benchmark else market.record
    auctioneer = market.auctioneer
    return audit(
        record.case,
        auctioneer.rule,
        uplift=market.settings.uplift,
        effort=auctioneer.effort,
        offers=record.offers,
        most=most,
        periods=auctioneer.periods,
        start=record.start,
        inherited=record.tender.inherited,
        actions=market.settings.actions,
        mitigation=market.settings.mitigation,
        portfolio=market.settings.portfolio,
    )


def best_response_dynamics(
    case: Case | str,
    rule: str | Rule,
    *,
    uplift: str = "make-whole",
    effort: Effort | None = None,
    most: int | None = None,
    moves: int = 10,
    after_unit: Callable[[], object] | None = None,
    actions: str | Sequence[str] = DEFAULT,
    mitigation: str = "none",
    portfolio: bool = False,
) -> Dynamics:
    """From truthful offers, let the unit with the greatest resolved gain deviate, again and again."""
    terms = Terms(find_rule(rule), Uplift.named(uplift), screen=Screen.named(mitigation))
    auditor = _Auditor(terms, action_set(actions), portfolio, most, after_unit)
    clearing = _cleared(case, None, effort, None, auditor.actions.cap)
    first_cost = clearing.cost
    made: list[tuple[Deviation, float]] = []
    seen: set[str] = set()
    while (state := fingerprint(clearing.offers)) not in seen:
        seen.add(state)
        paying = [pair for pair in auditor.deviations(clearing) if pair[0].gain and pair[0].resolved]
        if not paying or len(made) == moves:
            return Dynamics(first_cost, tuple(made), "goes on" if paying else "settles")
        deviation, clearing = max(paying, key=lambda pair: pair[0].gain)
        made.append((deviation, clearing.cost))
    return Dynamics(first_cost, tuple(made), "cycles")
