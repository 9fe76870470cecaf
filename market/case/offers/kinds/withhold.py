"""Physical withholding: a unit holds back a share of its capacity."""

from types import MappingProxyType

import numpy as np

from market.case.fleet import Limits
from market.case.offers.action import Action
from market.case.offers.fleet_offers import Offers
from market.case.offers.kind import Grid, Kind, read_steps, steps_text
from market.case.system import Case
from market.errors import InputError


class Withhold(Kind):
    name = "withhold"
    place = 2
    in_all = True
    shares = MappingProxyType({"withheld": (0.0, 1.0)})
    asks_for_more = True

    def grid(self, *, share: str = "0.25") -> Grid:
        if not (steps := read_steps(share, "withhold, option share", 1.0)):
            raise InputError("action withhold: share is 0, which leaves nothing to choose")
        return Grid([Action(withheld=step) for step in steps], {"share": steps_text(steps)})

    def words(self, action: Action) -> list[str]:
        return [f"withhold {100 * action.withheld:g}%"]

    def offered_limits(self, case: Case, offers: Offers, true: Limits) -> Limits:
        """Return the true limits, less the withheld share of each unit's available capacity.

        A unit still offers its minimum output, and any output from which it cannot ramp down. Only a unit
        that withholds everything becomes unavailable, as soon as its initial state lets it stop. A unit in a
        cluster with a minimum output or a minimum number online withholds nothing.
        """
        needed = {name for c in case.clusters if c.min_online or c.min_output for name in c.units}
        share = (offers.withheld * [unit.name not in needed for unit in case.units])[:, None]
        minimum = true.minimum
        kept = np.maximum((1 - share) * (minimum + true.cap) - minimum, true.ramped_down)
        most = np.where(share > 0, kept, np.inf)
        return true._replace(
            cap=np.minimum(true.cap, most),
            start_cap=np.minimum(true.start_cap, most),
            stop_cap=np.minimum(true.stop_cap, most),
            may_on=true.may_on & ((share < 1) | true.must_on),
        )


kind = Withhold()
