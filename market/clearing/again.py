"""Clear a day again after some units have changed their offers.

The result depends only on the cleared day and the new offers. In this module, the hull is the convex hull
relaxation of the auction, and a unit's regret in a period is the profit that it would lose, at given prices,
by having the other on/off status in that period.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs
from market.case.offered import claimed_costs, least_change, still_offered
from market.case.offers import Mode, Offers
from market.case.schedule import schedule_from, unit_costs
from market.clearing.clear import checked, clear_valid, search_until
from market.clearing.dispatch import dispatch, without_idle_starts
from market.clearing.finer import search_finer
from market.clearing.progress import Progress
from market.clearing.result import Clearing
from market.clearing.search import hull_if_any
from market.errors import SolverError
from market.formulation.auction import Auction
from market.solver.hull.search import Hull
from market.solver.kernel import best_responses

WIDER_NODES = 400
WIDER_NODES_FOR_PLANS = 40
"""The node limits of a search of the whole tree, after a markup or withholding and after a change of plan.

That search is made if the schedule found nearby is further above its hull's bound than the day's was, by more
than the gap. The nearby search may then have missed a quite different commitment, such as one without the
unit that marks up. A plan needs fewer nodes, since it settles the deviating unit's own commitment.
"""

NEAR_ENOUGH = 0.15
"""The nearby search ends once its schedule is no further above its hull's bound than the day's was, plus this
share of the gap. What a new offer lets the operator save is seldom more than the distance that it adds."""

ROUGH_HULL = 0.05
"""That search needs the hull's value only to this share of the gap."""

ROUNDING = 1e-6


class Neighbourhood:
    """The auctions that differ from the cleared `day` only in their offers.

    With `prove`, each is cleared to the day's optimality gap. Without it, the search stays near the day's
    schedule, and reports whatever gap that proves.
    """

    def __init__(self, day: Clearing, prove: bool) -> None:
        self.day = day
        self.prove = prove

    def clear(self, offers: Offers, brief: bool = False, prove: bool = False) -> Clearing:
        """Clear the day with these offers.

        A `brief` search goes on to the whole tree only if the nearby schedule curtails a changed plan.
        With `prove`, this search reaches the day's gap even if the others need not.
        """
        prove |= self.prove
        day = self.day
        auction = day.auction.with_offers(offers)
        least = least_change(day.auction.costs, auction.costs)
        changed = day.offers.differing(offers)
        change = self._cost_of_schedule(auction.costs) - self._cost_of_schedule(day.auction.costs)
        limits = day.auction.limits
        if (auction.limits.cap > limits.cap).any() or (auction.limits.may_on > limits.may_on).any():
            # More is on offer. No bound of the day's holds, and a day that could not be served now may be.
            if day.auction.soft:
                return clear_valid(day.case, offers, day.effort)
            return self._searched(auction, -np.inf, brief, prove)
        # Where the schedule gains all that any could, every other one is still as much dearer as it was.
        bound = day.objective_bound + float(least.sum())
        schedule = day.schedule
        units = np.arange(len(changed))
        fits = still_offered(auction.limits, units, schedule.on, schedule.power, schedule.reserve)
        if (fits & (change <= least + ROUNDING))[changed].all():
            return self._kept(auction, bound)
        if self._runs_regardless(auction, changed):
            return self._kept(auction, day.objective_bound + float(change.sum()))
        if self._needs_no_plan(offers, changed):
            # Its regret rules out other hours. A lower output is ruled out only as far as the hull proves.
            only_hours = (day.offers.mode[changed] == Mode.SELF_COMMIT).all()
            proven = day.objective_bound if only_hours else day.convex_hull.bound
            kept = self._kept(auction, max(bound, proven + float(change.sum())))
            if not prove or kept.gap <= day.effort.gap:
                return kept
        return self._searched(auction, bound, brief, prove)

    @cached_property
    def improved(self) -> Clearing:
        """The day itself, or a cheaper schedule that a search near it finds with no offer changed.

        All other searches start from this one, so that they need not each find the same saving again.
        """
        day = self.day
        progress = Progress(day.solution.rows, day.objective_bound, day.solution)
        search_finer(day.auction, self._hull, progress, day.effort.allowed(day.cost), day.effort.nodes)
        if progress.best is None or progress.objective > day.solution.objective - ROUNDING:
            return day
        progress.offer(without_idle_starts(day.auction, progress.best))
        bound = min(progress.bound, progress.objective)
        return checked(replace(day, solution=progress.best, objective_bound=bound, kept=False))

    def under_days_offers(self, other: Clearing) -> Clearing | None:
        """Dispatch the commitment of `other` under the day's own offers, to see whether it was cheaper
        anyway.

        The units whose offers changed keep their commitment in `improved`. The whole commitment of `other` is
        tried too if it is cheaper under the day's offers. Return None if there is nothing new to try, or it
        cannot be dispatched.
        """
        day = self.improved
        changed = day.offers.differing(other.offers)[:, None]
        on = np.where(changed, day.schedule.on, other.schedule.on)
        commitments = [on] if (on != day.schedule.on).any() else []
        if self._objective(other) < day.solution.objective - ROUNDING:
            commitments.append(other.schedule.on)
        progress = Progress(other.solution.rows)
        for commitment in commitments:
            progress.offer(
                dispatch(day.auction, progress.rows, commitment, other.accepted, start=day.solution.basis)
            )
        if progress.best is None:
            return None
        bound = min(day.objective_bound, progress.objective)
        return checked(replace(day, solution=progress.best, objective_bound=bound))

    def _objective(self, other: Clearing) -> float:
        """The objective value that the schedule of `other` has under the day's offers."""
        schedule = other.schedule
        as_offered, as_before = (
            unit_costs(auction.limits, auction.costs, schedule.on, schedule.power, schedule.reserve).sum()
            for auction in (other.auction, self.day.auction)
        )
        return float(other.solution.objective - as_offered + as_before)

    def _cost_of_schedule(self, costs: Costs) -> Array:
        schedule = self.day.schedule
        by_period = unit_costs(self.day.auction.limits, costs, schedule.on, schedule.power, schedule.reserve)
        return by_period.sum(axis=1)

    def _runs_regardless(self, auction: Auction, changed: Array) -> bool:
        """Whether only fixed markups change, and only of units whose commitment is certain.

        A commitment is certain if the hull's duals show that the other status, in any period, would cost more
        than any schedule could save. The cost of all remaining schedules then changes by the same amount.
        """
        day = self.day
        if replace(auction.offers, fixed_markup=day.offers.fixed_markup).differing(day.offers).any():
            return False
        hull = day.convex_hull
        earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
        for costs in (day.auction.costs, auction.costs):
            best = best_responses(auction.limits, costs, earnings, regret=True)
            settled = (best.on == day.schedule.on) & (best.regret > day.solution.objective - hull.bound)
            if not settled[changed].all():
                return False
        return True

    def _needs_no_plan(self, offers: Offers, changed: Array) -> bool:
        """Whether the only change is that one unit drops its plan, and it would get the same schedule
        anyway."""
        returns = changed.sum() == 1 and not offers.mode[changed].any() and self.day.case.must_offer
        only_that = not self.day.offers.claims_otherwise(offers).any()
        return bool(returns and only_that and self._cleared_anyway[changed].all())

    @cached_property
    def _cleared_anyway(self) -> Array:
        """For each unit, whether it would get the same schedule without its plan.

        Two things must hold at its stated costs. At the duals of the dispatch, its cleared schedule is its
        best response. At the duals of the hull, its best response contains its plan, and being off in any
        period of the plan would cost more than any schedule could save.
        """
        day = self.day
        auction = self.day.auction
        schedule = self.day.schedule
        hull = day.convex_hull
        costs = claimed_costs(day.case, day.offers)
        earnings = auction.coupling.earnings(day.solution.rows.prices(day.solution.duals))
        profit = earnings.revenue(schedule.on, schedule.power, schedule.reserve)
        profit -= self._cost_of_schedule(costs)
        at_its_best = best_responses(auction.limits, costs, earnings).profit <= profit + ROUNDING

        earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
        best = best_responses(auction.limits, costs, earnings, regret=True)
        needed = best.on & (best.regret > day.solution.objective - hull.bound)
        power = best.above + auction.limits.minimum * best.on
        holds = day.offers.held_by(day.case, needed, np.minimum(power, schedule.power))
        return at_its_best & holds

    def _kept(self, auction: Auction, bound: float) -> Clearing:
        """Return the day's dispatch as a clearing of `auction`, restated in the segments of the new
        offers."""
        day = self.day
        changed = day.offers.differing(auction.offers)
        width = auction.costs.width[changed]
        above = (day.schedule.power - auction.limits.minimum * day.schedule.on)[changed, None, :]
        x = day.solution.x.copy()
        x[auction.columns["unit.segment"][changed]] = np.clip(
            above - (np.cumsum(width, axis=1) - width), 0, width
        )
        change = self._cost_of_schedule(auction.costs).sum() - self._cost_of_schedule(day.auction.costs).sum()
        solution = replace(day.solution, x=x, objective=day.solution.objective + float(change))
        return Clearing(auction, solution, bound, None, day.effort, near=day.hull or day.near, kept=True)

    def _searched(self, auction: Auction, bound: float, brief: bool, prove: bool) -> Clearing:
        day = self.day
        allowed = day.effort.allowed(day.cost)
        progress = Progress(self.improved.solution.rows, bound)
        self._dispatch_first(auction, progress, self._commitments(auction))
        if not prove and self._hull is not None and progress.best is not None:
            # The day's duals bound the new hull too, and need only the units' best responses.
            at_days_duals = self._hull.bound + self._days_profit - _total_profit(auction, self._hull)
            if progress.objective <= self._near_enough(at_days_duals):
                progress.prove(at_days_duals)
                return self._unproven(auction, progress, self._hull)

        hull = hull_if_any(auction, day.hull or day.near, 0.0 if prove else ROUGH_HULL * allowed)
        if hull is not None:
            progress.include(hull.rows)
            progress.prove(hull.bound)
            progress.goal = -np.inf if prove else self._near_enough(hull.bound)
            self._dispatch_first(auction, progress, self._commitments(auction, hull))
        if progress.best is None and search_until(auction, hull, progress, day.effort, day.cost) is None:
            # What is withheld was needed to serve the day.
            return clear_valid(day.case, auction.offers, day.effort)
        if progress.objective > progress.goal:
            search_finer(auction, hull, progress, allowed, day.effort.nodes)
        if prove:
            if (clearing := search_until(auction, hull, progress, day.effort, day.cost)) is None:
                raise SolverError(f"{day.case.name}: no schedule was found after an offer changed")
            return checked(clearing)
        if hull is None or progress.objective - hull.bound > self._above_hull + allowed:
            if brief and hull is not None and not self._curtails(auction, progress):
                return replace(self._unproven(auction, progress, hull), cut_short=True)
            claims = day.offers.claims_otherwise(auction.offers).any()
            nodes = min(day.effort.nodes, WIDER_NODES if claims else WIDER_NODES_FOR_PLANS)
            search_until(auction, hull, progress, replace(day.effort, nodes=nodes), day.cost)
        return self._unproven(auction, progress, hull)

    def _dispatch_first(self, auction: Auction, progress: Progress, commitments: Iterator[Array]) -> None:
        """If `progress` has no schedule yet, give it the first of these that can be dispatched."""
        while progress.best is None and (on := next(commitments, None)) is not None:
            day = self.improved
            progress.offer(dispatch(auction, progress.rows, on, day.accepted, start=day.solution.basis))

    def _unproven(self, auction: Auction, progress: Progress, near: Hull | None) -> Clearing:
        """The best schedule so far, with whatever gap has been proven."""
        assert progress.best is not None
        progress.offer(without_idle_starts(auction, progress.best))
        bound = min(progress.bound, progress.objective)
        return checked(Clearing(auction, progress.best, bound, None, self.day.effort, near))

    def _near_enough(self, hulls_bound: float) -> float:
        return hulls_bound + self._above_hull + NEAR_ENOUGH * self.day.effort.allowed(self.day.cost)

    @cached_property
    def _hull(self) -> Hull | None:
        return self.day.hull or hull_if_any(self.day.auction, self.day.near)

    @cached_property
    def _days_profit(self) -> float:
        assert self._hull is not None
        return _total_profit(self.day.auction, self._hull)

    def _curtails(self, auction: Auction, progress: Progress) -> bool:
        """Whether the best schedule rejects part of a changed plan, for which another commitment might make
        room."""
        assert progress.best is not None
        schedule = schedule_from(auction.case, auction.columns, progress.best.x)
        held = auction.offers.held_by(auction.case, schedule.on, schedule.power)
        return not held[self.day.offers.differing(auction.offers)].all()

    @cached_property
    def _above_hull(self) -> float:
        return 0.0 if self._hull is None else self.improved.solution.objective - self._hull.bound

    def _commitments(self, auction: Auction, hull: Hull | None = None) -> Iterator[Array]:
        """Yield commitments to start from, all based on that of `improved`.

        The first has the changed units' plans added, and the second is unchanged. Given a `hull`, the only
        one has every commitment added that the hull's solution uses.
        """
        on = self.improved.schedule.on & auction.limits.may_on
        if hull is not None:
            yield _joined(auction, on, (hull.commitment > 1e-6) & ~on)
            return
        changed = self.day.offers.differing(auction.offers)[:, None]
        if (plans := auction.offers.on & changed & ~on).any():
            yield _joined(auction, on, plans)
        yield on


def _total_profit(auction: Auction, hull: Hull) -> float:
    """The most that the units could earn, as they offer, at the duals of `hull`."""
    earnings = auction.coupling.earnings(hull.rows.prices(hull.duals))
    return float(best_responses(auction.limits, auction.costs, earnings).profit.sum())


def _joined(auction: Auction, on: Array, added: Array) -> Array:
    """Return the commitment `on` with the `added` periods, and any more that minimum times then require."""
    limits = auction.limits._replace(must_on=auction.limits.must_on | on | added)
    free = auction.coupling.earnings(np.zeros_like(auction.coupling.demand))
    joined = best_responses(limits, auction.true_costs, free)
    return np.where((added.any(axis=1) & np.isfinite(joined.profit))[:, None], joined.on, on)
