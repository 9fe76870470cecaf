"""From offers to a schedule with a proven gap."""

from market.clearing.clear import clear, clear_valid
from market.clearing.result import Clearing, Effort
from market.solver.notices import announce_compilation

__all__ = ["Clearing", "Effort", "clear", "clear_valid"]

announce_compilation()
