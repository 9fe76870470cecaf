"""What each unit really gains by deviating alone, beside its LOC."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from agents.plan import Plans, make_plans
from experiments.analysis.measures import CENT
from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Mode, Offers
from market.clearing import Clearing, Effort, clear_valid
from market.designs.counterfactual import Answer, Counterfactuals
from market.designs.day_ahead import Priced, Terms
from market.designs.replay import replayable
from market.errors import InputError
from market.pricing import Rule, find_rule
from market.pricing.accounts import earned
from market.readers import read_case
from market.settlement import Uplift
from market.validation import validate

if TYPE_CHECKING:
    import pandas as pd

    from sim.model import Market


@dataclass(frozen=True)
class Deviation:
    """One unit's best way to offer otherwise, while all others offer as before.

    Attributes:
        gain, mode: its best profit with uplift less the present one, and the mode that earns it. That is
            0 and its present mode where no deviation pays.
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
            clearing, terms.rule, terms.uplift, periods=terms.periods, inherited=terms.inherited
        )
        with replayable(case, clearing.offers, clearing.effort, clearing.schedule.on):
            base = days.day
        plans = make_plans(case, base.prices.of_positions(case))
        for g in np.argsort(-base.books.loc[: len(case.units)], kind="stable")[: self.most].tolist():
            answers = {mode: days.ask(offers) for mode, offers in _options(clearing, plans, g)}
            most = max(answer.gain[g] for answer in answers.values())
            # Of equally good modes the last is named: it is the one that gives the plan as it stands.
            best = max(mode for mode, answer in answers.items() if answer.gain[g] >= most - CENT)
            yield _deviation(answers[best], g, best, float(base.books.loc[g])), answers[best].clearing
            if self.after_unit is not None:
                self.after_unit()


def _options(clearing: Clearing, plans: Plans, g: int) -> Iterator[tuple[Mode, Offers]]:
    returns = () if clearing.offers.mode[g] == Mode.ECONOMIC else (Mode.ECONOMIC,)
    for mode in (*returns, *plans.modes(clearing.case, g)):
        yield mode, clearing.offers.with_unit(g, mode, plans.on[g], plans.power[g])


def _deviation(answer: Answer, g: int, mode: Mode, loc: float) -> Deviation:
    before = answer.before
    after = answer.after
    change = float(answer.gain[g])
    periods = before.books.case.periods

    def above_old_prices(day: Priced) -> float:
        at_old_prices = earned(day.clearing, before.prices)[g, :periods].sum()
        return float(day.books.revenue[g] - at_old_prices)

    price_move = above_old_prices(after) - above_old_prices(before)
    uplift = float(after.books.uplift[g] - before.books.uplift[g])
    gaps = sum(day.clearing.cost - day.clearing.bound for day in (before, after))
    pays = change > CENT
    return Deviation(
        unit=before.books.case.units[g].name,
        loc=loc,
        gain=change if pays else 0.0,
        mode=(mode if pays else Mode(before.clearing.offers.mode[g])).label,
        deviation=mode.label,
        change=change,
        at_old_prices=change - price_move - uplift,
        price_move=price_move,
        uplift_change=uplift,
        resolved=abs(change) > gaps + CENT,
    )


def _cleared(case: Case | str, offers: Offers | None, effort: Effort | None, start: Array | None) -> Clearing:
    case = case if isinstance(case, Case) else read_case(case)
    validate(case)
    offers = offers or Offers.truthful(case)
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
) -> Audit:
    """Let each unit, or the `most` with the greatest LOC, offer its plan at the cleared prices, alone."""
    auditor = _Auditor(Terms(find_rule(rule), Uplift.named(uplift), periods, inherited), most, after_unit)
    clearing = _cleared(case, offers, effort, start)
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
) -> Dynamics:
    """From truthful offers, let the unit with the greatest resolved gain deviate, again and again."""
    auditor = _Auditor(Terms(find_rule(rule), Uplift.named(uplift)), most, after_unit)
    clearing = _cleared(case, None, effort, None)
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
