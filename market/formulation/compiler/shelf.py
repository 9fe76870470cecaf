"""Compiled templates, kept on disk. Importing Pyomo and compiling them takes longer than most days do."""

import hashlib
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from market.case.arrays import Array
from market.formulation.compiler.stamp import source_stamp

FOLDER = Path(__file__).parent / "__pycache__" / "templates"

MOST_FILES = 2_000
"""Every edit or upgrade leaves its templates behind. The oldest beyond this many are removed."""

OURS = ("market.formulation.", "market.pricing.")
"""Only constraints from these packages are kept, since only their source is in the stamp."""


@cache
def _stamp() -> tuple[int, str]:
    return source_stamp("formulation/**/*.py", "pricing/**/*.py"), version("pyomo")


def shelved(
    rows: Callable[..., object], key: object, make: Callable[[], tuple[Array, ...]]
) -> tuple[Array, ...]:
    """What `make` returns for the constraints `rows` and this `key`, whose `repr` must identify it.

    A file that is missing or damaged is made again. If no folder can be written, nothing is kept.
    """
    if not rows.__module__.startswith(OURS) or "<" in rows.__qualname__:
        return make()
    identity = repr((_stamp(), rows.__module__, rows.__qualname__, key)).encode()
    name = f"{hashlib.blake2b(identity, digest_size=16).hexdigest()}.npz"
    for folder in _folders():
        with (
            suppress(OSError, ValueError, EOFError, BadZipFile),
            (folder / name).open("rb") as file,
            np.load(file) as stored,
        ):
            return tuple(stored.values())
    arrays = make()
    for folder in _folders():
        with suppress(OSError):
            _write(folder / name, arrays)
            break
    return arrays


def _folders() -> Iterator[Path]:
    """Beside the source, then in the user's cache folder, if there is a home."""
    yield FOLDER
    with suppress(RuntimeError):
        caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        yield Path(caches, "unravel", "templates")


def _write(path: Path, arrays: tuple[Array, ...]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _prune(path.parent)
    draft = path.with_name(f"{uuid.uuid4().hex}.npz")
    try:
        np.savez(draft, *arrays)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _prune(folder: Path) -> None:
    """Once in a process. Another may be removing the same files."""
    with suppress(OSError):
        newest_first = sorted(folder.glob("*.npz"), key=os.path.getmtime, reverse=True)
        for path in newest_first[MOST_FILES:]:
            path.unlink(missing_ok=True)
