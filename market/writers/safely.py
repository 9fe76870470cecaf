"""Writing that leaves the old or the new, whole, whenever the process or the machine stops.

A folder from elsewhere may hold links. None is written through: it is replaced, removed or refused.
"""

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
        draft.unlink(missing_ok=True)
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
        draft.write_text(text, encoding="utf-8", errors="replace")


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
            check_inside(copy.parent, target)
            copy.parent.mkdir(parents=True, exist_ok=True)
            with replacing(copy) as draft:
                shutil.copyfile(path, draft)


def is_inside(path: Path, folder: Path) -> bool:
    """Whether `path`, which need not exist, still lies in `folder` once its links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def check_inside(path: Path, folder: Path) -> None:
    if not is_inside(path, folder):
        raise InputError(
            f"{path}: it is reached through a symbolic link that leads out of {folder}; delete the link"
        )


def remove(folder: Path) -> None:
    if folder.is_symlink():
        folder.unlink()
    elif folder.exists():
        shutil.rmtree(folder)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
