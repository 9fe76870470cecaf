"""Clear one auction: bound its cost by the convex hull, find a commitment, dispatch it, and check it."""

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import Offers
from market.case.schedule import unit_costs
from market.checker import violations
from market.clearing import stranded
from market.clearing.dispatch import dispatch, without_idle_starts
from market.clearing.external import search_external
from market.clearing.finer import search_after_plans, search_finer
from market.clearing.progress import Progress
from market.clearing.result import LEAST_GAP, Clearing, Effort
from market.clearing.search import search
from market.errors import InputError, SolverError
from market.formulation.auction import Auction
from market.solver.hull.convex import only_commitment
from market.solver.hull.search import Hull, Unservable, hull_of_lp, solve_hull
from market.solver.notices import one_clearing
from market.validation import validate
from market.validation.limits import MAX_AUCTION_HOURS, auction_problems
from market.validation.messages import some


def clear(case: Case, offers: Offers | None = None, effort: Effort | None = None) -> Clearing:
    """Clear one auction: find the commitment and dispatch with the least cost as offered.

    The schedule is proven to be within the optimality gap that the result reports, and has passed the
    independent checker. Load and firm reserve are met in full whenever that is possible. Reserve with a
    demand curve may be left short where that is cheaper. `Clearing.scarcity` lists what was not met.

    Args:
        case: all its periods are cleared together, and may cover a week at most. `case.window()` takes one
            day of a longer calendar.
        offers: how the units offer. By default all of them offer their true costs.
        effort: when the search stops. The default is an optimality gap of 0.1%.

    Raises:
        InputError: if the case or the offers are not valid.
        SolverError: if no schedule is found, or the one that is found fails the checker.
    """
    validate(case)
    return clear_valid(case, offers or Offers.truthful(case), effort or Effort())


def clear_valid(case: Case, offers: Offers, effort: Effort, start: Array | None = None) -> Clearing:
    """Do what `clear` does, for a case that has already been validated.

    `start` is a commitment to start from. It is kept if it is within the gap once the self-schedulers' plans
    are added to it. Two nearly equal auctions then get the same schedule, instead of two arbitrary ones
    within the gap. A markup or a plan can change the cost by less than the gap and still set the price, so if
    there is one, the search first looks for a better commitment near `start`.
    """
    check_horizon(case, case.periods)
    auction = Auction(case, offers)
    with one_clearing():
        clearing = _clear(auction, effort, start) or _clear(auction.softened(), effort, start)
    if clearing is None:
        _refuse_stranded_links(case, offers, effort)
        raise SolverError(
            f"{case.name}: no schedule was found, even with balance and reserves soft, so that load and "
            "reserves may go unmet at a penalty"
        )
    return checked(clearing)


def _refuse_stranded_links(case: Case, offers: Offers, effort: Effort) -> None:
    if stranded.forced_links(case):
        relaxed = _clear(Auction(stranded.with_optional_flows(case), offers).softened(), effort, None)
        if relaxed is not None and (short := stranded.shortfalls(case, relaxed.schedule)):
            raise InputError(f"{case.name}: {some(short, 3)}; lower its min_flow")


def checked(clearing: Clearing) -> Clearing:
    """Return the clearing if it meets its clusters' limits and passes the checker, and raise otherwise."""
    case = clearing.case
    missing = clearing.schedule.missing
    services = clearing.auction.coupling.services
    for s, t in np.argwhere(missing > 1e-6):
        if s >= len(case.products):
            raise InputError(
                f"{case.name}: cluster {services[s]} cannot be met in period {t + 1}, by {missing[s, t]:.6g}"
            )
    if broken := violations(clearing.case, clearing.schedule):
        raise SolverError(
            f"{case.name}: the solver's schedule fails the independent check of the case's limits: "
            f"{'; '.join(broken[:3])}"
        )
    return clearing


def check_horizon(case: Case, periods: int) -> None:
    # A week in which the clocks go back has one hour more.
    if periods * case.period_hours > MAX_AUCTION_HOURS + (case.time_zone is not None):
        raise InputError(
            f"{case.name}: one auction covers at most a week; keep fewer than its {periods} periods"
        )
    if problem := next(auction_problems(case, periods), None):
        raise InputError(f"{case.name}: {problem}")


def _clear(auction: Auction, effort: Effort, start: Array | None) -> Clearing | None:
    """Clear the auction, or return None if it is proven to have no feasible schedule."""
    on = only_commitment(auction) if effort.solver is None else None
    if on is not None and (solution := dispatch(auction, auction.coupling.fixed_rows, on)):
        return Clearing(auction, solution, solution.objective, hull_of_lp(auction, solution), effort)
    hull: Hull | None
    try:
        hull = solve_hull(auction)
        progress = Progress(hull.rows, hull.bound)
        cost = _cost_of_mix(auction, hull)
    except Unservable:
        return None
    except SolverError:
        # On the very edge of feasibility the duals grow without end. The MIP needs none.
        hull = None
        progress = Progress(auction.coupling.fixed_rows)
        cost = 1.0
    if start is not None and not auction.case.blocks:
        guess = None if hull is None else hull.duals
        progress.offer(dispatch(auction, progress.rows, start | auction.offers.on, guess=guess))
        if progress.best is not None and effort.solver is None:
            if auction.offers.misstates.any():
                search_finer(auction, hull, progress, effort.allowed(cost), effort.nodes)
            else:
                search_after_plans(auction, hull, progress, start, effort.allowed(cost), effort.nodes)
    return search_until(auction, hull, progress, effort, cost)


def search_until(
    auction: Auction, hull: Hull | None, progress: Progress, effort: Effort, cost: float
) -> Clearing | None:
    """Search until the gap or the node limit is reached. Return None if no schedule is feasible.

    `cost` is an estimate of the day's production cost, which turns the relative gap into money.
    """
    while True:
        # The gap is a share of the schedule's cost, which is only estimated until there is one.
        allowed = effort.allowed(cost)
        if effort.solver is not None:
            search_external(auction, progress, effort.solver, allowed)
        else:
            search(auction, hull, progress, allowed, effort.nodes)
        if progress.best is None:
            if progress.bound == np.inf:
                return None
            raise SolverError(
                f"{auction.case.name}: no schedule was found within {effort.nodes} nodes of the solver's "
                "search; raise that limit (--nodes)"
            )
        progress.offer(without_idle_starts(auction, progress.best))
        clearing = Clearing(auction, progress.best, min(progress.bound, progress.objective), hull, effort)
        if (
            clearing.gap <= max(effort.gap, LEAST_GAP)
            or progress.gap > 1.001 * allowed
            or abs(clearing.cost) >= abs(cost)
        ):
            return clearing
        cost = clearing.cost


def _cost_of_mix(auction: Auction, hull: Hull) -> float:
    """Estimate the day's true production cost from the convex hull's solution.

    The estimate only turns the relative gap into money. It does not affect which schedule is preferred.
    """
    mix = hull.columns
    true = unit_costs(auction.limits, auction.true_costs, mix.on, mix.power, mix.reserve, mix.unit)
    return max(
        float(hull.weights @ true.sum(axis=1)),
        0.0 if auction.soft else hull.bound - float(hull.weights @ mix.cost),
    )
