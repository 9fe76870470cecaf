"""The Mesa agent."""

import mesa

from market.case.offers import AT_COST


class Generator(mesa.Agent):
    """The Mesa agent of a unit that may deviate from the offer at cost. `index` is its index in `case.units`.

    After each day it holds its own results for that day: its `action`, its `profit` before uplift, its
    `uplift`, and its lost opportunity cost, `loc`.
    """

    def __init__(self, model: mesa.Model, index: int, name: str) -> None:
        super().__init__(model)
        self.index = index
        self.name = name
        self.action = AT_COST
        self.profit = self.uplift = self.loc = 0.0

    @property
    def offer(self) -> str:
        """Its action in words."""
        return self.action.label
