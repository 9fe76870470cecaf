"""Write a case to its destination completely or not at all, and overwrite nothing unless asked to."""

import os
import tempfile
from pathlib import Path

from market.case import Case
from market.errors import InputError
from market.readers.tables.layout import TABLES
from market.validation import validate
from market.validation.messages import some
from market.writers.document import case_document
from market.writers.json_case import json_text
from market.writers.sheets import write_csv, write_workbook
from market.writers.tables import case_tables

_OTHER_FILES = (".csv", ".tsv", ".txt", ".m", ".xls", ".xlsm", ".ods", ".toml", ".yaml", ".parquet", ".zip")


def write_case(case: Case, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a case in a form from which `read_case` reads the same case again.

    Args:
        case: the case, which must be valid.
        path: a name that ends in `.json` gives one JSON file, and one that ends in `.xlsx` gives an Excel
            workbook. A name without a file type gives a folder of CSV tables.
        overwrite: whether to replace an existing file, or a folder that holds nothing but a case's tables.

    Raises:
        InputError: if the case is not valid, or the path exists or cannot be written.
    """
    target = Path(os.path.realpath(os.path.expanduser(path)))
    suffix = Path(path).suffix.lower()
    if suffix in _OTHER_FILES:
        raise InputError(f"{path}: a case is written as .json, as .xlsx, or as a folder of CSV tables")
    validate(case)
    document = case_document(case)
    try:
        _check_free(target, str(path), suffix in (".json", ".xlsx"), overwrite)
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".unravel-") as scratch:
            draft = Path(scratch) / "new"
            if suffix == ".json":
                draft.write_text(json_text(document), encoding="utf-8")
            elif suffix == ".xlsx":
                write_workbook(case_tables(document), draft)
            else:
                draft.mkdir()
                write_csv(case_tables(document), draft)
            _move(draft, target, Path(scratch) / "old")
    except OSError as error:
        raise InputError(f"{path}: it cannot be written: {error.strerror}") from None


def _check_free(target: Path, name: str, is_file: bool, overwrite: bool) -> None:
    if not target.exists():
        return
    if not (target.is_file() if is_file else target.is_dir()):
        raise InputError(f"{name}: it exists, and is not a {'file' if is_file else 'folder'}")
    if not is_file:
        if target == Path.cwd():
            raise InputError(f"{name}: it is the current folder; name a new one for the tables")
        held = sorted(entry.name for entry in target.iterdir())
        if not held:
            return
        if others := [entry for entry in held if entry not in {f"{table}.csv" for table in TABLES}]:
            raise InputError(
                f"{name}: it holds other files than tables ({some(others, 3)}); name a new folder"
            )
    if not overwrite:
        raise InputError(f"{name}: it exists; name another, or replace it with --overwrite")


def _move(draft: Path, target: Path, aside: Path) -> None:
    """A folder cannot be renamed over another, so the old one steps aside until the new one is in place."""
    if not target.is_dir():
        draft.replace(target)
        return
    target.rename(aside)
    try:
        draft.rename(target)
    except BaseException:
        aside.rename(target)
        raise
