"""Clear, price and settle the same day with other offers, and find what each participant gains."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np

from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import Offers
from market.clearing import Clearing
from market.clearing.again import Neighbourhood
from market.designs.day_ahead import Priced, Terms, price_and_settle
from market.designs.mitigation import Screen
from market.designs.payoff import payoff
from market.designs.replay import ReachedFrom, noting, replayable
from market.pricing import Rule, find_rule
from market.settlement import Uplift


@dataclass(frozen=True, eq=False)
class Answer:
    """The effect of a change of offers on one day. `Counterfactuals.ask` returns it.

    Attributes:
        before: the day before the change, with its `clearing`, `prices` and `books` (the `Settlement`). It is
            the day as it was cleared, unless the search found a schedule that is cheaper under the old offers
            too. That schedule is then used, so that the change gets no credit for the saving.
        after: the day after the change, with the same three attributes.
        gain: the change in each participant's profit, including uplift. With a look-ahead, its state at
            midnight is valued at the look-ahead prices of `before`. If a unit's own plan changes that state,
            the change counts for no more than it is worth at the look-ahead prices of `after`.
        clearing: the clearing of `after`, before a pricing rule or market power mitigation altered it.
            `Counterfactuals.following` starts from it.
        solved: false if the day's schedule and prices were shown to stay the same without running a solver.
    """

    before: Priced
    after: Priced
    gain: Array
    clearing: Clearing
    solved: bool
    _noise_baseline: Callable[[], Array] | None = field(default=None, repr=False)

    @cached_property
    def placebo(self) -> Array:
        """The solver-noise baseline: each participant's gain if the other units are committed as the search
        left them, but no offer changes.

        It is 0 unless that schedule is within the day's optimality gap, so that the solver could have
        returned it in the first place.
        """
        return np.zeros_like(self.gain) if self._noise_baseline is None else self._noise_baseline()


class Counterfactuals:
    """Finds out what would have happened on one cleared day if some units had offered differently.

    Call `ask` with the changed offers. No answer depends on the questions that were asked before it.

    Args:
        clearing: the day as `clear` returned it.
        rule: the pricing rule, as in `price`.
        uplift, periods, inherited: as in `settle`.
        prove: if true, each changed day is cleared to the optimality gap that was asked of `clearing`. If
            false, the search stays near the day's schedule, which is several times faster, and the answer's
            `after.clearing.gap` reports the gap that it proved.
        mitigation: `none`, or a conduct-and-impact screen such as `screen:share=0.25:price=5:uplift=1000`.
            That one resets markups of more than 25% to cost if together they raise a price by more than 5 per
            MWh, or the day's uplift by more than 1,000.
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
        self._reference: Priced | None = None
        self._screened: dict[str, float] = {}
        self._payoffs = WeakKeyDictionary[Priced, Array]()

    @classmethod
    def on_terms(
        cls, clearing: Clearing, terms: Terms, reference: Priced | None = None, day: Priced | None = None
    ) -> "Counterfactuals":
        """Build the counterfactuals from settlement `terms` that are already assembled. Simulations use this.

        Args:
            reference: the day against which the state at midnight is valued, as in `payoff`. The default is
                the day before each change.
            day: the day itself, if it has already been priced and settled.
        """
        days = cls(clearing, terms.rule)
        days._terms = terms
        days._reference = reference
        if day is not None:
            days.day = day
        return days

    @cached_property
    def day(self) -> Priced:
        """The unchanged day, with its `clearing`, its `prices`, and its `Settlement` as `books`."""
        return price_and_settle(self.clearing, self._terms)

    def ask(self, offers: Offers) -> Answer:
        """Clear, price and settle the day with other offers.

        Args:
            offers: the offers of all units. `clearing.offers.with_unit(...)` changes those of one.

        Returns:
            An `Answer`. Its `gain` is the change in each participant's profit, including uplift. Its `before`
                and `after` each have a `clearing`, `prices` and `books` (the `Settlement`).
        """
        return self._answer(offers, None)

    def screen(self, offers: Offers, accounts: Array, brief: bool = False, prove: bool = False) -> float:
        """Return the joint gain of some participants from other offers, more quickly than `ask`.

        A positive gain is the one that `ask` finds with the same search. A loss is returned sooner, without
        checking whether the new schedule was cheaper under the old offers too.

        Args:
            offers: the offers of all units.
            accounts: the participants whose gains are added, as indices into `case.participants`.
            brief: if true, the search stays near the day's schedule unless that would curtail the new plan.
            prove: if true, the changed day is cleared to the optimality gap, as with the class's `prove`.
        """
        key = fingerprint(offers, accounts, prove)
        if key in self._screened:
            return self._screened[key]
        answer = self._answer(offers, accounts, brief, prove)
        gain = float(answer.gain[accounts].sum())
        if not answer.clearing.cut_short:
            self._screened[key] = gain
        return gain

    def _answer(
        self, offers: Offers, accounts: Array | None, brief: bool = False, prove: bool = False
    ) -> Answer:
        day = self.clearing
        with (
            replayable(day.case, offers, day.effort, day.schedule.on),
            noting(self._terms.settled_as, ReachedFrom(day.offers, day.schedule.on)),
        ):
            clearing = self._near.clear(offers, brief, prove)
            if self._prices_hold(clearing):
                after = self._at_days_prices(clearing)
                return Answer(self.day, after, self._gain(self.day, after), clearing, solved=False)
            return self._compare(clearing, accounts)

    def following(self, answer: Answer) -> "Counterfactuals":
        """Return the `Counterfactuals` of the changed day in `answer`, so that a further change can
        follow."""
        days = Counterfactuals.on_terms(answer.clearing, self._terms, self._reference, answer.after)
        days._near.prove = self._near.prove
        return days

    def cannot_gain(self, offers: Offers, alone: Array) -> Array:
        """For each unit, return whether it is proven, without a solver, to gain nothing by its new offer.

        Each unit is considered as if it alone changed to its offer in `offers`. There are two proofs, both
        for units that now offer at cost. A plan that the schedule and the pricing run already accept changes
        nothing, and only forfeits the unit's uplift. And a unit that is never on stays off if it marks up or
        withholds. That second proof fails where uplift pays LOC, and where the owner's other plants could
        gain from a change in the price.

        Args:
            offers: the new offer of each unit.
            alone: for each unit, whether its owner counts the income of no other participant.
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
        """Whether the day's schedule is kept and its prices stay optimal under the offers of `clearing`.

        They do if the pricing run already had every changed unit supply its whole new plan, since a lower
        offer for that plan then moves nothing. They also do if only unused units ask for more.
        """
        old = self.clearing.offers
        new = clearing.offers
        changed = old.differing(new)
        if self._terms.screens(clearing) or self._terms.screens(self.clearing):
            return False
        if old.claims_otherwise(new).any():
            idle = ~clearing.schedule.on.any(axis=1) & ~old.deviates
            return clearing.kept and bool(self._stay_unused(new, idle)[changed].all())
        if not changed.any():
            return self._terms.rule.allocate is None
        supplied = self.day.prices.supplied
        if supplied is None or not clearing.kept or old.on[changed].any() or not clearing.case.must_offer:
            return False
        return bool(new.held_by(clearing.case, *supplied)[changed].all())

    def _stay_unused(self, offers: Offers, idle: Array) -> Array:
        """For each unit, whether it is `idle`, was unused in the pricing run too, and now asks for more.

        Such a unit's LOC as offered falls, so if uplift pays LOC, the day must be settled again.
        """
        unused = self.day.prices.unused
        if unused is None or self._terms.uplift.loc_share or self._terms.screen is not None:
            return np.zeros_like(idle)
        return idle & unused & offers.asks_for_more

    def _at_days_prices(self, clearing: Clearing) -> Priced:
        books = self.day.books.under_offers(clearing.offers, self._terms.uplift)
        return Priced(clearing, self.day.prices, books)

    def _compare(self, clearing: Clearing, accounts: Array | None) -> Answer:
        terms = replace(self._terms, with_loc=accounts is None)
        after = self._priced(clearing, terms)
        if clearing.kept:
            # The day's schedule was kept, and only priced again.
            return Answer(self.day, after, self._gain(self.day, after), clearing, solved=True)
        best = self._near.improved
        answer = Answer(self._improved, after, self._gain(self._improved, after), clearing, solved=True)
        if accounts is not None and answer.gain[accounts].sum() <= 0:
            return answer
        other = self._near.under_days_offers(clearing)
        if other is not None and other.solution.objective < best.solution.objective:
            before = self._priced(other, terms)
            return replace(answer, before=before, gain=self._gain(before, after))
        if other is not None and other.gap <= best.effort.gap:
            return replace(answer, _noise_baseline=partial(self._gain_by_schedule, other))
        return answer

    def _priced(self, clearing: Clearing, terms: Terms) -> Priced:
        """Every pricing run starts from the same basis, so the order of the questions cannot matter."""
        nearest = self.day if clearing.kept else self._improved
        return price_and_settle(replace(clearing, pricing_start=nearest.prices.basis), terms)

    @cached_property
    def _improved(self) -> Priced:
        best = self._near.improved
        return self.day if best is self.clearing else price_and_settle(best, self._terms)

    def _gain_by_schedule(self, other: Clearing) -> Array:
        day = self.clearing
        with replayable(day.case, day.offers, day.effort, other.schedule.on):
            return self._gain(self._improved, self._priced(other, self._terms))

    def _gain(self, before: Priced, after: Priced) -> Array:
        reference = self._reference or before
        if before not in self._payoffs:
            self._payoffs[before] = payoff(before, self._terms.uplift, reference)
        return payoff(after, self._terms.uplift, reference) - self._payoffs[before]
