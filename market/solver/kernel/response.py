"""A unit's best response, within all its limits."""

from collections.abc import Callable

from numba.extending import overload

from market.case.fleet import Costs, Earnings, Limits
from market.formulation.compiler.stamp import source_stamp
from market.solver.compiled import compiled
from market.solver.kernel.energy import respond_within_limit
from market.solver.kernel.memory import Memory, Responses, Scratch, new_responses, new_scratch
from market.solver.kernel.spare import hold_spare
from market.solver.kernel.unlimited import respond_unlimited


def respond(
    limits: Limits, costs: Costs, earnings: Earnings, g: int, regret: bool, s: Memory, out: Responses
) -> None:
    """Write unit `g`'s row of `out`."""
    if isinstance(s, Scratch):
        respond_unlimited(limits, costs, earnings, g, regret, s, out)
    else:
        respond_within_limit(limits, costs, earnings, g, regret, s, out)


@overload(respond, inline="always")
def _compiled_respond(limits, costs, earnings, g, regret, s, out):  # type: ignore[no-untyped-def]
    """The choice is made in compiling, so the search within energy limits is compiled only for cases that
    have some."""
    chosen = respond_unlimited if s.instance_class is Scratch else respond_within_limit
    return lambda limits, costs, earnings, g, regret, s, out: chosen(
        limits, costs, earnings, g, regret, s, out
    )


def _entry(stamp: int) -> Callable[..., int]:
    @compiled
    def respond_all(
        limits: Limits,
        costs: Costs,
        earnings: Earnings,
        regret: bool,
        spare: bool,
        s: Memory,
        out: Responses,
    ) -> int:
        for g in range(len(out.profit)):
            respond(limits, costs, earnings, g, regret, s, out)
            if spare:
                hold_spare(limits, costs, earnings, g, out)
        return stamp

    return respond_all


_respond_all = _entry(source_stamp("solver/kernel/*.py", "case/fleet/values.py", "solver/compiled.py"))


def best_responses(
    limits: Limits, costs: Costs, earnings: Earnings, regret: bool = False, spare: bool = False
) -> Responses:
    """Each unit's profit-maximising schedule; its profit is −inf if it has no schedule at all.

    Among equally good schedules a unit prefers to be off, then the lower output. It holds reserve that
    earns nothing only with `spare`.
    """
    out = new_responses(limits)
    _respond_all(limits, costs, earnings, regret, spare, new_scratch(limits, costs), out)
    return out
