"""Run studies of pricing rules, and read their results.

`compare` sets several pricing rules side by side, `simulate` runs one rule for consecutive days, and `train`
trains a bidding policy. `monitor` measures what self-commitment cost on past days, and `audit` shows what
each unit could gain by changing its offer on one day.

    results = compare("demo", rules=["mp", "chp"], agents="bandit", out="results")
    print(results)
    results.summary()
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.api.results import Results, open_results
    from experiments.api.studies import compare, simulate, train
    from experiments.days.audit import audit, audit_day, best_response_dynamics
    from experiments.monitoring.study import Monitored, monitor

__all__ = [
    "Monitored",
    "Results",
    "audit",
    "audit_day",
    "best_response_dynamics",
    "compare",
    "monitor",
    "open_results",
    "simulate",
    "train",
]

# On demand, so that printing help or clearing one day loads neither pandas nor torch.
_MODULES = {
    "Monitored": "experiments.monitoring.study",
    "Results": "experiments.api.results",
    "audit": "experiments.days.audit",
    "audit_day": "experiments.days.audit",
    "best_response_dynamics": "experiments.days.audit",
    "compare": "experiments.api.studies",
    "monitor": "experiments.monitoring.study",
    "open_results": "experiments.api.results",
    "simulate": "experiments.api.studies",
    "train": "experiments.api.studies",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)
