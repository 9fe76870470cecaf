"""Cases from files."""

from market.readers.source import read_case

__all__ = ["read_case"]
