"""Compiled templates, kept on disk. Importing Pyomo and compiling them takes longer than most days do."""

import hashlib
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.stamp import source_stamp

FOLDER = Path(__file__).parent / "__pycache__" / "templates"
OURS = ("market.formulation.", "market.pricing.")
"""Only constraints from these packages are kept, since only their source is in the stamp."""


@cache
def _stamp() -> tuple[int, str]:
    return source_stamp("formulation/**/*.py", "pricing/**/*.py"), version("pyomo")


def shelved(
    rows: Callable[..., object], key: object, make: Callable[[], tuple[Array, ...]]
) -> tuple[Array, ...]:
    """What `make` returns for the constraints `rows` and this `key`, whose `repr` must identify it.

    A file that is missing or damaged is made again, and a folder that cannot be written is done without.
    """
    if not rows.__module__.startswith(OURS) or "<" in rows.__qualname__:
        return make()
    identity = repr((_stamp(), rows.__module__, rows.__qualname__, key)).encode()
    path = FOLDER / f"{hashlib.blake2b(identity, digest_size=16).hexdigest()}.npz"
    with (
        suppress(OSError, ValueError, EOFError, BadZipFile),
        path.open("rb") as file,
        np.load(file) as stored,
    ):
        return tuple(stored.values())
    arrays = make()
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    with suppress(OSError):
        FOLDER.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(draft, *arrays)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    return arrays
