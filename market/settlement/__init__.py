"""Who earns and pays what, and what they could have earned."""

from market.settlement.books import Settlement, settle
from market.settlement.uplift import Uplift

__all__ = ["Settlement", "Uplift", "settle"]
