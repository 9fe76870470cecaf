"""What an auction is about: the system, the offers, and the schedule that comes out."""

from market.case.system import LONG_AGO, Case, Cluster, Product, ShortageStep, State, initial_state

__all__ = ["LONG_AGO", "Case", "Cluster", "Product", "ShortageStep", "State", "initial_state"]
