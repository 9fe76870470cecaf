"""A MATLAB file as statements. It is scanned once, and no pattern goes back over what it has passed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from market.readers.findings import Findings
from market.validation.limits import MAX_CODE_LETTERS, MAX_CODE_MARKS

CONTINUED = "\f"
"""Stands for `...` and its line's end: a space that counts as a line."""

# After a name or a closing bracket, an apostrophe transposes.
TEXT = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'?|"[^"\n]*+"?"""
_MARKS = rf"[%#][^\n]*+|\.\.\.[^\n]*+\n?|{TEXT}|[][(){{}}]"
_WITHIN_BRACKETS = re.compile(_MARKS)
_OUTSIDE_BRACKETS = re.compile(rf"{_MARKS}|[;,\n]")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Statement(NamedTuple):
    """Code without comments, and the line on which it begins."""

    line: int
    code: str


def statements(text: str, findings: Findings) -> Iterator[Statement]:
    if len(text) > MAX_CODE_LETTERS:
        raise findings.refusal(f"it has {len(text):,} characters; the limit is {MAX_CODE_LETTERS:,}")
    if text.count("\n") > MAX_CODE_MARKS:
        raise findings.refusal(f"it has more than {MAX_CODE_MARKS:,} lines")
    text = _without_block_comments(text.replace("\xa0", " ").replace(CONTINUED, " ")) + "\n"
    parts: list[str] = []
    opened: list[tuple[str, int]] = []
    position = 0
    line = 1
    for _ in range(MAX_CODE_MARKS):
        match = (_WITHIN_BRACKETS if opened else _OUTSIDE_BRACKETS).search(text, position)
        if match is None:
            break
        parts.append(text[position : match.start()])
        position = match.end()
        mark = match[0]
        if mark in (";", ",", "\n"):
            code = "".join(parts)
            parts.clear()
            if code.strip():
                yield Statement(line + _lines(code[: -len(code.lstrip())]), code.strip())
            line += _lines(code + mark)
        elif mark.startswith("..."):
            # At the very end of the file there is nothing to continue on.
            position -= position == len(text)
            parts.append(CONTINUED)
        elif mark[0] not in "%#":
            parts.append(mark)
            if problem := _nest(mark, position, opened):
                raise findings.refusal(f"line {_lines(text[:position]) + 1}: {problem}")
    else:
        raise findings.refusal(f"it has more than {MAX_CODE_MARKS:,} statements, brackets and comments")
    if opened:
        bracket, position = opened[-1]
        raise findings.refusal(f"line {_lines(text[:position]) + 1}: {bracket} is opened and never closed")


def _nest(mark: str, position: int, opened: list[tuple[str, int]]) -> str | None:
    """Open or close a bracket. The problem, if that or a text does not pair up."""
    if mark in _CLOSING:
        opened.append((mark, position))
    elif mark[0] in "'\"":
        if mark.count(mark[0]) % 2:
            return "a quote is opened and never closed"
    elif not opened or _CLOSING[opened.pop()[0]] != mark:
        return f"{mark} closes no bracket of its kind"
    return None


def _lines(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)


def _without_block_comments(text: str) -> str:
    lines = []
    depth = 0
    for line in text.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines)
