"""The wording that all checks of input share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MOST_LISTED = 25


def report(source: str, problems: Sequence[str], most: int = MOST_LISTED) -> str:
    """One message for all the problems of a case or file."""
    if len(problems) == 1:
        return f"{source}: {problems[0]}"
    lines = [f"{source}: {len(problems)} problems", *(f"  - {problem}" for problem in problems[:most])]
    if len(problems) > most:
        lines.append(f"  ... and {len(problems) - most} more")
    return "\n".join(lines)


def suggestion(word: object, known: Iterable[str]) -> str:
    """` (did you mean 'x'?)` if a known name is close to `word`, else nothing."""
    by_lower = {str(name).lower(): name for name in known}
    # Matching is quadratic, and a large case can have as many unknown names as known ones.
    if len(by_lower) > 500:
        return ""
    close = get_close_matches(str(word).lower()[:100], by_lower, n=1, cutoff=0.7)
    return f" (did you mean {by_lower[close[0]]!r}?)" if close else ""


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(str(name) for name in names[:most]) + more


def shown(value: object) -> str:
    """A value as a message quotes it: short, whatever the file held."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
