"""The comparison of the zonal and nodal designs, as JSON and as tables."""

from typing import Any

import numpy as np

from experiments.days.observed import Observed
from experiments.text import money, table
from market.designs.zonal import Benchmark


def benchmark_document(result: Benchmark, observed: Observed | None) -> dict[str, Any]:
    """What `unravel benchmark --json` prints. Costs to serve load are per MWh."""
    case = result.case
    paid = result.payment
    load = result.load
    payments = {
        "zonal": paid["zonal"],
        "zonal with re-dispatch": paid["zonal"] + paid["re-dispatch"],
        "nodal": paid["nodal"],
        "nodal with uplift": paid["nodal"] + paid["uplift"],
    }
    if observed is not None:
        payments["observed"] = observed.price * load + observed.redispatch_cost
    hour = np.arange(len(load)) * case.period_minutes // 60 % 24
    document = {
        "version": 1,
        "case": case.name,
        "periods": len(load),
        "production_cost": result.cost,
        "gap": result.gap,
        "scarcity": result.scarcity,
        "redispatch_cost": float(paid["re-dispatch"].sum()),
        "uplift": float(paid["uplift"].sum()),
        "price": {name: values.tolist() for name, values in result.price.items()},
        "cost_to_serve_load": {name: float(values.sum() / load.sum()) for name, values in payments.items()},
        "by_hour": {
            name: (np.bincount(hour, values) / np.bincount(hour, load)).tolist()
            for name, values in payments.items()
        },
        "profit_by_owner": _profits(result, [p.owner or p.name for p in case.participants]),
        "profit_by_technology": _profits(result, [p.technology or "other" for p in case.participants]),
    }
    if observed is not None:
        excess = {name: float((payments["observed"] - values).sum()) for name, values in payments.items()}
        document["distance"] = {
            name: {"total": amount, "per_mwh": amount / float(load.sum())}
            for name, amount in excess.items()
            if name != "observed"
        }
    return document


def _profits(result: Benchmark, labels: list[str]) -> dict[str, dict[str, float]]:
    """The most profitable under the nodal design first."""
    names, group = np.unique(labels, return_inverse=True)
    sums = {design: np.bincount(group, profit) for design, profit in result.profit.items()}
    order = np.argsort(-sums["nodal"], kind="stable")
    return {str(names[i]): {design: float(values[i]) for design, values in sums.items()} for i in order}


def benchmark_table(document: dict[str, Any], most_rows: int = 15) -> str:
    by_hour = document["by_hour"]
    hours = [[str(hour), *map(money, row)] for hour, row in enumerate(zip(*by_hour.values(), strict=True), 1)]
    parts = [
        f"{document['case']}: {document['periods']} periods, "
        f"production cost {money(document['production_cost'])}, "
        f"optimality gap at most {document['gap']:.1e}\n"
        f"re-dispatch {money(document['redispatch_cost'])}, uplift {money(document['uplift'])}",
        *document["scarcity"],
        "Cost to serve load, per MWh\n"
        + table(["hour", *by_hour], [*hours, ["all", *map(money, document["cost_to_serve_load"].values())]]),
    ]
    for kind in ("technology", "owner"):
        profits = [
            (name, list(by_design.values())) for name, by_design in document[f"profit_by_{kind}"].items()
        ]
        if rest := profits[most_rows + 1 :] and profits[most_rows:]:
            profits[most_rows:] = [(f"{len(rest)} others", np.sum([row for _, row in rest], axis=0))]
        rows = [[name, *map(money, row)] for name, row in profits]
        parts.append("Profit\n" + table([kind, "zonal with re-dispatch", "nodal with uplift"], rows))
    if "distance" in document:
        rows = [[name, *map(money, excess.values())] for name, excess in document["distance"].items()]
        parts.append(
            "Observed cost to serve load, less that of each design\n"
            + table(["design", "in all", "per MWh"], rows)
        )
    return "\n\n".join(parts)
