"""An audit in words and rows, for the terminal and for its page."""

from experiments.analysis.measures import CENT
from experiments.days.audit import Audit, Dynamics
from experiments.text import money, table

HEADER = ["unit", "best deviation", "LOC", "gain", "at old prices", "price move", "uplift change", ""]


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
    summary = f"{audit.rule}: LOC {loc}; gains {gains}, {beyond} beyond the gap"
    return f"{summary}\n{table(HEADER, audit_rows(audit), text_columns=2)}"


def moves_text(path: Dynamics) -> str:
    lines = [
        f"\n{number}. {move.unit} turns to {move.mode} and gains {money(move.gain)}; "
        f"cost is {money(cost - path.first_cost)} above truthful"
        for number, (move, cost) in enumerate(path.moves, 1)
    ]
    return "\n" + "".join(lines) + f"\nBest responses: after {len(lines)} moves the market {path.ending}."
