"""Always marks up its offer."""

import numpy as np

from agents.strategy import Fixed
from market.case.offers import Action
from market.errors import InputError


class Markup(Fixed):
    """By these shares of its cost of `energy`, and of its `fixed` costs. They need not be on the grid, and
    `inf` is the cap."""

    def __init__(self, rng: np.random.Generator, *, energy: float = 0.1, fixed: float = 0.0) -> None:
        super().__init__(rng)
        if not (energy >= 0 and fixed >= 0):
            raise InputError("strategy markup: energy and fixed must be at least 0 (0.1 is 10%), or inf")
        self.choice = Action(markup=energy, fixed_markup=fixed)


strategy = Markup
