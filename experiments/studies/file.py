"""A study's TOML file."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from experiments.studies.keys import study_of
from experiments.studies.study import Study
from market.case import Case
from market.readers.files import read_text
from market.readers.findings import Findings
from market.validation.messages import shown

VERSION = 1


def load_study(source: str | Path | Case, changes: Mapping[str, Any]) -> Study:
    """The comparison that a `.toml` file describes, or the default one on a case, with `changes`."""
    changes = {key: value for key, value in changes.items() if value is not None}
    if not (isinstance(source, str | Path) and str(source).lower().endswith(".toml")):
        return study_of("compare", {"cases": source} | changes)
    path = Path(source).expanduser()
    values = _read(path)
    return study_of("compare", values | changes, dict.fromkeys(values.keys() - changes.keys(), path))


def _read(path: Path) -> dict[str, Any]:
    findings = Findings(str(path))
    text = read_text(path, findings)
    try:
        written = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise findings.refusal(f"it is not valid TOML: {error}{_hint(text)}") from None
    version = written.pop("version", VERSION)
    if type(version) is not int or version < 1:
        raise findings.refusal(f"version: {shown(version)} is not a number such as {VERSION}, without quotes")
    if version > VERSION:
        raise findings.refusal(f"the study is for a newer Unravel (format {version}); upgrade")
    if not written:
        raise findings.refusal('it describes no study; begin with a line such as cases = ["demo"]')
    values: dict[str, Any] = {}
    for spelt, value in written.items():
        # As the flags spell them, too.
        key = spelt.replace("-", "_")
        if isinstance(value, dict):
            findings.problems.append(f"[{spelt}]: a study has no sections; put its keys at the top")
        elif key in values:
            findings.problems.append(f"{key} is given twice")
        values[key] = value
    if findings.problems:
        raise findings.refusal()
    return values


def _hint(text: str) -> str:
    if any(quote in text for quote in "“”‘’"):
        return '; use straight quotes (")'
    if "\u00a0" in text:
        return "; the file has no-break spaces: type them again as plain ones"
    return "; write paths with / in place of \\" if "\\" in text else ""
