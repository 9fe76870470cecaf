"""The rules' full names, and numbers and lists as a reader would say them."""

import math
from collections.abc import Sequence

_RULES = {
    "mp": ("marginal pricing", "The price is the cost of one more MWh from the units that are running."),
    "chp": (
        "convex hull pricing",
        "The prices that leave generators the least reason to depart from the schedule.",
    ),
    "elmp": (
        "extended marginal pricing",
        "As marginal pricing, but as if units could be partly switched on.",
    ),
    "fast-start": ("fast-start pricing", "Quick-starting units' start-up and no-load costs enter the price."),
    "aelmp": ("approximate extended marginal pricing", "MISO's form of fast-start pricing."),
    "aic": (
        "average incremental cost pricing",
        "Prices rise until the units that were started cover their costs.",
    ),
    "lip1": (
        "locational incremental pricing, variation 1",
        "Fixed costs enter the price where a unit was needed.",
    ),
    "lip2": (
        "locational incremental pricing, variation 2",
        "Prices rise until every supplier covers its costs.",
    ),
    "mmwp": ("minimal make-whole pricing", "The prices that leave the least losses to be made up."),
    "mmwp-norm": (
        "least-norm minimal make-whole pricing",
        "The smallest prices that leave the least losses.",
    ),
    "mmwp-elmp": (
        "nearest minimal make-whole pricing",
        "Of the prices that leave the least losses, those nearest to extended marginal pricing.",
    ),
    "pay-as-bid": ("pay-as-bid pricing", "Each supplier is paid what it offered."),
    "european": ("European pricing", "Marginal prices, with offers rejected that would lose money at them."),
    "zonal": (
        "zonal pricing with re-dispatch",
        "One price in each zone; the operator then pays to relieve congestion.",
    ),
}
_OPTIONS = {"minimum=no": "without minimum output"}


def rule_name(rule: str) -> str:
    """In lower case, for the middle of a sentence. A user's own rule keeps the name of its file."""
    name, *options = rule.split(":")
    if name not in _RULES:
        return f"the rule {rule}"
    words = [_OPTIONS[option] for option in options if option in _OPTIONS]
    if others := [option for option in options if option not in _OPTIONS]:
        words.append(f"({', '.join(others)})")
    return " ".join([_RULES[name][0], *words])


def rule_title(rule: str) -> str:
    """For a legend, or the head of a row."""
    return capital(rule_name(rule)) if rule.split(":")[0] in _RULES else rule


def rule_meaning(rule: str) -> str:
    return _RULES.get(rule.split(":")[0], ("", ""))[1]


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(words: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def three_digits(value: float) -> str:
    value = float(f"{value:.3g}")
    decimals = min(max(2 - math.floor(math.log10(abs(value))), 0), 4) if value else 0
    return f"{value:,.{decimals}f}"


def dollars(amount: float, signed: bool = False) -> str:
    """To three digits, as in `$41.2 million`."""
    size = float(f"{abs(amount):.3g}")
    if size < 0.005:
        return "$0"
    sign = "−" if amount < 0 else "+" * signed
    for unit, scale in (("billion", 1e9), ("million", 1e6)):
        if size >= scale:
            return f"{sign}${three_digits(size / scale)} {unit}"
    return f"{sign}${size:,.{2 * (size < 10)}f}"


def percent(share: float, signed: bool = False) -> str:
    """To two digits, or to the nearest point from 10% on."""
    size = abs(100 * share)
    if size < 1e-7:
        return "0%"
    sign = "−" if share < 0 else "+" * signed
    decimals = min(max(1 - math.floor(math.log10(float(f"{size:.2g}"))), 0), 4)
    return f"{sign}{size:,.{decimals}f}%"
