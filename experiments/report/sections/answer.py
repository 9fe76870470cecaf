"""A study's answer in plain words. It claims only what is resolved."""

import math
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
    if any(line.distance for line in lines.values()):
        topics["Equilibrium"] = _equilibrium(lines)
    claims = {label: line for label, line in lines.items() if line.speaks_of_its_rule}
    silent = [label for label in lines if label not in claims]
    if not claims:
        return Findings(
            "The agents were not found at an equilibrium, so this says nothing about any rule.", topics
        )

    def column(name: str) -> dict[str, Estimate]:
        return {label: line.cells[name] for label, line in claims.items()}

    topics |= {
        "Production cost": _cost(claims),
        "Self-scheduling": _effect(
            column("Displacing"), "The share of energy that displaces others", "is", "is zero"
        ),
        "Consumers": _effect(column("Change in payment"), "Their payment"),
    }
    if not all(line.distance for line in claims.values()):
        return Findings(f"{_lead(claims)} Regret was not measured, so this may be no equilibrium.", topics)
    lead = _lead(claims)
    lead = f"At equilibrium, {lead[0].lower()}{lead[1:]}"
    if silent:
        lead += f" Under {_named(silent, len(lines))} no equilibrium was found, and nothing is claimed."
    return Findings(lead, topics)


def _lead(lines: Mapping[str, Line]) -> str:
    """Of the primary outcome, extra production cost."""
    count = len(lines)
    # Where runs failed, a rule may be left with one seed, which gives no bound.
    lines = {label: line for label, line in lines.items() if not math.isnan(line.cost_bound)} or lines
    cost = {label: line.cells["Extra cost"] for label, line in lines.items()}
    if not any(estimate.value or estimate.doubt for estimate in cost.values()):
        return f"Production cost does not change under {_named(list(cost), count, 'or')}."
    if any(estimate.doubt == ONE_SEED for estimate in cost.values()):
        dearest = max(cost, key=lambda label: cost[label].value)
        change = f"{cost[dearest].text} under {dearest}"
        return f"Production cost changes by {change}, on one seed, which resolves nothing."
    if not (dearer := _resolved(cost, +1)):
        bound = _bound(max(line.cost_bound for line in lines.values()))
        rules = _named(list(cost), count)
        return f"Extra production cost is at most {bound} under {rules}, with 95% confidence."
    dearest = max(dearer, key=lambda label: cost[label].value)
    if len(dearer) == 1:
        return f"Production cost rises by {_size(cost[dearest])} under {dearest}."
    return f"Production cost rises under {_named(dearer, count)}, by up to {_size(cost[dearest])}."


def _cost(lines: Mapping[str, Line]) -> str:
    """A null is given as a bound."""
    cost = {label: line.cells["Extra cost"] for label, line in lines.items()}
    bounds = {label: lines[label].cost_bound for label in cost if cost[label].doubt not in (None, ONE_SEED)}
    others = {label: estimate for label, estimate in cost.items() if label not in bounds}
    text = _effect(others, "Cost") if others else ""
    if len(bounds) > _MOST_NAMED:
        text += f" It rises by at most {_bound(max(bounds.values()))} under {_named(list(bounds), len(cost))}"
    elif bounds:
        each = [f"{_bound(most)} under {label}" for label, most in bounds.items()]
        text += f" It rises by at most {_listed(each)}"
    return (text + ", with 95% confidence and the solver's gaps included." * bool(bounds)).strip()


def _bound(percent: float) -> str:
    return Estimate(percent, 0, "%").text


def _equilibrium(lines: Mapping[str, Line]) -> str:
    by_status: dict[str, list[str]] = {}
    for label, line in lines.items():
        by_status.setdefault(line.status, []).append(label)
    parts = [f"{status} under {_named(labels, len(lines))}" for status, labels in by_status.items()]
    return f"By the agents' measured regret, the outcome is {'; '.join(parts)}."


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
