"""A component's static and varying attributes, as one set of values for each of its entries."""

from typing import Any

from market.case.arrays import Array
from market.readers.peers.draft import Draft
from market.readers.peers.pypsa.library import results
from market.readers.sheets.cells import text
from market.readers.sheets.table import bare
from market.validation.messages import shown, some

_LABELS = "type carrier control x y unit location length terrain_factor weight"
_POWER_FLOW = "v_nom v_mag_pu_set v_mag_pu_min v_mag_pu_max q_set r g b tap_side"
_INVESTMENT = "capital_cost overnight_cost discount_rate fom_cost build_year lifetime"
_SIZES = [f"{size}_nom_{bound}" for size in "pse" for bound in ("min", "max")]
_SWITCHED_OFF = """maintenance_duration maintenance_pu maintenance_events cyclic_delay v_ang_min spill_cost
    state_of_charge_initial_per_period cyclic_state_of_charge_per_period e_initial_per_period
    e_cyclic_per_period"""
UNUSED_ATTRIBUTES = frozenset([*f"{_LABELS} {_POWER_FLOW} {_INVESTMENT} {_SWITCHED_OFF}".split(), *_SIZES])
"""Those that have no effect on a dispatch, unless through what is read or refused."""

OURS = {
    "Generator": ("owner", "fast_start"),
    "StorageUnit": ("owner",),
    "Store": ("owner",),
    "Bus": ("zone", "country"),
}
"""Users' own columns that PyPSA does not look at, but our rules and agents do."""


def entries(component: Any, snapshot: Array, draft: Draft) -> dict[str, dict[str, Any]]:
    """By name, the inputs of the active entries that are not at their default. A series is by period."""
    static = component.static
    defaults = component.defaults
    problems = draft.findings.problems
    if static.index.has_duplicates:
        problems.append(f"{component.list_name}: a name is used more than once")
        return {}
    outputs = results(component)
    values: dict[str, dict[str, Any]] = {name: {} for name in static.index}
    inputs = static.columns.intersection(defaults.index).difference([*outputs, "active"])
    for key in inputs if values else ():
        column = static[key]
        for name, value in column[column.notna() & (column != defaults.at[key, "default"])].items():
            values[name][key] = value
    for key in static.columns.intersection(OURS.get(component.name, ())):
        for name, value in static[key].dropna().items():
            if value != "":
                values[name][key] = value if key == "fast_start" else text(value)
    for key, frame in component.dynamic.items():
        if key not in defaults.index or key in outputs or frame.empty:
            continue
        if unknown := [repr(name) for name in frame.columns if name not in values]:
            problems.append(
                f"{component.list_name}: there is a series {key!r} for the unknown {some(unknown)}"
            )
        for name in frame.columns.intersection(static.index):
            values[name][key] = frame[name].to_numpy(dtype=float)[snapshot]
    for key, frame in component.piecewise.items():
        if key != "capital_cost" and not frame.empty:
            problems.append(f"{component.list_name}: a piecewise {key!r} cannot be modelled")
    _own_columns(component, draft)
    for name in static.index[~static["active"].astype(bool)] if "active" in defaults.index else ():
        draft.note("left out, as they are not active", name)
        del values[name]
    return values


def _own_columns(component: Any, draft: Draft) -> None:
    """PyPSA's optimisation does not look at them. One that is an attribute but for its spelling is a slip."""
    known = {bare(key): key for key in component.defaults.index}
    varying = [key for key, frame in component.dynamic.items() if not frame.empty]
    for key in [*component.static.columns, *varying]:
        if key in component.defaults.index or key in UNUSED_ATTRIBUTES or key in OURS.get(component.name, ()):
            continue
        if meant := known.get(bare(key)):
            draft.findings.problems.append(
                f"{component.list_name}: PyPSA ignores the column {shown(key)} (did you mean {meant!r}?)"
            )
        else:
            draft.unused[component.name][str(key)] = None
