"""A study's answer in plain words. It claims only what is resolved."""

from collections.abc import Mapping, Sequence

from experiments.analysis.headline import Estimate, Line, Setting
from experiments.analysis.statistics import ONE_SEED
from experiments.report.page import Findings
from experiments.results.columns import BENCHMARK

_MOST_NAMED = 4


def findings(settings: Sequence[Setting]) -> Findings:
    lines = {
        line.rule + (f" ({setting.label})" if setting.label else ""): line
        for setting in settings
        for line in setting.lines
    }
    topics = {"The threat": _threat(lines)}
    if settings[0].keys["agents"] == BENCHMARK:
        return Findings(
            "All generators offer at cost here: this is the benchmark, and nothing unravels.", topics
        )

    def column(name: str) -> dict[str, Estimate]:
        return {label: line.cells[name] for label, line in lines.items()}

    displacing = column("Displacing")
    cost = column("Extra cost")
    topics |= {
        "Self-scheduling": _effect(displacing, "The share of energy that displaces others", "is", "is zero"),
        "Production cost": _effect(cost, "Cost"),
        "Consumers": _effect(column("Change in payment"), "Their payment"),
    }
    return Findings(_lead(displacing, cost), topics)


def _lead(displacing: Mapping[str, Estimate], cost: Mapping[str, Estimate]) -> str:
    """The largest share comes first even if it is not resolved: a small sure one must not stand for all."""
    count = len(displacing)
    ranked = sorted(displacing, key=lambda label: displacing[label].value)
    least = displacing[ranked[0]]
    most = displacing[ranked[-1]]
    if not most.value:
        return f"No self-scheduler displaces another generator under {_named(list(displacing), count, 'or')}."
    doubt = " (not resolved)" if most.doubt else ""
    text = f"Self-scheduling displaces {_size(most)} of all energy{doubt} under {ranked[-1]}"
    if least.text != most.text:
        text += f", against {_size(least) if least.value else 'none'} under {ranked[0]}"
    elif count > 1:
        text += ", and as much under the others" if count > 2 else f" and {ranked[0]}"
    if most.doubt == ONE_SEED:
        return f"{text}. It takes more than one seed to resolve any effect."
    if not (dearer := _resolved(cost, +1)):
        return f"{text}. No rise in production cost is resolved."
    dearest = max(dearer, key=lambda label: cost[label].value)
    if len(dearer) == 1:
        return f"{text}. Production cost rises by {_size(cost[dearest])} under {dearest}."
    return f"{text}. Production cost rises under {_named(dearer, count)}, by up to {_size(cost[dearest])}."


def _threat(lines: Mapping[str, Line]) -> str:
    loc = {label: line.measures["loc"]["benchmark"] for label, line in lines.items()}
    # Most settings share a benchmark, and then the rule alone names it.
    by_rule = len({(line.rule, loc[label]) for label, line in lines.items()}) == len(
        {line.rule for line in lines.values()}
    )

    def amount(label: str) -> str:
        line = lines[label]
        cost = abs(lines[label].measures["true_cost"]["benchmark"])
        share = f" ({Estimate(100 * loc[label] / cost, 0, '%').text} of cost)" if cost else ""
        return f"${line.cells['LOC when truthful'].text} a day{share} under {line.rule if by_rule else label}"

    least, most = (amount(pick(loc, key=loc.__getitem__)) for pick in (min, max))
    extent = f"is {least}" if least == most else f"runs from {least} to {most}"
    return f"With truthful offers, lost opportunity cost (LOC) {extent}."


def _effect(
    estimates: Mapping[str, Estimate], subject: str, up: str = "rises by", flat: str = "does not change"
) -> str:
    count = len(estimates)
    parts = []
    for verb, sign in ((up, +1), ("falls by", -1)):
        labels = sorted(_resolved(estimates, sign), key=lambda label: -abs(estimates[label].value))
        if len(labels) > _MOST_NAMED:
            parts.append(f"{verb} up to {_size(estimates[labels[0]])} under {_named(labels, count)}")
        elif labels:
            parts.append(
                f"{verb} {_listed([f'{_size(estimates[label])} under {label}' for label in labels])}"
            )
    if same := [label for label, estimate in estimates.items() if not estimate.value and not estimate.doubt]:
        parts.append(f"{flat} under {_named(same, count, 'or')}")
    text = f"{subject} {'; it '.join(parts)}. " if parts else ""
    if doubtful := [label for label, estimate in estimates.items() if estimate.doubt]:
        reasons = " or ".join(sorted({str(estimates[label].doubt) for label in doubtful}))
        opening = "Not resolved" if parts else "No change is resolved"
        text += f"{opening} under {_named(doubtful, count, 'and' if parts else 'or')}: {reasons}."
    return text.strip()


def _resolved(estimates: Mapping[str, Estimate], sign: int) -> list[str]:
    return [
        label for label, estimate in estimates.items() if sign * estimate.value > 0 and not estimate.doubt
    ]


def _size(estimate: Estimate) -> str:
    return ("" if estimate.unit else "$") + estimate.text.lstrip("+−")


def _named(labels: Sequence[str], of: int, word: str = "and") -> str:
    if len(labels) <= _MOST_NAMED and sum(map(len, labels)) < 70:
        return _listed(labels, word)
    return f"{len(labels)} of the {of} combinations"


def _listed(words: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
