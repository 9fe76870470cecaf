"""A priced day as `unravel clear` prints it: tables, or JSON."""

from typing import Any

import numpy as np

from experiments.analysis.measures import CENT
from experiments.text import money, paragraph, table
from market.clearing import Clearing
from market.designs.day_ahead import Priced
from market.pricing.prices import load_weights
from market.settlement import verdict
from market.settlement.standing import fixed_cost_allocation, split, standings

_LEGEND = (
    "LOC is lost opportunity cost: what participants could have earned at these prices by following their "
    "own best schedules, beyond what they did earn. Shortfall is their losses before uplift. Of the units' "
    "LOC that uplift leaves unpaid, the upward part could be won by producing more, and the rest is "
    "downward. Other LOC is the unpaid LOC of everything that is not a unit, such as renewables and the "
    "network."
)


def day_table(clearing: Clearing, priced: dict[str, Priced]) -> str:
    case = clearing.case
    load = load_weights(case)
    networked = len(case.network.buses) > 1
    header = ["rule", "mean price", "LOC", "how many have LOC", "shortfall", "uplift", "consumers pay"]
    rows = []
    for name, day in priced.items():
        books = day.books
        row = [
            name,
            f"{np.average(day.prices.energy, weights=load):,.3f}",
            money(books.total_loc),
            str((books.loc > CENT).sum()),
        ]
        row += map(money, (books.total_shortfall, books.uplift.sum(), books.consumer_payment))
        rows.append(row + [money(books.congestion_rent), money(books.network_loc)] * networked)
    lines = [
        f"{case.name}: {len(case.units):,} units, {case.periods} periods"
        + (f" from {case.start}" if case.start else ""),
        f"production cost {money(clearing.cost)}, lower bound {money(clearing.bound)}, optimality gap "
        f"{clearing.gap:.1e}",
        *clearing.scarcity,
        *clearing.notes,
        "",
        table(header + ["congestion rent", "network LOC"] * networked, rows),
        "",
        _loc_table(priced),
        "",
        paragraph(_LEGEND),
    ]
    remarks = []
    for name, day in priced.items():
        if day.prices.distance is not None:
            remarks.append(
                f"{name}: its LOC is proven to be within {day.prices.distance:.2g} of the least possible"
            )
        if day.clearing.solution is not clearing.solution:
            remarks.append(f"{name}: it uses a dispatch of its own, which costs {money(day.clearing.cost)}")
            remarks += [f"{name}: {line}" for line in day.clearing.scarcity + day.clearing.notes]
        if day.prices.payments is not None:
            remarks.append(
                f"{name}: some energy is not paid at the posted prices, so the mean price is only indicative"
            )
        if not (judged := verdict(day.books)).non_confiscatory:
            remarks.append(f"{name}: confiscatory, as some participants are left with a loss")
        elif not judged.revenue_adequate:
            remarks.append(
                f"{name}: not revenue adequate, as {money(judged.deficit)} of its payments cannot be financed"
            )
    return "\n".join([*lines, *[""] * bool(remarks), *remarks])


def _loc_table(priced: dict[str, Priced]) -> str:
    """LOC by what could win it."""
    rows = [[name, *map(money, day.books.loc_split.values())] for name, day in priced.items()]
    return table(["rule", "LOC paid by uplift", "downward LOC", "upward LOC", "other LOC"], rows)


def split_table(priced: dict[str, Priced]) -> str:
    """The participants' LOC and shortfall, by kind."""
    splits = {name: split(day.books) for name, day in priced.items()}
    kinds = [kind.replace("_", " ") for kind in next(iter(splits.values()))]
    rows = [
        [name, label, *(money(amounts[measure]) for amounts in by_kind.values())]
        for name, by_kind in splits.items()
        for measure, label in (("loc", "LOC"), ("shortfall", "shortfall"))
    ]
    return table(["rule", "", *kinds], rows, text_columns=2)


def day_document(clearing: Clearing, priced: dict[str, Priced]) -> dict[str, Any]:
    """What `unravel clear --json` prints."""
    rules = {
        name: _rule(day) | ({} if day.clearing is clearing else _allocation(day.clearing))
        for name, day in priced.items()
    }
    return {"version": 1, **_allocation(clearing), "rules": rules}


def _allocation(clearing: Clearing) -> dict[str, Any]:
    case = clearing.case
    schedule = clearing.schedule
    products = [product.name for product in case.products]
    entries = {
        p.name: {"power": power}
        for p, power in zip(case.participants, (schedule.injection(case) + 0.0).tolist(), strict=True)
    }
    for unit, on, reserve in zip(case.units, schedule.on, schedule.reserve, strict=True):
        entries[unit.name] |= {
            "on": on.astype(int).tolist(),
            "reserve": dict(zip(products, reserve.tolist(), strict=True)),
        }
    for plant, reserve in zip(case.renewables, schedule.renewable_reserve, strict=True):
        if reserve.any():
            entries[plant.name]["reserve"] = dict(zip(products, reserve.tolist(), strict=True))
    for s, store in enumerate(case.stores):
        entries[store.name] |= {
            name: getattr(schedule, name)[s].tolist() for name in ("charge", "discharge", "level")
        }
    links = [link.name for link in case.network.links]
    return {
        "cost": clearing.cost,
        "bound": clearing.bound,
        "gap": clearing.gap,
        "unserved": float(schedule.unserved.sum()) * case.period_hours,
        "surplus": float(schedule.surplus.sum()) * case.period_hours,
        "scarcity": clearing.scarcity,
        "notes": clearing.notes,
        "schedule": entries,
        "link_flow": dict(zip(links, schedule.link_flow.tolist(), strict=True)),
    }


def _rule(day: Priced) -> dict[str, Any]:
    case = day.clearing.case
    prices = day.prices
    books = day.books
    services = list(zip(day.clearing.auction.coupling.services, prices.services.tolist(), strict=True))
    amounts = {
        name: (getattr(books, name) + 0.0).tolist()
        for name in ("profit", "loc", "shortfall", "uplift", "wants_less", "wants_more")
    }
    judged = verdict(books)
    amounts["contribution"] = judged.contributions.tolist()
    participants: dict[str, dict[str, Any]] = {
        p.name: {name: values[i] for name, values in amounts.items()} for i, p in enumerate(case.participants)
    }
    allocation = fixed_cost_allocation(day.clearing, prices) + 0.0
    for unit, standing, by_period in zip(case.units, standings(day.clearing, books), allocation, strict=True):
        participants[unit.name]["standing"] = standing
        if standing == "incremental":
            participants[unit.name]["fixed_cost_by_period"] = by_period.tolist()
    return {
        "energy_price": dict(zip(case.network.buses, prices.energy.tolist(), strict=True)),
        "congestion_price": dict(
            zip(case.network.buses, prices.congestion(case).round(9).tolist(), strict=True)
        ),
        "reserve_price": dict(services[: len(case.products)]),
        "cluster_price": dict(services[len(case.products) :]),
        "flowgates": [
            {"limit": limit, "period": t + 1, "price": value} for limit, t, value in prices.flowgates
        ],
        "distance": prices.distance,
        "loc": books.total_loc,
        **books.loc_split,
        "shortfall": books.total_shortfall,
        "network_loc": books.network_loc,
        "network_shortfall": books.network_shortfall,
        "system_loc": books.system_loc,
        "congestion_rent": books.congestion_rent,
        "uplift": float(books.uplift.sum()),
        "consumer_payment": books.consumer_payment,
        "split": split(books),
        "verdict": {
            "non_confiscatory": judged.non_confiscatory,
            "revenue_adequate": judged.revenue_adequate,
            "load_contribution": judged.load_contribution,
            "network_contribution": judged.network_contribution,
            "deficit": judged.deficit,
        },
        "participants": participants,
    }
