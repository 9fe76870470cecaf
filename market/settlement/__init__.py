"""Who earns and pays what, and what they could have earned."""

from market.settlement.books import Settlement, settle
from market.settlement.uplift import Uplift
from market.settlement.verdict import Verdict, verdict

__all__ = ["Settlement", "Uplift", "Verdict", "settle", "verdict"]
