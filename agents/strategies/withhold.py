"""The strategy `withhold`: physical withholding of a fixed share."""

import numpy as np

from agents.strategy import Fixed
from market.case.offers import Action
from market.errors import InputError


class Withhold(Fixed):
    """Leaves the same share of its capacity out of its offer every day.

    Args:
        share: the share of its available capacity that the unit withholds, from 0 to 1 (0.25 is 25%).
    """

    def __init__(self, rng: np.random.Generator, *, share: float = 0.25) -> None:
        super().__init__(rng)
        if not 0 <= share <= 1:
            raise InputError(f"strategy withhold: share must be from 0 to 1 (0.25 is 25%), not {share}")
        self.choice = Action(withheld=share)


strategy = Withhold
