"""This day again, with other offers: its schedule, its prices, and what each participant gains."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing
from market.clearing.again import Neighbourhood
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.mitigation import Screen
from market.designs.replay import ReachedFrom, noting, replayable
from market.pricing import Prices, Rule, find_rule
from market.settlement import Uplift
from market.settlement.midnight import look_ahead


@dataclass(frozen=True, eq=False)
class Answer:
    """A day `before` and `after` a change of offers. Each has its `clearing`, `prices` and `books`.

    Attributes:
        before: the day as it was cleared, unless the search met a schedule that was cheaper all along under
            the old offers. Then it is that one, so that the change gets no credit for it.
        gain: by participant, the change in profit with uplift. Its state at midnight counts at the
            look-ahead's prices from `before`.
        clearing: that of `after`, before any rule or screen changed it. Further questions start from it.
        solved: whether it took a solver.
    """

    before: Priced
    after: Priced
    gain: Array
    clearing: Clearing
    solved: bool
    _placebo: Callable[[], Array] | None = field(default=None, repr=False)

    @cached_property
    def placebo(self) -> Array:
        """By participant, the gain from what the search did with the other units, had no offer changed. It is
        0 unless that schedule is within the day's gap, where the solver could have ended."""
        return np.zeros_like(self.gain) if self._placebo is None else self._placebo()


def payoff(day: Priced, uplift: Uplift, valuation: Prices) -> Array:
    """By participant, its profit with uplift. What it carries over midnight is replaced by the worth of its
    state at the look-ahead's prices of `valuation`. Those are never paid, so days that are compared take the
    same ones.

    A forced loss that is not set aside today is made whole tomorrow, unless the unit chose it by
    self-scheduling.
    """
    books = day.books
    own_prices = valuation is day.prices
    worth = (books.ahead if own_prices else look_ahead(day.clearing, valuation, books.case.periods)).best
    made_whole = (books.carried.clip(max=0) - worth.clip(max=0)).clip(min=0) * uplift.make_whole
    made_whole[np.flatnonzero(day.clearing.offers.mode)] = 0
    return books.profit - books.carried + books.uplift + worth + made_whole


class Counterfactuals:
    """Answers questions about one cleared day. No answer depends on those before it.

    Args:
        uplift, periods, inherited: as in `settle`.
        mitigation: `none`, or a screen such as `screen:share=0.25:price=5:uplift=1000`.
        prove: clear each changed day to the gap of `clearing`. Otherwise the search keeps near the day's
            schedule, which is several times as quick, and `after.clearing.gap` is what that proves.
    """

    def __init__(
        self,
        clearing: Clearing,
        rule: str | Rule,
        uplift: str | Uplift = "make-whole",
        *,
        periods: int | None = None,
        inherited: Array | None = None,
        prove: bool = False,
        mitigation: str | Screen | None = None,
    ) -> None:
        self.clearing = clearing
        self._terms = Terms(
            find_rule(rule), Uplift.named(uplift), periods, inherited, Screen.named(mitigation)
        )
        self._near = Neighbourhood(clearing, prove)
        self._valuation: Prices | None = None
        self._payoffs = WeakKeyDictionary[Priced, Array]()

    @classmethod
    def on_terms(
        cls, clearing: Clearing, terms: Terms, valuation: Prices | None = None, day: Priced | None = None
    ) -> "Counterfactuals":
        """With the `valuation` of `payoff`, and the `day` itself if that has been priced already."""
        days = cls(clearing, terms.rule)
        days._terms = terms
        days._valuation = valuation
        if day is not None:
            days.day = day
        return days

    @cached_property
    def day(self) -> Priced:
        """The day itself."""
        return price_and_settle(self.clearing, self._terms)

    def ask(self, offers: Offers) -> Answer:
        """`offers` are everyone's; `Offers.with_unit` changes one unit's."""
        return self._answer(offers, None)

    def screen(self, offers: Offers, accounts: Array, brief: bool = False) -> float:
        """The joint gain of the participants in `accounts`, as `ask` has it if there is one. A loss is
        returned sooner, without the search for a schedule that was cheaper all along. A `brief` search keeps
        near the day's schedule, unless that curtails the new plan."""
        return float(self._answer(offers, accounts, brief).gain[accounts].sum())

    def _answer(self, offers: Offers, accounts: Array | None, brief: bool = False) -> Answer:
        day = self.clearing
        with (
            replayable(day.case, offers, day.effort, day.schedule.on),
            noting(self._terms.settled_as, ReachedFrom(day.offers, day.schedule.on)),
        ):
            clearing = self._near.clear(offers, brief)
            if self._prices_hold(clearing):
                after = self._at_days_prices(clearing)
                return Answer(self.day, after, self._gain(self.day, after), clearing, solved=False)
            return self._compare(clearing, accounts)

    def following(self, answer: Answer) -> "Counterfactuals":
        """Questions about the day that `answer` leads to."""
        days = Counterfactuals.on_terms(answer.clearing, self._terms, self._valuation, answer.after)
        days._near.prove = self._near.prove
        return days

    def cannot_gain(self, offers: Offers, alone: Array) -> Array:
        """By unit: a proof shows, without a solver, that it gains nothing if only it changes to its offer in
        `offers`. `alone` marks the units whose owners count no other participant's income.

        A unit that offers at cost only gives up its uplift by a plan that both the schedule and the pricing
        run hold already. One that is never on stays off, with nothing, if it asks for more; but where LOC
        is paid that changes its uplift, and its owner's other plants can gain by the price.
        """
        day = self.day
        case = self.clearing.case
        at_cost = ~self.clearing.offers.deviates
        proven = np.zeros(len(at_cost), dtype=bool)
        if not self._terms.uplift.loc_share:
            idle: Array = ~np.any(self.clearing.schedule.on | day.clearing.schedule.on, axis=1)
            proven |= idle & (alone | self._stay_unused(offers, idle)) & offers.asks_for_more
        if day.prices.supplied is not None and case.must_offer and not self._terms.screens(self.clearing):
            schedule = self.clearing.schedule
            held = offers.held_by(case, schedule.on, schedule.power) & ~offers.misstates
            proven |= held & offers.held_by(case, *day.prices.supplied)
        return at_cost & proven

    def _prices_hold(self, clearing: Clearing) -> bool:
        """The schedule is kept, and the pricing run's duals stay optimal: it had every changed unit supply
        its whole new plan already, so a lower offer for that plan moves nothing."""
        old = self.clearing.offers
        new = clearing.offers
        changed = old.differing(new)
        if self._terms.screens(clearing) or self._terms.screens(self.clearing):
            return False
        if old.claims_otherwise(new).any():
            idle = ~clearing.schedule.on.any(axis=1) & ~old.deviates
            return clearing.near is not None and bool(self._stay_unused(new, idle)[changed].all())
        if not changed.any():
            return self._terms.rule.allocate is None
        supplied = self.day.prices.supplied
        if supplied is None or clearing.near is None or old.on[changed].any() or not clearing.case.must_offer:
            return False
        return bool(new.held_by(clearing.case, *supplied)[changed].all())

    def _stay_unused(self, offers: Offers, idle: Array) -> Array:
        """By unit: it is `idle`, the pricing run had no use for it either, and it now asks for more. Its LOC
        as offered falls, so where that is paid the day must be settled again."""
        unused = self.day.prices.unused
        if unused is None or self._terms.uplift.loc_share or self._terms.screen is not None:
            return np.zeros_like(idle)
        return idle & unused & offers.asks_for_more

    def _at_days_prices(self, clearing: Clearing) -> Priced:
        books = self.day.books.under_offers(clearing.offers, self._terms.uplift)
        return Priced(clearing, self.day.prices, books)

    def _compare(self, clearing: Clearing, accounts: Array | None) -> Answer:
        terms = replace(self._terms, with_loc=accounts is None)
        after = price_and_settle(clearing, terms)
        if clearing.near is not None:
            # The day's schedule was kept, and only priced again.
            return Answer(self.day, after, self._gain(self.day, after), clearing, solved=True)
        best = self._near.improved
        answer = Answer(self._improved, after, self._gain(self._improved, after), clearing, solved=True)
        if accounts is not None and answer.gain[accounts].sum() <= 0:
            return answer
        other = self._near.under_days_offers(clearing)
        if other is not None and other.solution.objective < best.solution.objective:
            before = price_and_settle(other, terms)
            return replace(answer, before=before, gain=self._gain(before, after))
        if other is not None and other.gap <= best.effort.gap:
            return replace(answer, _placebo=partial(self._gain_by_schedule, other))
        return answer

    @cached_property
    def _improved(self) -> Priced:
        best = self._near.improved
        return self.day if best is self.clearing else price_and_settle(best, self._terms)

    def _gain_by_schedule(self, other: Clearing) -> Array:
        day = self.clearing
        with replayable(day.case, day.offers, day.effort, other.schedule.on):
            return self._gain(self._improved, price_and_settle(other, self._terms))

    def _gain(self, before: Priced, after: Priced) -> Array:
        valuation = self._valuation or before.prices
        if before not in self._payoffs:
            self._payoffs[before] = payoff(before, self._terms.uplift, valuation)
        return payoff(after, self._terms.uplift, valuation) - self._payoffs[before]
