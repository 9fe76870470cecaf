"""What each unit really gains by deviating alone, beside its LOC."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from agents.plan import Plans, make_plans
from experiments.measures import CENT
from market.arrays import Array
from market.case import Case
from market.clearing import Effort, clear_valid
from market.errors import InputError
from market.fingerprint import fingerprint
from market.offers import Mode, Offers
from market.priced import Priced, price_and_settle
from market.pricing import Rule, find_rule
from market.readers import read_case
from market.replay import replayable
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
    case: Case
    rule: Rule
    uplift: Uplift
    effort: Effort
    periods: int | None
    most: int
    after_unit: Callable[[], object]
    inherited: Array | None = None

    def run(self, offers: Offers, start: Array | None) -> Priced:
        with replayable(self.case, offers, self.effort, start):
            clearing = clear_valid(self.case, offers, self.effort, start)
            return price_and_settle(clearing, self.rule, self.uplift, self.periods, self.inherited)

    def deviations(self, base: Priced) -> Iterator[tuple[Deviation, Priced]]:
        plans = make_plans(self.case, base.prices.of_positions(self.case))
        for g in np.argsort(-base.books.loc[: len(self.case.units)], kind="stable")[: self.most].tolist():
            days = {
                mode: self.run(offers, base.clearing.schedule.on) for mode, offers in _options(base, plans, g)
            }
            income = {mode: day.books.profit[g] + day.books.uplift[g] for mode, day in days.items()}
            # Of equally good modes the last is named: it is the one that gives the plan as it stands.
            best = max(mode for mode in days if income[mode] >= max(income.values()) - CENT)
            yield _compare(base, days[best], g, best), days[best]
            self.after_unit()


def _options(base: Priced, plans: Plans, g: int) -> Iterator[tuple[Mode, Offers]]:
    offers, unit = base.clearing.offers, base.clearing.case.units[g]
    on, power = offers.on.copy(), offers.power.copy()
    on[g], power[g] = plans.on[g], plans.power[g]
    for mode in Mode:
        at_minimum = mode == Mode.SELF_COMMIT and (power[g] <= unit.minimum + 1e-9).all()
        if not (at_minimum or mode == offers.mode[g] == Mode.ECONOMIC):
            yield (
                mode,
                replace(
                    offers, mode=np.where(np.arange(len(on)) == g, mode, offers.mode), on=on, power=power
                ),
            )


def _compare(base: Priced, after: Priced, g: int, mode: Mode) -> Deviation:
    case, periods = base.clearing.case, base.books.case.periods
    earnings = base.clearing.auction.coupling.earnings(base.prices.of_positions(case)[:, :periods])

    def profit_at_old_prices(day: Priced) -> float:
        schedule = day.clearing.schedule.head(periods)
        return float(earnings.revenue(schedule.on, schedule.power, schedule.reserve)[g] - day.books.cost[g])

    at_old_prices = profit_at_old_prices(after) - profit_at_old_prices(base)
    profit = float(after.books.profit[g] - base.books.profit[g])
    uplift = float(after.books.uplift[g] - base.books.uplift[g])
    gaps = sum(day.clearing.cost - day.clearing.bound for day in (base, after))
    pays = profit + uplift > CENT
    return Deviation(
        unit=case.units[g].name,
        loc=float(base.books.loc[g]),
        gain=profit + uplift if pays else 0.0,
        mode=(mode if pays else Mode(base.clearing.offers.mode[g])).label,
        deviation=mode.label,
        change=profit + uplift,
        at_old_prices=at_old_prices,
        price_move=profit - at_old_prices,
        uplift_change=uplift,
        resolved=abs(profit + uplift) > gaps + CENT,
    )


def _auditor(
    case: Case | str, rule: str | Rule, uplift: str, effort: Effort | None, periods: int | None, most: int,
    after_unit: Callable[[], object] | None,
) -> _Auditor:  # fmt: skip
    validate(case := case if isinstance(case, Case) else read_case(case))
    if most < 1:
        raise InputError(f"an audit takes at least 1 unit, not {most}")
    policy = Uplift.named(uplift)
    return _Auditor(
        case, find_rule(rule), policy, effort or Effort(), periods, most, after_unit or (lambda: None)
    )


def audit(
    case: Case | str, rule: str | Rule, *, uplift: str = "make-whole", effort: Effort | None = None,
    offers: Offers | None = None, most: int = 40, periods: int | None = None, start: Array | None = None,
    after_unit: Callable[[], object] | None = None, inherited: Array | None = None,
) -> Audit:  # fmt: skip
    """Let each of the `most` units with the greatest LOC offer its plan at the cleared prices, alone.

    Each deviation's clearing starts from the undisturbed commitment, so a deviation that changes nothing
    does not seem to, just because the search ends elsewhere within the gap.
    """
    auditor = replace(_auditor(case, rule, uplift, effort, periods, most, after_unit), inherited=inherited)
    base = auditor.run(offers or Offers.truthful(auditor.case), start)
    deviations = tuple(found for found, _ in auditor.deviations(base))
    return Audit(auditor.rule.name, deviations, len(auditor.case.units))


def audit_day(market: "Market", benchmark: bool = False, most: int = 40) -> Audit:
    """Audit the day that a simulation has just run, or its benchmark."""
    if market.record is None:
        raise InputError("the market has not run a day yet")
    record, auctioneer = market.record.of_benchmark if benchmark else market.record, market.auctioneer
    return audit(
        record.case,
        auctioneer.rule,
        uplift=market.settings.uplift,
        effort=auctioneer.effort,
        offers=replace(record.offers, plans_at=market.settings.plans_at),
        most=most,
        periods=auctioneer.periods,
        start=record.start,
        inherited=record.before.carried,
    )


def best_response_dynamics(
    case: Case | str, rule: str | Rule, *, uplift: str = "make-whole", effort: Effort | None = None,
    most: int = 40, moves: int = 10, after_unit: Callable[[], object] | None = None,
) -> Dynamics:  # fmt: skip
    """From truthful offers, let the unit with the greatest resolved gain deviate, again and again."""
    auditor = _auditor(case, rule, uplift, effort, None, most, after_unit)
    day = auditor.run(Offers.truthful(auditor.case), None)
    first_cost, made, seen = day.clearing.cost, list[tuple[Deviation, float]](), set[str]()
    while (state := fingerprint(day.clearing.offers)) not in seen:
        seen.add(state)
        paying = [pair for pair in auditor.deviations(day) if pair[0].gain and pair[0].resolved]
        if not paying or len(made) == moves:
            return Dynamics(first_cost, tuple(made), "goes on" if paying else "settles")
        deviation, day = max(paying, key=lambda pair: pair[0].gain)
        made.append((deviation, day.clearing.cost))
    return Dynamics(first_cost, tuple(made), "cycles")
