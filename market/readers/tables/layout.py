"""Which tables a case has, and which columns. Most of it follows from the format's fields."""

from market.readers.document import fields
from market.readers.document.fields import Field, Section

NAME = Field("name", "text", "The entry's name.", required=True)
CONTINGENCY = Field("contingency", "flag", "The schedule must survive this line's outage.")
PRICE_COLUMNS = (
    Field("participant", "text", "A unit or renewable.", required=True),
    Field("product", "text", "A reserve product.", required=True),
    Field("price", "number", "Offer per MW and hour.", required=True),
)

_NESTED = [field for section in fields.SECTIONS for field in section.fields]
_NESTED += [part for field in _NESTED for part in field.parts]
TABLES = tuple(
    dict.fromkeys(
        ["settings", "load", *(s.table for s in fields.SECTIONS), *(f.table for f in _NESTED if f.table)]
    )
)
SERIES_TABLES = ("load", *dict.fromkeys(f.table for f in _NESTED if f.kind == "series" and f.table))
DAILY_TABLES = tuple(
    part.table
    for field in (*fields.UNITS.fields, *fields.FUELS.fields)
    for part in field.parts or [field]
    if part.kind == "series" and part.key != "availability"
)
"""Series tables that may have one row for each day."""

OTHER_TABLE_NAMES = {
    "demand": "load",
    "loads": "load",
    "generators": "units",
    "storage": "stores",
    "branches": "lines",
    "nodes": "buses",
    "reserve_demand_curves": "reserve_curves",
    **{section.key: section.table for section in fields.SECTIONS},
}

OTHER_HEADINGS = {
    "name": ("id",),
    "bus": ("node",),
    "from": ("from_bus", "from_zone"),
    "to": ("to_bus", "to_zone"),
    "min_mw": ("pmin", "pmin_mw", "minimum", "minimum_mw"),
    "max_mw": ("pmax", "pmax_mw", "maximum", "maximum_mw", "capacity", "capacity_mw"),
    "marginal_cost": ("marginal_cost_per_mwh",),
    "no_load_cost": ("no_load_cost_per_h",),
    "price": ("price_per_mwh",),
    "quantity_mw": ("mw", "size_mw"),
    "reactance": ("x", "reactance_pu"),
    "limit_mw": ("rating", "rating_mw", "capacity", "capacity_mw"),
    "zone": ("area",),
}


def columns(section: Section) -> tuple[Field, ...]:
    """The columns of a section's own table. A series has one too, for a value that holds in all periods."""
    own = tuple(field for field in section.fields if field.kind not in ("records", "prices"))
    return (NAME, *own, CONTINGENCY) if section is fields.LINES else (NAME, *own)


def record_columns(section: Section, field: Field) -> tuple[Field, ...]:
    """The columns of a table with several rows for each entry, such as the points of cost curves."""
    heading = section.noun.split()[-1]
    return Field(section.noun, "text", f"The {section.noun}'s name.", heading, required=True), *field.parts


def part_heading(name: str, field: Field, number: int) -> str:
    """The column in a series table of a bid's step, or of a point or start-up category of a unit."""
    return f"{name} {field.part} {number}"
