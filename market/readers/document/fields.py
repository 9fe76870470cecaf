"""The case format, stated once. The JSON reader, the tables, the writers and the schema all follow it.

A *document* is a case as plain dictionaries with these keys; its series are arrays or single numbers.
"""

from dataclasses import dataclass
from typing import Any, Literal

FORMAT_VERSION = 2
"""Version 2 added offers that vary in time. A case without them is still written as version 1."""

Document = dict[str, Any]
Kind = Literal["number", "limit", "integer", "flag", "text", "date", "names", "series", "prices", "records"]


@dataclass(frozen=True)
class Field:
    """One key of a document.

    Attributes:
        column: its heading in a table, where that is not the key.
        attribute: what it sets in the data model, where it is simply copied.
        table: the table that holds its series, records or prices.
        parts: the fields of each of its records.
        choices: the words that it may be. A series of such words is held as their places in this list.
        part: what one of its records is called in the heading of a series table.
        unlimited: whether a value of its series may be infinite.
    """

    key: str
    kind: Kind
    meaning: str
    column: str = ""
    attribute: str = ""
    required: bool = False
    table: str = ""
    parts: tuple["Field", ...] = ()
    choices: tuple[str, ...] = ()
    part: str = ""
    unlimited: bool = False

    @property
    def heading(self) -> str:
        return self.column or self.key


@dataclass(frozen=True)
class Section:
    """Entries by name: an object in JSON, a table with one row for each."""

    key: str
    table: str
    noun: str
    fields: tuple[Field, ...]


def version_problem(version: object) -> str | None:
    if version is None or (version in (1, FORMAT_VERSION) and not isinstance(version, bool)):
        return None
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        return f"its format_version is {version}, but this Unravel reads up to {FORMAT_VERSION}; upgrade it"
    return f"its format_version is {version!r}; it must be 1 or {FORMAT_VERSION}"


def _same(key: str, kind: Kind, meaning: str, column: str = "", **more: Any) -> Field:
    return Field(key, kind, meaning, column, attribute=key, **more)


SETTINGS = (
    Field("format_version", "integer", "Version of this format. Plain PGLib-UC files have none."),
    _same("name", "text", "Name of the case; by default the file's."),
    Field("time_periods", "integer", "Number of periods; by default the length of the demand."),
    _same("period_minutes", "integer", "Length of a period: 15, 30 or 60 (default)."),
    _same("start", "date", "Date of the first period. It makes the case a calendar."),
    _same("time_zone", "text", "The calendar's local time, such as Europe/Berlin or UTC-05:00."),
    _same("price_cap", "number", "Price of unserved load per MWh; by default 10,000."),
    _same("price_floor", "number", "Price of surplus per MWh; by default -150."),
    _same(
        "reserve_shortage_price",
        "number",
        "Price of missing firm reserve per MW and hour; 1,000 if left out.",
    ),
    _same("must_offer", "flag", "Capacity beyond a self-scheduler's plan stays offered at cost (default)."),
    _same("must_run_uplift", "flag", "Units that must run in any period are paid uplift (default)."),
    Field("energy_days_begin", "text", "Periods in which daily energy limits renew, if not at midnight."),
    Field("line_derating", "number", "Factor on the limits of all lines; by default 1."),
)
RESERVES = Field("reserves", "series", "PGLib-UC's requirement in MW: the product named 'spinning'.")
CONTINGENCIES = Field("contingencies", "names", "Lines whose single outage the schedule must survive.")
NOTES = Field("notes", "names", "Remarks that are shown whenever the case is read.")
DEMAND = Field("demand", "series", "Load in MW: one series, or one by bus or zone.", table="load")

_PARTICIPANT = (
    _same("bus", "text", "Its bus; needed where there are several."),
    _same("owner", "text", "Its owner; by default itself."),
    _same("technology", "text", "Its technology, by which reserve products can admit it."),
)
_RESERVE_PRICES = _same(
    "reserve_prices", "prices", "Offer per MW and hour, by product.", table="reserve_prices"
)
_SIDE = _same("side", "text", "Whether it buys or sells.", required=True, choices=("buy", "sell"))
_ENDS = (
    _same("source", "text", "Where positive flow leaves.", "from", required=True),
    _same("target", "text", "Where positive flow arrives.", "to", required=True),
)
_TRANSFER = (
    *_ENDS,
    _same("limit", "number", "Most flow from source to target in MW.", "limit_mw", required=True),
    _same("reverse_limit", "number", "Most flow back in MW; by default the limit.", "reverse_limit_mw"),
)
_POINT = (
    Field("mw", "series", "Output in MW.", required=True, table="point_mw"),
    Field("cost", "series", "Total cost per hour at that output.", required=True, table="point_costs"),
    Field("fuel", "number", "Fuel per hour at that output. Its cost comes on top."),
)
_START = (
    Field("lag", "number", "Hours offline from which this cost holds.", "offline_h", required=True),
    Field("cost", "series", "Cost of the start.", required=True, table="start_category_costs"),
    Field("fuel", "number", "Fuel for the start. Its cost comes on top."),
)
_STEP = (
    Field("quantity", "series", "Size in MW.", "quantity_mw", required=True, table="bid_quantities"),
    Field("price", "series", "Price per MWh.", required=True, table="bid_prices"),
)
_SHORTAGE = (
    Field("quantity", "number", "Size in MW.", "quantity_mw"),
    Field("share", "number", "Size as a share of the requirement, in place of a quantity."),
    Field("price", "number", "What a missing MW costs per hour.", required=True),
)

# One field to a line reads as the table that it is.
# fmt: off
UNITS = Section("thermal_generators", "units", "unit", (
    *_PARTICIPANT,
    Field("power_output_minimum", "series", "Least output in MW when on.", "min_mw", table="unit_min_mw"),
    Field("power_output_maximum", "series", "Most output in MW.", "max_mw", table="unit_max_mw"),
    Field("piecewise_production", "records", "Convex cost curve.", table="cost_curves", parts=_POINT,
          part="point"),
    Field("marginal_cost", "series", "Cost per MWh, in place of a cost curve.", table="unit_marginal_cost"),
    Field("no_load_cost", "series", "Cost per hour on, beside marginal_cost.", table="unit_no_load_cost"),
    Field("startup", "records", "Start-up costs by time offline.", table="startup_costs", parts=_START,
          part="start"),
    Field("startup_cost", "series", "One cost for every start, in place of those by time offline.",
          table="unit_startup_cost"),
    Field("fuel", "text", "The fuel that it burns. What that costs is added to its other costs."),
    Field("heat_rate", "number", "Fuel per MWh."),
    Field("no_load_fuel", "number", "Fuel per hour on, beside heat_rate."),
    Field("startup_fuel", "number", "Fuel for every start."),
    _same("shutdown_cost", "number", "Cost of a stop."),
    Field("ramp_up_limit", "limit", "MW per hour.", "ramp_up_mw_per_h", "ramp_up"),
    Field("ramp_down_limit", "limit", "MW per hour.", "ramp_down_mw_per_h", "ramp_down"),
    Field("ramp_startup_limit", "limit", "Most MW in the first period on.",
          "startup_limit_mw", "startup_limit"),
    Field("ramp_shutdown_limit", "limit", "Most MW in the last period on.",
          "shutdown_limit_mw", "shutdown_limit"),
    Field("period_startup_limit", "series", "A further start-up limit, by period.", "period_startup_limit_mw",
          table="period_startup_limit", unlimited=True),
    Field("period_shutdown_limit", "series", "A further shut-down limit, by period.",
          "period_shutdown_limit_mw", table="period_shutdown_limit", unlimited=True),
    _same("startup_ignores_ramp", "flag", "Only the start-up limit binds in the first period on."),
    Field("time_up_minimum", "number", "Minimum up time in hours.", "min_up_h", "min_up"),
    Field("time_down_minimum", "number", "Minimum down time in hours.", "min_down_h", "min_down"),
    _same("must_run", "flag", "On in every period."),
    Field("commitment_status", "series", "How it is offered in a period; by default economic.",
          table="commitment_status", choices=("economic", "must_run", "unavailable")),
    Field("max_daily_energy", "series", "Most MWh in a day; by default no limit.", "max_daily_mwh",
          table="max_daily_energy", unlimited=True),
    _same("start_time", "number", "Hours from notice to minimum output.", "start_time_h"),
    _same("fast_start", "flag", "Whether fast-start pricing admits it; by default its times decide."),
    Field("unit_on_t0", "flag", "On before the first period.", "initial_on"),
    Field("power_output_t0", "number", "Output in MW before the first period.", "initial_mw"),
    Field("time_up_t0", "number", "Hours on before the first period, whatever its length.", "initial_up_h"),
    Field("time_down_t0", "number", "Hours off before the first period.", "initial_down_h"),
    Field("reserve_t0", "number", "Upward reserve in MW before the first period.", "initial_reserve_mw"),
    Field("may_stop_t0", "flag", "Whether the offer before the first period lets it stop at once.",
          "initial_may_stop"),
    Field("availability", "series", "Most output in MW; below its minimum the unit is out.",
          "available_mw", table="availability"),
    _RESERVE_PRICES,
))
RENEWABLES = Section("renewable_generators", "renewables", "renewable", (
    *_PARTICIPANT,
    Field("power_output_maximum", "series", "Most output in MW.", "max_mw", "maximum",
          required=True, table="renewable_max"),
    Field("power_output_minimum", "series", "Least output in MW.", "min_mw", "minimum",
          table="renewable_min"),
    _same("cost", "number", "Cost per MWh."),
    _RESERVE_PRICES,
))
STORES = Section("stores", "stores", "store", (
    *_PARTICIPANT,
    _same("discharge_limit", "number", "MW.", "discharge_mw", required=True),
    _same("charge_limit", "number", "MW.", "charge_mw", required=True),
    _same("capacity", "number", "MWh that a full store can deliver.", "capacity_mwh", required=True),
    _same("efficiency", "number", "Round trip, above 0 and up to 1 (default)."),
    _same("cost", "number", "Cost per MWh discharged."),
    Field("initial_level", "number", "MWh before the first period; by default 0.", "initial_mwh"),
    _same("final_level", "number", "Least MWh at the end of the case.", "final_mwh"),
))
BIDS = Section("bids", "bids", "bid", (
    *_PARTICIPANT,
    _SIDE,
    Field("steps", "records", "Steps, each accepted in any part.", required=True, table="bid_steps",
          parts=_STEP, part="step"),
))
BLOCKS = Section("blocks", "blocks", "block", (
    *_PARTICIPANT,
    _SIDE,
    _same("quantity", "series", "Profile in MW.", "quantity_mw", required=True, table="block_quantities"),
    _same("price", "number", "Price per MWh.", required=True),
    _same("min_ratio", "number", "Least share that can be accepted; by default 1."),
))
PRODUCTS = Section("reserve_products", "reserves", "reserve product", (
    _same("requirement", "series", "MW.", "requirement_mw", required=True, table="reserve_requirements"),
    _same("direction", "text", "By default up.", choices=("up", "down")),
    _same("response_minutes", "number", "A unit gives at most what it can ramp in this time."),
    _same("zones", "names", "Zones whose participants are eligible; by default all."),
    _same("eligible", "names", "Names or technologies of units and renewables; by default all units."),
    Field("demand_curve", "records", "Stepped prices for a shortage. A step without a size is all the rest.",
          table="reserve_curves", parts=_SHORTAGE),
))
FUELS = Section("fuels", "fuels", "fuel", (
    Field("price", "series", "Price of a unit of the fuel.", required=True, table="fuel_prices"),
))
CLUSTERS = Section("clusters", "clusters", "cluster", (
    _same("units", "names", "Its units.", required=True),
    _same("min_online", "integer", "Least number of them that are on."),
    _same("min_output", "number", "Least total output in MW.", "min_mw"),
    _same("max_output", "number", "Most total output in MW.", "max_mw"),
))
BUSES = Section("buses", "buses", "bus", (
    Field("zone", "text", "Its zone; by default the bus is its own."),
    Field("load_share", "number", "Its weight in a load that is given for its zone or the system."),
))
LINES = Section("lines", "lines", "line", (
    *_ENDS,
    _same("reactance", "number", "In one unit for all lines; not 0.", required=True),
    _same("limit", "limit", "MW; by default none.", "limit_mw"),
    _same("emergency_limit", "limit", "MW after an outage; by default the limit.", "emergency_limit_mw"),
    _same("derating", "number", "Factor on its limits."),
    _same("shift", "number", "MW that a phase shifter sends to the target at equal angles.", "shift_mw"),
    _same("min_flow", "number", "Least flow in MW, also after an outage; negative is back.", "min_flow_mw"),
    _same("max_flow", "number", "Most flow in MW, also after an outage.", "max_flow_mw"),
))
LINKS = Section("links", "links", "link", (
    *_TRANSFER,
    _same("min_flow", "number", "MW that it must carry, in place of a reverse limit.", "min_flow_mw"),
    _same("cost", "number", "Cost per MWh from source to target. A flow back earns as much."),
    _same("efficiency", "number", "Share of the flow that arrives; by default 1."),
))
# fmt: on
INTERFACES = Section("interfaces", "interfaces", "interface", _TRANSFER)

PARTICIPANTS = (UNITS, RENEWABLES, STORES, BIDS, BLOCKS)
SECTIONS = (*PARTICIPANTS, PRODUCTS, FUELS, CLUSTERS, BUSES, LINES, LINKS, INTERFACES)
