"""Compilation with numba. Compiled functions allocate no array: their callers hand in all memory."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit, types

F = TypeVar("F", bound=Callable[..., Any])

# Reference counting would cost more than the work of the small inner functions.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True}


def compiled(function: F) -> F:
    """Compile a function that Python calls, and cache it if any folder is writable."""
    try:
        return cast(F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, njit(**_OPTIONS)(function))


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return _for_any_value(function, **_INNER)


def inlined(function: F) -> F:
    """Like `inner`, for a function that does less work than passing it its arrays would take."""
    return _for_any_value(function, forceinline=True, **_INNER)


def merged(function: F) -> F:
    """Like `inlined`, but before compilation. Each compiled function optimises anew all that it calls, so
    this saves seconds wherever a function stands between the kernel and its caller."""
    return cast(F, njit(inline="always", **_INNER)(function))


def vectorised(function: F) -> F:
    """Like `inlined`, for loops whose sums may be reordered."""
    return _for_any_value(function, forceinline=True, fastmath={"reassoc", "contract", "nsz"}, **_INNER)


def _for_any_value(function: F, **options: Any) -> F:
    """numba would compile it, and all that it calls, anew for each constant that a caller passes."""
    dispatcher = njit(**options)(function)
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(types.unliteral, args)), kws)
    return cast(F, dispatcher)
