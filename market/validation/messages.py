"""The wording that all checks of input share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from market.errors import InputError

MOST_LISTED = 25
TOO_MANY = "there are more problems; mend these first"


class CaseError(InputError):
    """All that is wrong with one case or file. Its message lists the first `MOST_LISTED` problems."""

    def __init__(self, source: str, problems: Sequence[str]) -> None:
        super().__init__(source, problems)
        self.source = source
        self.problems = problems

    def __str__(self) -> str:
        return self.listing(MOST_LISTED)

    def listing(self, most: int) -> str:
        if len(self.problems) == 1:
            return f"{self.source}: {self.problems[0]}"
        lines = [f"{self.source}: {len(self.problems)} problems", *(f"  - {p}" for p in self.problems[:most])]
        if len(self.problems) > most:
            lines.append(f"  ... and {len(self.problems) - most} more; `unravel check` lists them")
        return "\n".join(lines)


def suggestion(word: object, known: Iterable[str], cutoff: float = 0.7) -> str:
    """` (did you mean 'x'?)` if a known name is close to `word`, else nothing."""
    by_lower = {str(name).lower(): name for name in known}
    # Matching is quadratic, and a large case can have as many unknown names as known ones.
    if len(by_lower) > 500:
        return ""
    close = get_close_matches(str(word).lower()[:100], by_lower, n=1, cutoff=cutoff)
    return f" (did you mean {by_lower[close[0]]!r}?)" if close else ""


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(str(name) for name in names[:most]) + more


def shown(value: object) -> str:
    """A value as a message quotes it: short, whatever the file held."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
