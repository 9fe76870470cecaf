"""Tools whose files are recognised but not read, and the nearest way in from each."""

import re
from collections.abc import Collection
from pathlib import Path

from market.readers.files import visible

_WAYS_IN = {
    "ASSUME": (
        "put its plants in units.csv (name, min_mw, max_mw, and a marginal_cost of fuel and emission price "
        "over efficiency), its demand in load.csv, and availability times capacity in renewable_max.csv"
    ),
    "pandapower": (
        "export it with pandapower's to_mpc, load that .mat file in MATPOWER, and write it with savecase "
        "as a .m file"
    ),
    "PLEXOS": (
        "export its generators' properties and its load as tables; `unravel convert demo mine.xlsx` writes "
        "a workbook to fill in"
    ),
}
_TABLES = {
    "ASSUME": ({"powerplant_units"}, {"demand_units", "demand_df"}),
    "pandapower": ({"bus", "ext_grid"},),
    "PLEXOS": ({"objects", "memberships", "properties"},),
}
_BEGINNINGS = {
    "pandapower": rb"pandapowerNet|pandapower\.auxiliary",
    "PLEXOS": rb"<MasterDataSet|<SolutionDataset",
}
_FILES_LOOKED_INTO = 20


def unread_tables(names: Collection[str]) -> str | None:
    """The refusal for a folder or workbook with tables of these names, if they are such a tool's."""
    held = {name.lower() for name in names}
    return next((_refusal(tool) for tool, sets in _TABLES.items() if any(held >= s for s in sets)), None)


def unread_file(path: Path) -> str | None:
    """The refusal for a file that begins as such a tool's do."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(512).replace(b"\x00", b"")
    # A case of ours may well have a note that names the tool.
    if re.search(rb'"(format_version|notes|demand)"', head):
        return None
    return next((_refusal(tool) for tool, mark in _BEGINNINGS.items() if re.search(mark, head)), None)


def unread_folder(folder: Path) -> str | None:
    """The refusal for a folder of such a tool's, or for one that holds several, as ASSUME's examples do."""
    entries = visible(folder)
    if any(path.name.lower() in ("load.csv", "timeseries_pointers.csv") for path in entries):
        return unread_tables([path.stem for path in entries]) if (folder / "ext_grid.csv").exists() else None
    found = [unread_tables([path.stem for path in entries])]
    for path in entries[:_FILES_LOOKED_INTO]:
        found.append(_refusal("ASSUME") if (path / "powerplant_units.csv").is_file() else unread_file(path))
    return next(filter(None, found), None)


def _refusal(tool: str) -> str:
    return f"it is a model of {tool}, which Unravel does not read; {_WAYS_IN[tool]} (docs/other-tools.md)"
