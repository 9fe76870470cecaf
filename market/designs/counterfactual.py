"""This day again, with other offers: its schedule, its prices, and what each participant gains."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from market.case.arrays import Array
from market.case.offers import Offers
from market.clearing import Clearing
from market.clearing.again import Neighbourhood
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.mitigation import Screen
from market.designs.replay import ReachedFrom, noting, replayable
from market.pricing import Rule, find_rule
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

    @cached_property
    def day(self) -> Priced:
        """The day itself."""
        return price_and_settle(self.clearing, self._terms)

    def ask(self, offers: Offers) -> Answer:
        """`offers` are everyone's; `Offers.with_unit` changes one unit's."""
        day = self.clearing
        with (
            replayable(day.case, offers, day.effort, day.schedule.on),
            noting(self._terms.settled_as, ReachedFrom(day.offers, day.schedule.on)),
        ):
            clearing = self._near.clear(offers)
            if self._prices_hold(clearing):
                after = self._at_days_prices(clearing)
                worth = self.day.books.ahead.best
                gain = self._income(after, worth) - self._income(self.day, worth)
                return Answer(self.day, after, gain, clearing, solved=False)
            return self._compare(clearing)

    def following(self, answer: Answer) -> "Counterfactuals":
        """Questions about the day that `answer` leads to."""
        terms = self._terms
        days = Counterfactuals(
            answer.clearing,
            terms.rule,
            terms.uplift,
            periods=terms.periods,
            inherited=terms.inherited,
            prove=self._near.prove,
            mitigation=terms.screen,
        )
        days.day = answer.after
        return days

    def _prices_hold(self, clearing: Clearing) -> bool:
        """The schedule is kept, and the pricing run's duals stay optimal: it had every changed unit supply
        its whole new plan already, so a lower offer for that plan moves nothing."""
        old = self.clearing.offers
        new = clearing.offers
        changed = old.differing(new)
        if self._terms.screens(clearing) or self._terms.screens(self.clearing):
            return False
        if old.claims_otherwise(new).any():
            return self._stay_unused(clearing, changed)
        if not changed.any():
            return self._terms.rule.allocate is None
        supplied = self.day.prices.supplied
        if supplied is None or clearing.near is None or old.on[changed].any() or not clearing.case.must_offer:
            return False
        return bool(new.held_by(clearing.case, *supplied)[changed].all())

    def _stay_unused(self, clearing: Clearing, changed: Array) -> bool:
        """Neither the schedule nor the pricing run had use for the changed units, which now ask for more.
        Their LOC as offered falls, so where that is paid the day is settled again."""
        unused = self.day.prices.unused
        if unused is None or clearing.near is None or self._terms.uplift.loc_share:
            return False
        idle = unused & ~clearing.schedule.on.any(axis=1)
        return bool((idle & ~self.clearing.offers.deviates & (clearing.offers.mode == 0))[changed].all())

    def _at_days_prices(self, clearing: Clearing) -> Priced:
        books = self.day.books.under_offers(clearing.offers, self._terms.uplift)
        return Priced(clearing, self.day.prices, books)

    def _compare(self, clearing: Clearing) -> Answer:
        day = self.clearing
        before = self.day
        after = price_and_settle(clearing, self._terms)
        other = self._near.under_days_offers(clearing)
        placebo = None
        if other is not None and other.solution.objective < day.solution.objective:
            before = price_and_settle(other, self._terms)
        elif other is not None and other.gap <= day.effort.gap:
            placebo = partial(self._gain_by_schedule, other)
        return Answer(before, after, self._gain(before, after), clearing, True, placebo)

    def _gain_by_schedule(self, other: Clearing) -> Array:
        day = self.clearing
        with replayable(day.case, day.offers, day.effort, other.schedule.on):
            return self._gain(self.day, price_and_settle(other, self._terms))

    def _gain(self, before: Priced, after: Priced) -> Array:
        """The look-ahead's prices are never paid, so a change in them is no gain."""
        worth = look_ahead(after.clearing, before.prices, before.books.case.periods).best
        return self._income(after, worth) - self._income(before, before.books.ahead.best)

    def _income(self, day: Priced, worth: Array) -> Array:
        """With the `worth` of the state at midnight in place of what is carried over. A forced loss that is
        not set aside today is made whole tomorrow, unless the unit chose it by self-scheduling."""
        books = day.books
        made_whole = (books.carried.clip(max=0) - worth.clip(max=0)).clip(
            min=0
        ) * self._terms.uplift.make_whole
        made_whole[np.flatnonzero(day.clearing.offers.mode)] = 0
        return books.profit - books.carried + books.uplift + worth + made_whole
