"""One day's offers as JSON. Units that it does not list offer at cost."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from market.case import Case
from market.case.arrays import Array
from market.case.offers import CLAIMS, OFFER_CAP, PLANS_AT, Mode, Offers, is_share
from market.readers.files import read_text
from market.readers.findings import Findings
from market.readers.json_files.case import parse
from market.readers.json_files.values import members
from market.validation.messages import shown, suggestion

FORMAT = "unravel-offers"
VERSION = 3
_MODES = {mode.label: mode for mode in Mode}


def offers_text(case: Case, offers: Offers, start: Array | None = None) -> str:
    units = {case.units[g].name: _entry(offers, g) for g in np.flatnonzero(offers.deviates).tolist()}
    terms = {"plans_at": offers.plans_at, "cap": offers.cap}
    document = {"format": FORMAT, "version": VERSION, **terms, "units": units}
    if start is not None:
        rows = zip(case.units, start.astype(int).tolist(), strict=True)
        document["start"] = {unit.name: on for unit, on in rows if any(on)}
    return json.dumps(document) + "\n"


def _entry(offers: Offers, g: int) -> dict[str, Any]:
    action = offers.action(g)
    entry: dict[str, Any] = {"mode": action.mode.label}
    if action.mode != Mode.ECONOMIC:
        entry |= {"on": offers.on[g].astype(int).tolist(), "power": offers.power[g].tolist()}
    shares = {name: getattr(action, name) for name in CLAIMS}
    return entry | {name: "cap" if np.isinf(share) else share for name, share in shares.items() if share}


def read_offers(path: str | Path, case: Case) -> tuple[Offers, Array | None]:
    """The offers, and the commitment from which the search starts, if the file gives one."""
    findings = Findings(str(path))
    document = _document(Path(path), findings)
    index = {unit.name: g for g, unit in enumerate(case.units)}
    modes = np.zeros(len(index))
    (on, power) = np.zeros((2, len(index), case.periods))
    claims = {key: np.zeros(len(index)) for key in CLAIMS}
    for name, entry in members(document["units"], "units", findings.problems).items():
        try:
            g = _number(name, index, case)
            if isinstance(entry, dict) and document["version"] >= 3:
                entry = {"mode": Mode.ECONOMIC.label} | entry if entry.keys() & CLAIMS else entry
                _check_keys(entry)
                for key in CLAIMS:
                    claims[key][g] = _share(entry.get(key, 0), key)
            elif isinstance(entry, dict) and entry.keys() & CLAIMS:
                raise ValueError(f'markups and withholding need "version": {VERSION}')
            if not isinstance(entry, dict) or str(entry.get("mode")) not in _MODES:
                raise ValueError(f"it needs a mode: {', '.join(_MODES)}")
            unit = case.units[g]
            modes[g] = _MODES[entry["mode"]]
            if modes[g] != Mode.ECONOMIC:
                on[g] = _status(entry.get("on"), "on", case.periods)
                power[g] = _series(entry.get("power"), "power", case.periods)
            if (np.abs(power[g] - on[g] * power[g].clip(unit.minimum, unit.maximum)) > 1e-4).any():
                raise ValueError(f"`power` must be {unit.minimum:g} to {unit.maximum:g} MW when on, else 0")
        except ValueError as error:
            findings.problems.append(f"unit {shown(name)}: {error}")
    start = np.zeros(on.shape, dtype=bool)
    for name, values in members(document.get("start", {}), "start", findings.problems).items():
        try:
            start[_number(name, index, case)] = _status(values, "start", case.periods)
        except ValueError as error:
            findings.problems.append(f"unit {shown(name)}: {error}")
    if findings.problems:
        raise findings.refusal()
    plans_at = document.get("plans_at", "floor")
    offers = Offers(modes, on, power, plans_at, **claims, cap=float(document.get("cap", OFFER_CAP)))
    return offers, start if "start" in document else None


def _check_keys(entry: dict[str, Any]) -> None:
    known = ("mode", "on", "power", *CLAIMS)
    if unknown := [key for key in entry if key not in known]:
        raise ValueError(f"there is no key {shown(unknown[0])}; there is {', '.join(known)}")


def _share(value: Any, key: str) -> float:
    if value == "cap" and key != "withheld":
        return np.inf
    if type(value) not in (int, float) or not (abs(value) <= 1e12 and is_share(key, value)):
        wanted = "from 0 to 1" if key == "withheld" else 'of at least 0, or "cap"'
        raise ValueError(f"`{key}` must be a share {wanted} (0.1 is 10%), not {shown(value)}")
    return float(value)


def _number(name: str, index: dict[str, int], case: Case) -> int:
    if name not in index:
        raise ValueError(f"{case.name} has no such unit{suggestion(name, index)}")
    return index[name]


def _document(path: Path, findings: Findings) -> dict[str, Any]:
    text = parse(read_text(path, findings), path, findings)
    if not isinstance(text, dict) or text.get("format") != FORMAT or type(text.get("version")) is not int:
        raise findings.refusal(f'it holds no offers: it needs "format": "{FORMAT}" and "version": {VERSION}')
    if text["version"] > VERSION:
        raise findings.refusal(
            f"the offers are from a newer Unravel (format {shown(text['version'])}); upgrade"
        )
    if not isinstance(text.get("units"), dict):
        raise findings.refusal('it needs "units": the offers by unit name')
    if not isinstance(text.get("start", {}), dict):
        raise findings.refusal('"start" must give the commitment by unit name')
    if text.get("plans_at", "floor") not in PLANS_AT:
        raise findings.refusal(f'"plans_at" must be {" or ".join(PLANS_AT)}, not {shown(text["plans_at"])}')
    if type(cap := text.get("cap", OFFER_CAP)) not in (int, float) or not 0 < cap < 1e12:
        raise findings.refusal(f'"cap" must be a price above 0, not {shown(cap)}')
    return text


def _status(values: object, key: str, periods: int) -> Array:
    if not np.isin(on := _series(values, key, periods), (0, 1)).all():
        raise ValueError(f"`{key}` must be 0 or 1 in each period")
    return on


def _series(values: object, key: str, periods: int) -> Array:
    if not isinstance(values, list) or len(values) != periods:
        raise ValueError(f"`{key}` must be a list with one number for each of the {periods} periods")
    if not all(isinstance(value, int | float) and abs(value) < 1e12 for value in values):
        raise ValueError(f"`{key}` must hold numbers only")
    return np.array(values, dtype=float)
