"""Clear, price and settle, without doing the same day and offers twice.

A clearing depends only on its case, offers, effort and start. So what is remembered is just what would
be computed, and a run that is replayed from a journal ends exactly as an unbroken one.
"""

from collections import OrderedDict
from collections.abc import Callable, MutableMapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from safetensors.numpy import load, save

from market.case import Case
from market.case.arrays import Array
from market.case.fingerprint import fingerprint
from market.case.offers import AT_COST, Action, Offers
from market.clearing import Clearing, Effort, clear_valid
from market.designs.counterfactual import Counterfactuals
from market.designs.day_ahead import Terms
from market.designs.mitigation import Screen
from market.designs.replay import replayable
from market.pricing import find_rule
from market.settlement import Uplift
from sim.outcome import Outcome, outcome_of
from sim.scenario import Scenario
from sim.settings import Settings

Journal = MutableMapping[str, bytes]
"""What was computed, by key, kept for a later run of the same settings."""

Arrays = dict[str, Array]

T = TypeVar("T")


class _Recent(Generic[T]):
    """The latest values, up to a total size."""

    def __init__(self, room: float) -> None:
        self.room = room
        self.values = OrderedDict[str, tuple[T, int]]()

    def get(self, key: str) -> T | None:
        if key not in self.values:
            return None
        self.values.move_to_end(key)
        return self.values[key][0]

    def put(self, key: str, value: T, size: int) -> None:
        self.values[key] = (value, size)
        self.room = self.room - size
        while self.room < 0:
            self.room += self.values.popitem(last=False)[1][1]


# Shared by all rules in this process: their benchmarks are the same clearings.
_clearings: _Recent[Clearing] = _Recent(room=150e6)


@dataclass(frozen=True, eq=False)
class Tender:
    """All that one day's auction is given. `start` is as in `clear_valid`, and `inherited` as in `settle`."""

    case: Case
    offers: Offers
    start: Array | None = None
    inherited: Array | None = None

    @cached_property
    def key(self) -> str:
        """Of what its clearing depends on."""
        return fingerprint(self.case, self.offers, self.start)


def tender_beside(
    truthful: Tender, benchmark: Outcome, case: Case, offers: Offers, inherited: Array
) -> Tender:
    """The benchmark's own where nothing differs, and else one that starts from its commitment."""
    same_past = fingerprint(case.state, inherited) == fingerprint(truthful.case.state, truthful.inherited)
    if same_past and not offers.deviates.any():
        return truthful
    return Tender(case, offers, benchmark.commitment, inherited)


@dataclass(frozen=True, eq=False)
class Move:
    """One unit's other offer."""

    unit: int
    action: Action
    on: Array
    power: Array


def after_moves(offers: Offers, moves: Sequence[Move]) -> Offers:
    for move in moves:
        offers = offers.with_unit(move.unit, move.action, move.on, move.power)
    return offers


def owners(case: Case, portfolio: bool) -> Array:
    """By participant, a number that it shares with those whose income it counts as its own."""
    keys = [(p.owner, "") if p.owner and portfolio else ("", p.name) for p in case.participants]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys], dtype=int)


class Auctioneer:
    """Runs the auctions of a scenario under one rule."""

    def __init__(self, settings: Settings, series: Scenario, journal: Journal | None = None) -> None:
        self.rule = find_rule(settings.rule)
        self.uplift = Uplift.named(settings.uplift)
        # Results give the gap as a share of the settled cost, and clearing takes it of the whole horizon's.
        gap = settings.gap * (series.periods / series.horizon)
        self.effort = Effort(gap, settings.nodes, settings.solver)
        self.screen = Screen.named(settings.mitigation)
        self.periods = series.periods
        self.owner = owners(series.case, settings.portfolio)
        self.journal = journal
        self._known = _Recent[Arrays](room=20e6)
        self._asked = _Recent[Counterfactuals](room=3)

    def run(self, tender: Tender) -> Outcome:
        def priced() -> Arrays:
            return outcome_of(self.counterfactuals(tender).day).arrays()

        return Outcome.from_arrays(self.remembered(priced, "outcome", tender))

    def gains(
        self, tender: Tender, changes: Sequence[Sequence[Move]], friction: Array, placebo: bool = False
    ) -> Array:
        """For each change, which is one owner's moves made alone: what it gains net of `friction`, which is
        in money by unit, and the `placebo` if that is asked for, else 0. See `market.Counterfactuals`."""

        def asked() -> Arrays:
            return {"gains": np.reshape([self._gain(tender, moves, placebo) for moves in changes], (-1, 2))}

        found = self.remembered(asked, "gains", tender, changes, placebo)["gains"].copy()
        left = tender.offers.deviates
        for row, moves in zip(found, changes, strict=True):
            row[0] -= sum(friction[m.unit] * (int(m.action != AT_COST) - int(left[m.unit])) for m in moves)
        return found

    def gains_by_no_claim(self, offers: Offers, on: Array) -> Array:
        """By unit: it offers at cost and is never `on`, so that asking for more would leave it with nothing
        too. That does not hold where LOC is paid, or for an owner whose other plants gain by the price."""
        alone = (np.bincount(self.owner) == 1)[self.owner[: len(on)]]
        return alone & ~offers.deviates & ~on.any(axis=1) & (not self.uplift.loc_share)

    def remembered(self, compute: Callable[[], Arrays], what: str, tender: Tender, *more: object) -> Arrays:
        """What `compute` returns, which must depend on the other arguments and on the settings alone."""
        key = fingerprint(what, tender.key, tender.inherited, self.effort, self.rule.name, *more)
        if (arrays := self._known.get(key)) is not None:
            return arrays
        if self.journal is not None and (content := self.journal.get(key)) is not None:
            arrays = load(content)
        else:
            with replayable(tender.case, tender.offers, self.effort, tender.start):
                # One memory layout, whether fresh or read back, so that later sums round alike.
                arrays = {name: np.ascontiguousarray(array) for name, array in compute().items()}
            if self.journal is not None:
                self.journal[key] = save(arrays)
        self._known.put(key, arrays, min(sum(array.nbytes + 300 for array in arrays.values()), 5_000_000))
        return arrays

    def terms(self, tender: Tender) -> Terms:
        return Terms(self.rule, self.uplift, self.periods, tender.inherited, self.screen)

    def counterfactuals(self, tender: Tender) -> Counterfactuals:
        key = fingerprint(tender.key, tender.inherited)
        if (days := self._asked.get(key)) is None:
            days = Counterfactuals(
                self.clearing(tender),
                self.rule,
                self.uplift,
                periods=self.periods,
                inherited=tender.inherited,
                mitigation=self.screen,
            )
            self._asked.put(key, days, 1)
        return days

    def clearing(self, tender: Tender) -> Clearing:
        key = fingerprint(tender.key, self.effort)
        known = _clearings.get(key)
        clearing = known or clear_valid(tender.case, tender.offers, self.effort, tender.start)
        # What is kept has an auction of its own, which has compiled nothing and so is small.
        fresh = replace(clearing, auction=replace(clearing.auction))
        if known is not None:
            return fresh
        _clearings.put(key, fresh, 2 * clearing.solution.x.nbytes + 40_000)
        return clearing

    def _gain(self, tender: Tender, moves: Sequence[Move], placebo: bool) -> tuple[float, float]:
        if all(move.action == AT_COST and not tender.offers.deviates[move.unit] for move in moves):
            return 0.0, 0.0
        offers = after_moves(tender.offers, moves)
        changed = offers.differing(tender.offers)
        if not changed.any():
            return 0.0, 0.0

        # Days that repeat ask the same questions in ever other company. The journal has the whole batch.
        key = fingerprint(tender.key, tender.inherited, moves, placebo)
        if (found := self._known.get(key)) is None:
            days = self.counterfactuals(tender)
            idle = self.gains_by_no_claim(tender.offers, days.day.clearing.schedule.on)
            if idle[changed].all() and not offers.mode[changed].any():
                return 0.0, 0.0
            answer = days.ask(offers)
            own = self.owner == self.owner[moves[0].unit]
            found = {
                "gain": np.array([answer.gain[own].sum(), answer.placebo[own].sum() if placebo else 0.0])
            }
            self._known.put(key, found, 500)
        gain, by_chance = found["gain"].tolist()
        return gain, by_chance
