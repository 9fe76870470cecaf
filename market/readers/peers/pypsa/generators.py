"""Generators. Their limits are shares of `p_nom`, and their times and ramps count snapshots."""

from dataclasses import replace
from math import inf

import numpy as np

from market.case import LONG_AGO
from market.case.arrays import Array
from market.case.participants import Participant, Unit, UnitSeries
from market.readers.document.varying import linear_curves
from market.readers.peers.draft import Draft
from market.readers.peers.entry import Entry, Unusable, varies
from market.readers.peers.flexible import Span, add_span
from market.readers.peers.units import History, add_unit, with_curves
from market.validation.values import TOLERANCE

COMMITMENT = frozenset(
    {
        "start_up_cost",
        "shut_down_cost",
        "stand_by_cost",
        "min_up_time",
        "min_down_time",
        "up_time_before",
        "down_time_before",
        "ramp_limit_start_up",
        "ramp_limit_shut_down",
        "p_nom_mod",
        "p_init",
    }
)
"""What has no effect on a generator or link that is not committable and has no ramp limit."""

RAMPS = ("ramp_limit_up", "ramp_limit_down")


def is_set(entry: Entry, key: str) -> bool:
    """Whether an attribute whose default is NaN has a value in any period. 0 is one."""
    return not np.isnan(entry.get(key, np.nan)).all()


def participant(draft: Draft, entry: Entry) -> Participant:
    bus = draft.bus(entry, "bus")
    return Participant(
        entry.name, bus=bus, owner=entry.text("owner", ""), technology=entry.text("carrier", "")
    )


def read_generator(repeated: bool, draft: Draft, entry: Entry) -> None:
    """`repeated` says that a snapshot spans several periods."""
    who = participant(draft, entry)
    entry.refuse_any(
        {"marginal_cost_quadratic": "a quadratic cost", "maintainable": "scheduling maintenance"}
    )
    if entry.get("e_sum_min") is not None:
        entry.refuse("a minimum energy over the horizon ('e_sum_min')")
    entry.skip({"efficiency"})
    committable = entry.flag("committable")
    ramped = is_set(entry, "ramp_limit_up") | is_set(entry, "ramp_limit_down")
    if repeated and (committable or ramped):
        entry.refuse("commitment or a ramp limit under snapshot weightings other than all 1, 0.5 or 0.25")
    span = _span(entry)
    energy = _daily_energy(draft, entry, span)
    if committable:
        if not span.high.any():
            draft.note("committable generators that have no capacity", entry.name)
        _committable(draft, entry, who, span, energy)
    elif not span.low.any() and not span.high.any():
        draft.note("left out, as they have no capacity", entry.name)
    elif (
        ramped
        or energy is not None
        or not (varies(span.low) or varies(span.high) or varies(span.cost) or span.low[0] < 0)
    ):
        _always_on(draft, entry, who, span, energy)
    else:
        add_span(draft, entry, who, span)
    entry.skip({*COMMITMENT, "fast_start"})


def _span(entry: Entry) -> Span:
    """What it injects, which is its dispatch times its `sign`."""
    size = entry.number("p_nom", 0.0)
    low = entry.series("p_min_pu", 0.0) * size
    high = entry.series("p_max_pu", 1.0) * size
    if is_set(entry, "p_set"):
        fixed = entry.get("p_set")
        if entry.flag("committable"):
            entry.refuse("a fixed dispatch ('p_set') of a committable generator")
        low, high = np.fmax(low, fixed), np.fmin(high, fixed)
    sign = entry.number("sign", 1.0)
    if sign == 0:
        raise Unusable("its 'sign' cannot be 0")
    if sign != 1 and (entry.flag("committable") or any(is_set(entry, key) for key in RAMPS)):
        entry.refuse("a 'sign' other than 1 together with commitment or a ramp limit")
    cost = entry.series("marginal_cost", 0.0) / sign
    return Span(low * sign, high * sign, cost) if sign > 0 else Span(high * sign, low * sign, cost)


def _daily_energy(draft: Draft, entry: Entry, span: Span) -> Array | None:
    """`e_sum_max` holds over the whole horizon, and so is a daily limit only in a model of one day."""
    limit = entry.limit("e_sum_max")
    sign = entry.number("sign", 1.0)
    if limit == inf or (sign == 1 and limit >= span.high.sum() * draft.hours):
        return None
    if sign != 1:
        entry.refuse("a 'sign' other than 1 together with 'e_sum_max'")
    if draft.periods * draft.hours > 24 or "time_zone" in draft.settings:
        entry.refuse(
            "a limit on energy over more than a day ('e_sum_max')",
            "take it out, convert the network, and give the unit a max_daily_mwh",
        )
    return np.full(draft.periods, limit)


def _unit(
    draft: Draft, entry: Entry, who: Participant, span: Span, no_load: Array | float, history: History
) -> tuple[Unit, UnitSeries]:
    """Each period's curve reaches to the most of `span.high`, which is left to the unit's availability."""
    if span.low.min() < 0:
        entry.refuse("a 'p_min_pu' below 0 together with commitment, a ramp limit or 'e_sum_max'")
    high = np.maximum(span.low, span.high.max())
    curve, series = with_curves(linear_curves(span.low, high, span.cost, no_load), history)
    rise, start = _ramp(entry, "ramp_limit_up", "ramp_limit_start_up")
    fall, stop = _ramp(entry, "ramp_limit_down", "ramp_limit_shut_down")
    unit = Unit(
        who.name,
        bus=who.bus,
        owner=who.owner,
        technology=who.technology,
        curve=curve,
        ramp_up=rise / draft.hours,
        ramp_down=fall / draft.hours,
        startup_limit=start,
        shutdown_limit=stop,
        fast_start=entry.stated_flag("fast_start"),
    )
    return unit, series


def _ramp(entry: Entry, running: str, switching: str) -> tuple[float, float]:
    """MW per snapshot while on, and at a start or stop. If only one is given, the other is all of `p_nom`."""
    given = [is_set(entry, key) for key in (running, switching)]
    if not any(given):
        return inf, inf
    size = entry.number("p_nom", 0.0)
    share: Array = np.nan_to_num(np.broadcast_to(entry.get(running, 1.0), entry.periods), nan=1.0)
    return size * entry.constant(running, share), size * entry.number(switching, 1.0)


def _initial_output(entry: Entry) -> float | None:
    return entry.number("p_init") if is_set(entry, "p_init") else None


def _always_on(draft: Draft, entry: Entry, who: Participant, span: Span, energy: Array | None) -> None:
    if (span.low > span.high + TOLERANCE).any():
        raise Unusable("its minimum output is above its maximum")
    history = History(True, LONG_AGO, _initial_output(entry), "p_init")
    unit, series = _unit(draft, entry, who, span, 0.0, history)
    ramped = min(unit.ramp_up, unit.ramp_down) * draft.hours < unit.maximum - unit.minimum
    unit = replace(unit, startup_limit=inf, shutdown_limit=inf, must_run=ramped or bool(span.low.any()))
    add_unit(draft, entry, unit, replace(series, daily_energy=energy), history, span.high)


def _committable(draft: Draft, entry: Entry, who: Participant, span: Span, energy: Array | None) -> None:
    entry.refuse_any({"p_nom_mod": "commitment in modules"})
    history = _history(draft, entry)
    unit, series = _unit(draft, entry, who, span, entry.series("stand_by_cost", 0.0), history)
    unit = replace(
        unit,
        startup=((0.0, entry.number("start_up_cost", 0.0)),),
        shutdown_cost=entry.number("shut_down_cost", 0.0),
        min_up=entry.number("min_up_time", 0.0) * draft.hours,
        min_down=entry.number("min_down_time", 0.0) * draft.hours,
    )
    # Beyond these, PyPSA's two ramp rows also force a least output before each stop, or at each start.
    for limit, ramp, keys in (
        (unit.startup_limit, unit.ramp_up, ("ramp_limit_start_up", "ramp_limit_up")),
        (unit.shutdown_limit, unit.ramp_down, ("ramp_limit_shut_down", "ramp_limit_down")),
    ):
        if limit > span.low.min() + ramp * draft.hours + TOLERANCE:
            entry.refuse(
                f"a {keys[0]!r} (by default 1) above 'p_min_pu' plus {keys[1]!r}", "set it to at most that"
            )
    add_unit(draft, entry, unit, replace(series, daily_energy=energy), history, span.high)


def _history(draft: Draft, entry: Entry) -> History:
    """Time spent off counts before time spent on, whose default is one snapshot."""
    up = entry.number("up_time_before", 1.0) * draft.hours
    down = entry.number("down_time_before", 0.0) * draft.hours
    on = down <= 0 and up > 0
    return History(on, up if on else down or LONG_AGO, _initial_output(entry), "p_init")
