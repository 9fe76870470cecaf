"""A case's units as arrays (unit × period), in periods, and in MW above minimum output."""

from market.case.fleet.fixed import Fleet
from market.case.fleet.limits import costs_of, limits_of, reserve_kind
from market.case.fleet.series import by_period_of, fleet_of
from market.case.fleet.values import DOWN, RAMPED, TIMED, TOLERANCE, Costs, Earnings, Limits

__all__ = [
    "DOWN",
    "RAMPED",
    "TIMED",
    "TOLERANCE",
    "Costs",
    "Earnings",
    "Fleet",
    "Limits",
    "by_period_of",
    "costs_of",
    "fleet_of",
    "limits_of",
    "reserve_kind",
]
