"""A hash of a value's content that is the same in every process."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from market.case.network import Network
from market.case.participants import Unit

_LABELS = ("notes",)


def fingerprint(*values: object) -> str:
    """Return a hash of the values, which may be cases, offers, settings, arrays or plain values."""
    return hashlib.blake2b(_content(values), digest_size=16).hexdigest()


def _content(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return b"%r%b" % (value.shape, (value + 0.0).tobytes())
    if isinstance(value, Network) or (isinstance(value, tuple) and value and isinstance(value[0], Unit)):
        return _lasting(value)
    return _parts(value)


@lru_cache(maxsize=16)
def _lasting(value: Any) -> bytes:
    """Hash a fleet or a network once, since the same object is used on every day."""
    return hashlib.blake2b(_parts(value)).digest()


def _parts(value: Any) -> bytes:
    if isinstance(value, str | int | float | None):
        return repr(value if isinstance(value, str | None) else float(value)).encode()
    if is_dataclass(value):
        value = list(_members(value))
    elif isinstance(value, Mapping):
        value = sorted(value.items())
    if isinstance(value, tuple | list):
        return b"(%b)" % b",".join(map(_content, value))
    return repr(value).encode()


def _members(value: Any) -> Iterator[Any]:
    """Yield a dataclass's fields for hashing.

    An optional field counts only if it is set, so that adding such a field changes no stored fingerprint.
    """
    for field in fields(value):
        member = getattr(value, field.name)
        if field.name in _LABELS:
            continue
        if not field.metadata.get("optional"):
            yield member
        elif isinstance(member, np.ndarray) or member not in (field.default, {}):
            yield field.name, member
