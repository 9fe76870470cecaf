"""The Mesa agent."""

import mesa

from market.case.offers import AT_COST


class Generator(mesa.Agent):
    """A unit that may leave the offer at cost. `index` is its place among the case's units.

    After each day it holds its own part of that day: its `action`, its `profit` before uplift, its `uplift`
    and its lost opportunity cost, `loc`.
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
