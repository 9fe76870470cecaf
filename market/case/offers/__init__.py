"""How units offer: one unit's action, the fleet's offers, and the kinds of action that there are."""

from market.case.offers.action import AT_COST, CLAIMS, Action, Mode
from market.case.offers.fleet_offers import PLANS_AT, Offers
from market.case.offers.kind import OFFER_CAP, Kind, all_kinds, is_share

__all__ = [
    "AT_COST",
    "CLAIMS",
    "OFFER_CAP",
    "PLANS_AT",
    "Action",
    "Kind",
    "Mode",
    "Offers",
    "all_kinds",
    "is_share",
]
