"""PyPSA itself, which is an optional extra."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from market.readers.findings import Findings

READ = ("Bus", "Load", "Generator", "StorageUnit", "Store", "Line", "Transformer", "Link")
"""The components that are modelled."""

UNUSED = ("Carrier", "LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork")
"""Those that add nothing of their own to the optimisation. Any other is refused."""

_OLDEST = (1, 4)


@contextmanager
def pypsa_library(findings: Findings) -> Iterator[Any]:
    """The module. While it is in use it is silent, and does not ask the internet for a newer version."""
    install = "run: pip install 'unravel-market[pypsa]'"
    root = logging.getLogger()
    handlers = list(root.handlers)
    level = root.level
    disabled = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings(action="ignore"):
            try:
                import pypsa
            except ImportError:
                raise findings.refusal(
                    f"it is a PyPSA network, and PyPSA is not installed; {install}"
                ) from None
            # Earlier versions give other meanings to a unit's history and its missing ramp limits.
            if tuple(map(int, pypsa.__version__.split(".")[:2])) < _OLDEST:
                raise findings.refusal(f"PyPSA {pypsa.__version__} is too old to read it; {install}")
            with pypsa.option_context("general.allow_network_requests", False):
                yield pypsa
    finally:
        # A new network sets up logging for the whole program.
        root.handlers[:] = handlers
        root.setLevel(level)
        logging.disable(disabled)


@contextmanager
def failures_refused(findings: Findings) -> Iterator[None]:
    """PyPSA and the libraries below it raise errors of every kind on bad data."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        raise findings.refusal(f"PyPSA cannot read it: {type(error).__name__}: {cause}") from None


def results(component: Any) -> set[str]:
    """The attributes that a solve writes."""
    status = component.defaults["status"]
    return set(status.index[status == "Output"])
