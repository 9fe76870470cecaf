"""The data of an auction: the power system, the offers, and the resulting schedule."""

from market.case.system import LONG_AGO, Case, Cluster, Product, ShortageStep, State, initial_state

__all__ = ["LONG_AGO", "Case", "Cluster", "Product", "ShortageStep", "State", "initial_state"]
