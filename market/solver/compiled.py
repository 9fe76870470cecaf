"""Compilation with numba. Compiled functions allocate no array: their callers hand in all memory."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Reference counting would cost more than the work of the small inner functions.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile a function that Python calls, and cache it if any folder is writable."""
    try:
        return cast(F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, njit(**_OPTIONS)(function))


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, njit(**_INNER)(function))


def inlined(function: F) -> F:
    """Like `inner`, for a function that does less work than passing it its arrays would take."""
    return cast(F, njit(forceinline=True, **_INNER)(function))


def vectorised(function: F) -> F:
    """Like `inlined`, for loops whose sums may be reordered."""
    return cast(F, njit(forceinline=True, fastmath={"reassoc", "contract", "nsz"}, **_INNER)(function))
