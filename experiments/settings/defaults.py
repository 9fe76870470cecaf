"""The size of a study that does not give its own."""

from typing import Any

TRAIN_DAYS = 200
DAYS = 20
SEEDS = 5

RULES = "mp,chp,aic,mmwp-elmp"
RULES_HELP = (
    "mp is marginal pricing, chp convex hull pricing, aic average incremental cost pricing, and mmwp-elmp "
    "a form of minimal make-whole pricing. docs/rules.md lists the others; a .py file is a rule of your own"
)

REWARD = "counterfactual"

REGRET_DAYS = 20
SPREAD_DAYS = 4
"""The first evaluated days, on which a second schedule is priced wherever regret is measured."""

SPREAD_DATES = 8
"""In a study of dates it is priced on the first of those, whether or not regret is measured."""

AUDIT_DAYS = 1
AUDITED_UP_TO_UNITS = 100
"""An audit takes as long as a dozen days or more, so larger systems get one only when they ask for it."""

WITH_DATES: dict[str, Any] = {"days": 1, "seeds": (0,), "noise": (0.0,), "audit_days": 0, "regret_days": 0}
"""A study of sampled dates has these defaults instead: the dates are its replicates, and bring their own
variety."""
