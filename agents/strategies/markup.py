"""The strategy `markup`: economic withholding by a fixed share."""

import numpy as np

from agents.strategy import Fixed
from market.case.offers import Action
from market.errors import InputError


class Markup(Fixed):
    """Offers above cost by the same shares every day.

    The shares need not be among the steps that `--actions` lists. A share of `inf` raises the offer to the
    offer cap.

    Args:
        energy: the share that the unit adds to its cost of energy (0.1 is 10%).
        fixed: the share that it adds to its start-up and no-load costs.
    """

    def __init__(self, rng: np.random.Generator, *, energy: float = 0.1, fixed: float = 0.0) -> None:
        super().__init__(rng)
        if not (energy >= 0 and fixed >= 0):
            raise InputError("strategy markup: energy and fixed must be at least 0 (0.1 is 10%), or inf")
        self.choice = Action(markup=energy, fixed_markup=fixed)


strategy = Markup
