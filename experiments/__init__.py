"""Questions and answers: simulate, train and compare, and read what comes out.

results = compare("demo", rules=["mp", "chp"], agents="bandit", out="results")
results.summary()
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.api import compare, simulate, train
    from experiments.deviations import audit, audit_day, best_response_dynamics
    from experiments.results.reader import Results, open_results

__all__ = [
    "Results",
    "audit",
    "audit_day",
    "best_response_dynamics",
    "compare",
    "open_results",
    "simulate",
    "train",
]

# On demand, so that printing help or clearing one day loads neither pandas nor torch.
_MODULES = {
    "Results": "experiments.results.reader",
    "audit": "experiments.deviations",
    "audit_day": "experiments.deviations",
    "best_response_dynamics": "experiments.deviations",
    "compare": "experiments.api",
    "open_results": "experiments.results.reader",
    "simulate": "experiments.api",
    "train": "experiments.api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'experiments' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)
