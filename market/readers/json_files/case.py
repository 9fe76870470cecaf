"""PGLib-UC's JSON, and our extension of it."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from market.readers.document import fields
from market.readers.document.fields import Document, Field, Section
from market.readers.files import label, read_text
from market.readers.findings import Findings
from market.readers.json_files.values import checked, is_remark, json_object, members, record
from market.validation.limits import (
    LETTERS_PER_JSON_ITEM,
    MAX_JSON_ITEMS,
    MAX_NAME_LETTERS,
    MAX_NESTING,
    count_problems,
)
from market.validation.messages import shown, suggestion

_TOP = {
    f.key: f for f in (*fields.SETTINGS, fields.DEMAND, fields.RESERVES, fields.CONTINGENCIES, fields.NOTES)
}
_SECTIONS = {section.key: section for section in fields.SECTIONS}
_NAME = Field("name", "text", "PGLib-UC repeats an entry's key here.")


def read_document(path: Path, findings: Findings) -> Document:
    return checked_document(parse(read_text(path, findings), path, findings), path, findings)


def checked_document(data: Any, path: Path, findings: Findings) -> Document:
    """The file's content with every value checked. Values with a problem are left out."""
    problems = findings.problems
    if not isinstance(data, dict) or not data.keys() & {
        "demand",
        "time_periods",
        "format_version",
        *_SECTIONS,
    }:
        raise findings.refusal(
            f"{label(path, findings)}it is not a case: expected an object with 'demand' and "
            "'thermal_generators'"
        )
    if problem := fields.version_problem(data.get("format_version")):
        raise findings.refusal(problem)
    size = {key: len(value) for key, value in data.items() if isinstance(value, dict)}
    findings.stop_on(
        count_problems(
            participants=sum(size.get(section.key, 0) for section in fields.PARTICIPANTS),
            buses=size.get("buses", 0),
            lines=size.get("lines", 0) + size.get("links", 0),
        )
    )
    document: Document = {}
    for key, value in members(data, "top level", problems).items():
        if value is None or is_remark(key):
            continue
        if key in _SECTIONS:
            document[key] = _section(value, _SECTIONS[key], findings)
        elif key == "demand" and isinstance(value, dict):
            loads = {
                bus: checked(load, replace(fields.DEMAND, key=repr(bus)), key, problems)
                for bus, load in members(value, key, problems).items()
            }
            document[key] = {bus: load for bus, load in loads.items() if load is not None}
        elif key not in _TOP:
            problems.append(f"top level: unknown key {shown(key)}{suggestion(key, [*_TOP, *_SECTIONS])}")
        elif (result := checked(value, _TOP[key], "top level", problems)) is not None:
            document[key] = result
    if data.get("demand") is None:
        problems.append("top level: demand is missing")
    return document


def parse(text: str, path: Path, findings: Findings) -> Any:
    place = label(path, findings)
    # Each takes some twenty times the room in memory that it can take in the file.
    most = max(MAX_JSON_ITEMS, len(text) // LETTERS_PER_JSON_ITEM)
    if text.count("[") + text.count("{") + text.count('"') // 2 > most:
        raise findings.refusal(f"{place}it is past the limit of {most:,} lists, objects and strings")
    if (depth := _depth(text)) > MAX_NESTING:
        raise findings.refusal(f"{place}it is nested {depth:,} deep; the limit is {MAX_NESTING}")
    try:
        return json.loads(text, object_pairs_hook=json_object)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}"
    except ValueError:
        cause = "it holds a number with thousands of digits"
    raise findings.refusal(place + cause)


def _depth(text: str) -> int:
    """The deepest nesting, found before the parser would recurse into it."""
    brackets = re.sub(rb'"(?:[^"\\]++|\\.)*+"?|[^][{}"]++', b"", text.encode())
    opening = np.isin(np.frombuffer(brackets, dtype=np.uint8), list(b"[{"))
    return int(np.where(opening, np.int8(1), np.int8(-1)).cumsum(dtype=np.int32).max(initial=0))


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    rest = error.doc[error.pos :].strip()
    if not rest:
        return "the file ends too early"
    if rest[0] in "/#":
        return 'comments are not allowed; put yours under a key such as "_comment"'
    if rest[0] in "]}" and before.endswith(","):
        return "a comma comes before the closing bracket"
    if rest[0] in "'“”‘’":
        return "text needs straight double quotes"
    return f"{error.msg.removesuffix(' at').lower()} at {shown(rest.splitlines()[0][:20])}"


def _section(value: Any, section: Section, findings: Findings) -> Document:
    if value == []:  # what Julia and MATLAB write for an empty dictionary
        return {}
    known = {field.key: field for field in (_NAME, *section.fields)}
    entries = {}
    for name, item in members(value, section.key, findings.problems).items():
        if is_remark(name) and isinstance(item, str):
            continue
        if len(name) > MAX_NAME_LETTERS:
            raise findings.refusal(
                f"{section.noun} {shown(name)}: a name has at most {MAX_NAME_LETTERS:,} characters"
            )
        before = len(findings.problems)
        entry = record(item, known, f"{section.noun} {name!r}", findings.problems)
        if entry.pop("name", name) != name:
            what = 'entries whose "name" differs from their key go by the key'
            findings.repairs[what].append(repr(name))
        faulty = len(findings.problems) > before
        if faulty:
            findings.unreadable.add(name)
        # What can be built is kept, so that its other problems are found in the same pass.
        if not faulty or _is_complete(entry, section.fields):
            entries[name] = entry
    return entries


def _is_complete(entry: Document, known: tuple[Field, ...]) -> bool:
    if any(field.required and field.key not in entry for field in known):
        return False
    return all(_is_complete(part, f.parts) for f in known if f.parts for part in entry.get(f.key, ()))
