"""What each participant earns and pays, and what it could have earned."""

from market.settlement.books import Settlement, settle
from market.settlement.uplift import Uplift
from market.settlement.verdict import Verdict, verdict

__all__ = ["Settlement", "Uplift", "Verdict", "settle", "verdict"]
