"""An audit in words and rows, for the terminal and for its page."""

from experiments.analysis.brief.words import counted
from experiments.analysis.measures import CENT
from experiments.days.audit import Audit, Dynamics
from experiments.text import money, paragraph, table

HEADER = ["unit", "best deviation", "LOC", "gain", "at old prices", "price move", "uplift change", ""]

LEGEND = (
    "LOC is a unit's lost opportunity cost at the cleared prices. The gain is what its best deviation "
    "(another offer) adds to its profit with uplift when the day is cleared and priced again, or 0 if none "
    "pays. The next three columns split that deviation's effect: the new schedule at the old prices, the "
    "change in prices, and the change in uplift. An effect that is within the gap could be due to the "
    "solver's optimality gap alone."
)

_ENDINGS = {
    "settles": "no unit can gain more than the solver's gap",
    "cycles": "the offers repeat in a cycle",
    "goes on": "some unit could still gain",
}


def audit_rows(audit: Audit) -> list[list[str]]:
    return [
        [
            d.unit,
            d.deviation,
            *map(money, (d.loc, d.gain, d.at_old_prices, d.price_move, d.uplift_change)),
            "" if d.resolved or abs(d.change) < CENT else "within the gap",
        ]
        for d in audit.deviations
    ]


def audit_sums(audit: Audit) -> tuple[str, str, str]:
    """The audited units' LOC, their gains, and those of the gains that lie beyond the gap."""
    found = audit.deviations
    return (
        money(sum(d.loc for d in found)),
        money(audit.distance),
        money(sum(d.gain for d in found if d.resolved)),
    )


def audit_table(audit: Audit) -> str:
    loc, gains, beyond = audit_sums(audit)
    summary = (
        f"Under {audit.rule}, the audited units have a LOC of {loc} and could gain {gains}. Gains that "
        f"exceed the solver's gap sum to {beyond}."
    )
    return f"{paragraph(summary)}\n{table(HEADER, audit_rows(audit), text_columns=2)}"


def moves_text(path: Dynamics) -> str:
    lines = [
        f"\n{number}. {move.unit} changes its offer to {move.mode} and gains {money(move.gain)}; "
        f"production cost is then {money(cost - path.first_cost)} above that with offers at cost"
        for number, (move, cost) in enumerate(path.moves, 1)
    ]
    return "\n" + "".join(lines) + f"\nAfter {counted(len(lines), 'best response')}, {_ENDINGS[path.ending]}."
