"""What each unit really gains by deviating alone, beside its LOC."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from agents.actions import DEFAULT, ActionSet, action_set
from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Action, Offers
from market.clearing import Effort
from market.designs.counterfactual import Answer
from market.designs.day_ahead import Priced, Terms
from market.designs.mitigation import Screen
from market.errors import InputError
from market.pricing import Rule, find_rule
from market.pricing.accounts import earned
from market.readers import read_case
from market.settlement import Uplift
from market.validation import validate
from sim.auctions.auctioneer import Auctioneer
from sim.auctions.inputs import AuctionInput, DayAuction
from sim.deviations.evaluator import Evaluator
from sim.deviations.gains import CENT
from sim.deviations.menu import Entry, Menu
from sim.deviations.players import Ownership, Player
from sim.deviations.shortlist import Item, shortlist
from sim.knowledge import net_load_of

if TYPE_CHECKING:
    import pandas as pd

    from sim.model import Market


@dataclass(frozen=True)
class BestDeviation:
    """One unit's best change of offer, while all other units keep theirs.

    Amounts are money for the day. If owners are treated as firms, all amounts but `loc` are those of the
    unit's firm.

    Attributes:
        unit: the unit's name.
        loc: its lost opportunity cost before it changes its offer.
        gain: what its best offer adds to its profit with uplift; 0 if no change pays.
        mode: the kind of offer that earns that gain, or its present kind if no change pays.
        deviation: a description of its best other offer, even if that loses money.
        change: what that offer adds to its profit with uplift. It is the sum of the next three.
        at_old_prices: the part that the new schedule would bring at the old prices.
        price_move: the part that the change in prices brings.
        uplift_change: the change in its uplift.
        resolved: whether the change is larger than the optimality gaps of the two clearings together.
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
    """What each audited unit could gain by changing its offer alone.

    Attributes:
        rule: the name of the pricing rule.
        deviations: each audited unit's best change of offer, the unit with the largest lost opportunity cost
            first.
        units: the number of units in the case, whether audited or not.
    """

    rule: str
    deviations: tuple[BestDeviation, ...]
    units: int

    @property
    def distance(self) -> float:
        """The sum of the audited units' gains, in money. It is 0 at an equilibrium."""
        return sum(deviation.gain for deviation in self.deviations)

    def frame(self) -> "pd.DataFrame":
        """Return the `deviations` as a pandas frame, with a row for each audited unit."""
        import pandas as pd

        return pd.DataFrame(
            map(asdict, self.deviations), columns=[field.name for field in fields(BestDeviation)]
        )


@dataclass(frozen=True)
class Dynamics:
    """The course of `best_response_dynamics`.

    Attributes:
        first_cost: the day's production cost with every unit offering at cost.
        moves: each change of offer in order, with the production cost after it.
        ending: "settles" if no unit can gain more than the solver's gap, "cycles" if a set of offers came
            back, or "goes on" if the limit on moves was reached first.
    """

    first_cost: float
    moves: tuple[tuple[BestDeviation, float], ...]
    ending: str


def _audited(
    game: Evaluator,
    offers: Offers,
    actions: ActionSet,
    most: int | None,
    after_unit: Callable[[], object] | None,
) -> Iterator[tuple[BestDeviation, Offers]]:
    """By falling LOC, each unit's best entry of the menu, and the offers to which it leads."""
    if most is not None and most < 1:
        raise InputError(f"an audit takes at least 1 unit, not {most}")
    case = game.case
    day = game.priced(offers)
    net_load = net_load_of(case, game.day.reference.periods)
    menu = Menu(case, offers, actions, day.prices.of_positions(case), net_load)
    units = np.argsort(-day.books.loc[: len(case.units)], kind="stable")[:most].tolist()
    players = [Player(case.units[g].name, (g,), False) for g in units]
    listed = shortlist(
        case, menu.entries, game.prospects(offers, menu), players, np.random.default_rng(0)
    ).items
    for g in units:
        # A unit that can gain by nothing is shown with the first entry after the return to cost.
        items = sorted(item for item in listed if item.units == (g,)) or [Item((g,), 1)]
        gains = np.array([game.screen(offers, menu.deviation(*item)) for item in items])
        best = items[int(np.argmax(gains >= gains.max() - CENT))].entry
        deviation = menu.deviation((g,), best)
        own = game.ownership.accounts_of(g)
        found = _described(game.answer(offers, deviation), own, menu.entries[best], offers.action(g))
        yield (
            replace(found, unit=case.units[g].name, loc=float(day.books.loc[g])),
            deviation.applied(case, offers),
        )
        if after_unit is not None:
            after_unit()


def _described(answer: Answer, own: Array, entry: Entry, present: Action) -> BestDeviation:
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
    return BestDeviation(
        unit="",
        loc=0.0,
        gain=change if pays else 0.0,
        mode=(entry.action if pays else present).label,
        deviation=entry.label,
        change=change,
        at_old_prices=change - price_move - uplift,
        price_move=price_move,
        uplift_change=uplift,
        resolved=abs(change) > gaps + CENT,
    )


def _game(auctioneer: Auctioneer, auction: AuctionInput, portfolio: bool) -> Evaluator:
    """An audit counts no deviation cost."""
    day = DayAuction.around(auction, auctioneer.clearing(auction).schedule.on)
    return Evaluator(auctioneer, day, Ownership(auction.case, portfolio), np.zeros(len(auction.case.units)))


def _auctioneer(rule: str | Rule, uplift: str, mitigation: str, effort: Effort | None) -> Auctioneer:
    terms = Terms(find_rule(rule), Uplift.named(uplift), screen=Screen.named(mitigation))
    return Auctioneer(terms, effort or Effort())


def _auction(case: Case | str, offers: Offers | None, actions: ActionSet) -> AuctionInput:
    case = case if isinstance(case, Case) else read_case(case)
    validate(case)
    offers = offers or Offers.truthful(case)
    return AuctionInput(case, offers if offers.marks_up.any() else replace(offers, cap=actions.cap))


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
    """Find what each unit could gain on one day by changing its offer while all others keep theirs.

    Each unit in turn tries other offers, knowing the cleared prices, and the day is cleared and priced again.
    Unlike lost opportunity cost (LOC), the gain therefore includes the offer's effect on prices and uplift.
    No deviation cost is counted. `audit("demo", "mp").frame()` gives a row for each unit.

    Args:
        case: one auction, as a `market.Case` or anything that `market.read_case` reads.
        rule: a pricing rule or its name, such as "mp" for marginal pricing.
        uplift: the side payments, as `market.settle` takes them.
        effort: when the solver stops; by default at an optimality gap of 0.1%.
        offers: the offers from which the units deviate; by default every unit offers at cost.
        most: audit only this many units, those with the largest LOC.
        periods: settle only this many periods, and treat the rest as a look-ahead.
        start: a commitment, unit × period, from which the solver starts its search.
        after_unit: a function that is called after each unit, for example to show progress.
        inherited: for each participant, the profit that it carried over from the day before.
        actions: the kinds of offer that units may try, as in `sim.Settings`.
        mitigation: the screen for market power, as in `sim.Settings`.
        portfolio: whether a unit's gain is that of all its owner's plants together.
    """
    auctioneer = _auctioneer(rule, uplift, mitigation, effort)
    allowed = action_set(actions)
    auction = replace(_auction(case, offers, allowed), periods=periods, start=start, inherited=inherited)
    return _audit(_game(auctioneer, auction, portfolio), auction.offers, allowed, most, after_unit)


def _audit(
    game: Evaluator,
    offers: Offers,
    actions: ActionSet,
    most: int | None,
    after_unit: Callable[[], object] | None,
) -> Audit:
    deviations = tuple(found for found, _ in _audited(game, offers, actions, most, after_unit))
    return Audit(game.auctioneer.terms.rule.name, deviations, len(game.case.units))


def audit_day(market: "Market", benchmark: bool = False, most: int | None = None) -> Audit:
    """Audit the day that a `sim.Market` has just run, as `audit` does for a case.

    Args:
        market: a simulation that has made at least one step.
        benchmark: audit the same day in the truthful market instead, where every unit offers at cost.
        most: audit only this many units, those with the largest lost opportunity cost.
    """
    if market.record is None:
        raise InputError("the market has not run a day yet")
    record = market.record.of_benchmark if benchmark else market.record
    game = replace(market.evaluator(record), deviation_cost=np.zeros(len(record.case.units)))
    return _audit(game, record.offers, market.action_set, most, None)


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
    """Let units change their offers one at a time, and see whether the market comes to rest.

    All units begin by offering at cost. At each move the day is audited, and the unit with the largest gain
    changes its offer. A gain counts only if it is larger than the solver's optimality gap.

    Args:
        case: one auction, as a `market.Case` or anything that `market.read_case` reads.
        rule: a pricing rule or its name, such as "mp" for marginal pricing.
        uplift: the side payments, as `market.settle` takes them.
        effort: when the solver stops; by default at an optimality gap of 0.1%.
        most: at each move, consider only this many units, those with the largest lost opportunity cost.
        moves: the largest number of moves.
        after_unit: a function that is called after each audited unit, for example to show progress.
        actions: the kinds of offer that units may try, as in `sim.Settings`.
        mitigation: the screen for market power, as in `sim.Settings`.
        portfolio: whether a unit's gain is that of all its owner's plants together.

    Returns:
        The moves, the production cost after each, and how the process ended.
    """
    auctioneer = _auctioneer(rule, uplift, mitigation, effort)
    allowed = action_set(actions)
    auction = _auction(case, None, allowed)
    game = _game(auctioneer, auction, portfolio)
    offers = auction.offers
    first_cost = game.priced(offers).books.production_cost
    made: list[tuple[BestDeviation, float]] = []
    seen: set[str] = set()
    while (state := fingerprint(offers)) not in seen:
        seen.add(state)
        found = _audited(game, offers, allowed, most, after_unit)
        paying = [pair for pair in found if pair[0].gain and pair[0].resolved]
        if not paying or len(made) == moves:
            return Dynamics(first_cost, tuple(made), "goes on" if paying else "settles")
        deviation, offers = max(paying, key=lambda pair: pair[0].gain)
        made.append((deviation, game.priced(offers).books.production_cost))
    return Dynamics(first_cost, tuple(made), "cycles")
