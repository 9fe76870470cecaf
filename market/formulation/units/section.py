"""The units' variables and constraint families."""

import numpy as np

from market.case.arrays import Array
from market.case.fleet import Costs, Fleet, Limits
from market.formulation.compiler.section import Section, Variable
from market.formulation.units import commitment, energy, output, ramping, reserves, startup


def unit_section(fleet: Fleet, limits: Limits, costs: Costs, wanted: Array) -> Section:
    """`wanted` says in which periods each reserve product is bought.

    `relief` is output below minimum. It is 0 here; pricing rules that drop the minimum release it.
    """
    may_stop = np.ones_like(limits.may_on)
    may_stop[:, 1:] = limits.stop_cap[:, :-1] >= 0
    minimum = limits.minimum
    # Below minimum a unit saves its first marginal cost, but never more than it costs to be on.
    saving = np.minimum(costs.slope[:, 0], costs.on / np.where(minimum > 0, minimum, 1.0))
    variables = {
        "on": Variable(limits.may_on, costs.on, lower=limits.must_on, integer=True),
        "start": Variable(limits.start_cap >= 0, costs.start[:, -1]),
        "stop": Variable(may_stop, costs.stop[:, None]),
        "hot": startup.hot(limits, costs),
        "segment": Variable(output.widths(limits, costs), costs.slope),
        "reserve": Variable(limits.reserve_cap[:, :, None] * wanted, costs.reserve[:, :, None]),
        "relief": Variable(np.zeros_like(costs.on), -saving),
    }
    families = (
        *commitment.families(limits),
        *startup.families(limits),
        *output.families(limits, costs, fleet.segments),
        *ramping.families(limits, fleet.segments, fleet.span),
        *reserves.families(limits, fleet.segments, fleet.span),
        *energy.families(limits, fleet.segments),
    )
    return Section("unit", variables, families)
