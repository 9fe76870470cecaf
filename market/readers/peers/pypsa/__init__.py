"""PyPSA's networks, as `Network.optimize()` reads them. Only these modules import PyPSA."""
