"""Writing that leaves the old or the new, whole, whenever the process or the machine stops."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from market.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`."""
    draft = path.with_name(f".{path.name}.part")
    try:
        yield draft
        _flush(draft)
        draft.replace(path)
    except OSError as error:
        # A write that fails names no file.
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    if path.is_dir():
        raise InputError(f"{path}: it is a folder; name a file")
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def publish(draft: Path, target: Path) -> None:
    """Rename a folder, once all of it is on the disk."""
    for path in draft.rglob("*"):
        if path.is_file():
            _flush(path)
    remove(target)
    draft.rename(target)


def copy_files(source: Path, target: Path) -> None:
    for path in sorted(source.rglob("*")):
        if path.is_file():
            copy = target / path.relative_to(source)
            (copy).parent.mkdir(parents=True, exist_ok=True)
            with replacing(copy) as draft:
                shutil.copyfile(path, draft)


def remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
