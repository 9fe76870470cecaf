"""A unit's exact best response to prices: a dynamic programme over its on-intervals."""

from market.kernel.memory import Earnings, Responses
from market.kernel.response import best_responses

__all__ = ["Earnings", "Responses", "best_responses"]
