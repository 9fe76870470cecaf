"""Compilation with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile a function that allocates no array, and cache it if any folder is writable.

    Reference counting is off: in the kernel's small inner functions it costs more than their work.
    """
    try:
        return cast(F, njit(cache=True, _nrt=False, error_model="numpy")(function))
    except RuntimeError:
        return cast(F, njit(_nrt=False, error_model="numpy")(function))
