"""A study's TOML file."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from experiments.settings.study import Study
from experiments.studies.planning.solver import solver_problems
from experiments.studies.planning.values import study_of
from market.case import Case
from market.readers.files import read_text
from market.readers.findings import Findings
from market.validation.messages import shown

VERSION = 1
MAX_LETTERS = 1_000_000
MAX_KEY_PARTS = 16

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})?'
    r"|'''(?:[^']|'(?!''))*+(?:'{3,5})?"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)


def load_study(source: str | Path | Case, changes: Mapping[str, Any]) -> Study:
    """The comparison that a `.toml` file describes, or the default one on a case, with `changes`."""
    changes = {key: value for key, value in changes.items() if value is not None}
    if not (isinstance(source, str | Path) and str(source).lower().endswith(".toml")):
        return study_of("compare", {"cases": source} | changes)
    path = Path(source).expanduser()
    values = _read(path)
    study = study_of("compare", values | changes, dict.fromkeys(values.keys() - changes.keys(), path))
    if study.settings.solver and "solver" in study.origin:
        Findings(str(path)).stop_on(solver_problems(study.settings.solver))
    return study


def _read(path: Path) -> dict[str, Any]:
    findings = Findings(str(path))
    text = read_text(path, findings)
    findings.stop_on(_size_problems(text))
    try:
        written = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise findings.refusal(f"it is not valid TOML: {error}{_hint(text)}") from None
    except ValueError:
        raise findings.refusal("it holds a number with thousands of digits") from None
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


def _size_problems(text: str) -> Iterator[str]:
    """The parser's time and memory grow with the square of the parts of a dotted key."""
    if len(text) > MAX_LETTERS:
        yield f"it has {len(text):,} characters; the limit is {MAX_LETTERS:,}"
        return
    bare = _TEXT_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), start=1):
        if max(word.count(".") for word in re.split("[=,]", line)) >= MAX_KEY_PARTS:
            yield f"line {number}: a key has more than {MAX_KEY_PARTS} parts; a study's keys have no dots"
            return


def _hint(text: str) -> str:
    if any(quote in text for quote in "“”‘’"):
        return '; use straight quotes (")'
    if "\u00a0" in text:
        return "; the file has no-break spaces: type them again as plain ones"
    return "; write paths with / in place of \\" if "\\" in text else ""
