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
    deviations: tuple[BestDeviation, ...]
    units: int

    @property
    def distance(self) -> float:
        """From equilibrium: the sum of the audited units' gains."""
        return sum(deviation.gain for deviation in self.deviations)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            map(asdict, self.deviations), columns=[field.name for field in fields(BestDeviation)]
        )


@dataclass(frozen=True)
class Dynamics:
    """Who moved, in order, with the production cost after each move.

    `ending` is `settles` (no resolved gain is left), `cycles`, or `goes on` (the moves ran out).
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
    """Let each unit, or the `most` with the greatest LOC, try its menu of the `actions` alone. Its plans are
    made at the cleared prices. The last three arguments are as in `sim.Settings`."""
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
    """Audit the day that a simulation has just run, or its benchmark."""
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
    """From truthful offers, let the unit with the greatest resolved gain deviate, again and again."""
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
