"""Cases to files."""

from market.writers.target import write_case

__all__ = ["write_case"]
