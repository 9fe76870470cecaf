"""A unit's exact best response to prices: a dynamic programme over its on-intervals."""

from market.solver.kernel.memory import Responses
from market.solver.kernel.response import best_responses

__all__ = ["Responses", "best_responses"]
