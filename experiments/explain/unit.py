"""What one participant knew, offered, expected and earned on a day, whom it displaced, and why it got
uplift."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from experiments.analysis.brief.words import rule_name
from experiments.analysis.measures import CENT
from experiments.explain.day import Day, cents, number_of, periods_text
from experiments.explain.sensitivity import no_load
from market.case.arrays import Array
from market.case.offers import AT_COST, Mode
from market.case.schedule import unit_costs
from market.designs.day_ahead import Priced

_KNOWLEDGE = {
    None: "This day was cleared from given offers, so nothing is assumed about what it knew.",
    "truthful": "It always offers at cost, so it needs to know nothing but its own costs.",
    "equilibrium": "It knew everything: the fleet, the day's load, and the others' offers.",
    "best-response": "It knew the fleet and the others' offers, but only a forecast of the day.",
}
_LEARNER = (
    "It knew its own costs, its past profit and lost opportunity cost, past prices, and the public forecast."
)
_BREAK_EVEN_RULES = ("aic", "lip1", "lip2")


@dataclass(frozen=True)
class Earnings:
    """One participant's settled day. Its `income` is its `profit` and its `uplift`.

    Attributes:
        carried: what was carried over midnight to tomorrow's profit, less what yesterday carried to today's.
        mean_price: at its bus, over all settled periods.
    """

    energy: float
    mean_price: float
    revenue: float
    cost: float
    carried: float
    profit: float
    uplift: float
    income: float
    loc: float


@dataclass(frozen=True)
class UnitExplanation:
    """Attributes:
    offered: the label of its action, such as `economic` or `self-schedule`.
    plan: the MW that it offered at the plans' price, by period.
    expected: its `profit` and the `mean_price` as it foresaw them; None if it formed no expectation.
    at_cost: had it alone offered at cost. That is `earned` itself if it did.
    truthful: had everyone offered at cost.
    displaced: by name, the MWh that others supplied less than with it at cost; negative where more.
    costs: its cost as `energy` (with reserve), `no_load` and `start_up` (with shut-down).
    why_uplift: the reasons, in sentences, for the uplift that it got or for getting none.
    """

    name: str
    owner: str
    knew: str
    offered: str
    plan: list[float]
    plan_price: float
    ran: list[float]
    expected: dict[str, float] | None
    earned: Earnings
    at_cost: Earnings
    truthful: Earnings
    displaced: dict[str, float]
    costs: dict[str, float]
    why_uplift: list[str]


def explain_unit(day: Day, name: str) -> UnitExplanation:
    priced = day.priced
    clearing = priced.clearing
    case = clearing.case
    offers = clearing.offers
    g = number_of(name, [participant.name for participant in case.participants], "unit")
    is_unit = g < len(case.units)
    periods = priced.books.case.periods
    deviates = is_unit and bool(offers.deviates[g])
    at_cost = day.under(offers.with_unit(g, AT_COST)) if deviates else priced
    lost = (_supplied(at_cost) - _supplied(priced)).round(6)
    recorded = day.recorded.get(name, {})
    strategy = recorded.get("strategy")
    earned = _earnings(priced, g)
    expected = None
    if strategy == "equilibrium":
        expected = {"profit": earned.profit, "mean_price": earned.mean_price}
    elif strategy not in (None, "truthful") and "expected_profit" in recorded:
        expected = {"profit": recorded["expected_profit"], "mean_price": recorded["expected_price"]}
    offered = offers.action(g).label if is_unit else Mode.ECONOMIC.label
    return UnitExplanation(
        name=name,
        owner=case.participants[g].owner or name,
        knew=_KNOWLEDGE.get(strategy, _LEARNER),
        offered=offered
        + ", after the mitigation screen put its markup back to cost" * (g in priced.mitigated),
        plan=offers.at_floor(case)[g, :periods].tolist() if is_unit else [0.0] * periods,
        plan_price=offers.plan_price(case),
        ran=clearing.schedule.injection(case)[g, :periods].tolist(),
        expected=expected,
        earned=earned,
        at_cost=_earnings(at_cost, g),
        truthful=_earnings(day.truthful(), g),
        displaced={
            case.participants[i].name: float(lost[i]) for i in np.argsort(-lost) if lost[i] and i != g
        },
        costs=_costs(priced, g),
        why_uplift=list(_why_uplift(day, g)),
    )


def _supplied(priced: Priced) -> Array:
    case = priced.books.case
    power = priced.clearing.schedule.injection(priced.clearing.case)[:, : case.periods]
    return np.asarray(power.clip(min=0).sum(axis=1) * case.period_hours)


def _prices_at(priced: Priced, g: int) -> Array:
    case = priced.books.case
    return priced.prices.energy[case.network.buses.index(case.participants[g].bus), : case.periods]


def _earnings(priced: Priced, g: int) -> Earnings:
    books = priced.books
    return Earnings(
        energy=float(books.energy[g]),
        mean_price=float(_prices_at(priced, g).mean()),
        revenue=float(books.revenue[g]),
        cost=float(books.cost[g]),
        carried=float(books.carried[g] - books.inherited[g]),
        profit=float(books.profit[g]),
        uplift=float(books.uplift[g]),
        income=float(books.profit[g] + books.uplift[g]),
        loc=float(books.loc[g]),
    )


def _costs(priced: Priced, g: int) -> dict[str, float]:
    clearing = priced.clearing
    total = float(priced.books.cost[g])
    if g >= len(clearing.case.units):
        return {"energy": total, "no_load": 0.0, "start_up": 0.0}
    settled = slice(priced.books.case.periods)
    schedule = clearing.schedule
    true = clearing.auction.true_costs
    running = true._replace(start=0 * true.start, stop=0 * true.stop)
    cost = unit_costs(clearing.auction.limits, running, schedule.on, schedule.power, schedule.reserve)
    while_on = float(cost[g, settled].sum())
    idle = float((no_load(true, clearing.auction.limits.minimum) * schedule.on)[g, settled].sum())
    return {"energy": while_on - idle, "no_load": idle, "start_up": total - while_on}


def _why_uplift(day: Day, g: int) -> Iterator[str]:
    books = day.priced.books
    offers = day.priced.clearing.offers
    is_unit = g < len(offers.mode)
    uplift = books.uplift[g]
    loss = books.shortfall[g]
    if uplift < -CENT:
        yield f"It was charged {cents(-uplift)}, its share of other buyers' losses."
        return
    if uplift <= CENT:
        if loss <= CENT:
            yield "It got no uplift, since it made no loss."
        elif is_unit and offers.mode[g] != Mode.ECONOMIC:
            yield f"It got no uplift for its loss of {cents(loss)}: a unit that schedules itself forfeits it."
        else:
            yield f"It got no uplift for its loss of {cents(loss)}, since this market does not pay for it."
        return
    if is_unit and offers.misstates[g] and abs(uplift - loss) > CENT:
        yield f"Its uplift of {cents(uplift)} follows its offer. At its true cost it lost {cents(loss)}."
    elif uplift > loss + CENT:
        yield (
            f"Of its uplift, {cents(uplift - loss)} pays for lost opportunity cost, and {cents(loss)} for a "
            "loss."
        )
    else:
        yield (
            f"It got {cents(uplift)} of uplift as a make-whole payment, since it lost that much at these "
            "prices."
        )
    if loss > CENT:
        yield from _across_midnight(day, g)
        if is_unit and books.cost[g] > books.revenue[g] + books.carried[g] + CENT:
            yield from _why_it_lost(day, g)


def _across_midnight(day: Day, g: int) -> Iterator[str]:
    books = day.priced.books
    if books.inherited[g] > CENT:
        yield (
            f"Yesterday it carried a loss of {cents(books.inherited[g])} over midnight, because the prices "
            "in yesterday's look-ahead would have repaid it today. Today's auction set new prices, which "
            "treat those costs as sunk."
        )
    if books.carried[g] > CENT:
        yield f"Another {cents(books.carried[g])} of its loss is carried to tomorrow, and is not paid today."
    if books.carried[g] < -CENT:
        yield (
            f"It set aside {cents(-books.carried[g])} for a loss that its state at midnight forces on it "
            "tomorrow."
        )


def _why_it_lost(day: Day, g: int) -> Iterator[str]:
    priced = day.priced
    clearing = priced.clearing
    limits = clearing.auction.limits
    unit = clearing.case.units[g]
    periods = priced.books.case.periods
    on = clearing.schedule.on[g, :periods]
    first_step = clearing.auction.true_costs.slope[g, 0, :periods] / clearing.case.period_hours
    if (below := on & (_prices_at(priced, g) < first_step - CENT)).any():
        yield (
            f"In {periods_text(below)} the price was below its marginal cost of "
            f"{cents(first_step[below].max())}."
        )
    costs = _costs(priced, g)
    if (fixed := costs["no_load"] + costs["start_up"]) > CENT:
        margin = priced.books.revenue[g] - costs["energy"]
        covered = f"only {cents(margin)}" if margin > CENT else "nothing"
        yield f"Its revenue left {covered} towards its start-up and no-load costs of {cents(fixed)}."
    forced = limits.must_on[g, :periods]
    if forced.any():
        cause = "it is a must-run unit" if unit.must_run else "of its status or its minimum up time"
        yield f"It could not stop in {periods_text(forced)}, because {cause}."
    elif (
        limits.was_on[g]
        and on[0]
        and limits.was_above[g] > min(limits.ramp_down[g], limits.stop_cap[g].max())
    ):
        yield "It began the day above the output from which it can stop, and so could not stop at once."
    rule = day.terms.rule.name
    if rule.split(":")[0] not in _BREAK_EVEN_RULES:
        yield (
            f"The operator ran it as part of the cheapest schedule; {rule_name(rule)} does not promise to "
            "cover its costs."
        )
    elif forced.any() or (limits.was_on[g] and on[0]):
        yield (
            f"Under {rule_name(rule)}, prices cover a unit's costs only if the auction itself starts it. "
            "This unit was already running when the day began, or had to run, so the prices need not cover "
            "its costs."
        )
