"""Networked RTS-GMLC in Egret's JSON, which Egret and Unravel both read as the same model.

    python -m benchmarks.egret_network write FOLDER DATE STATE FILE
    python -m benchmarks.egret_network clear FILE

`write` takes the day from Egret's own reader. STATE is a JSON file with each unit's `initial_status` and
`initial_p_output`. That reader leaves out the battery and the solar thermal plant. Egret's regulation,
flexible ramping and spinning reserve follow other rules than our products, so the three areas' spinning
requirements become one `reserve_requirement`, and the others are dropped.

`clear` solves the file with Egret's tight formulation and HiGHS. The network is in angles, since Egret's lazy
limits do not run with Pyomo's interface to HiGHS.
"""

import datetime
import json
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from egret.data.model_data import ModelData
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.rts_gmlc.parser import create_ModelData
from pyomo.environ import SolverFactory

POINTERS = "timeseries_pointers.csv"


def _copy_source(folder: Path, target: Path) -> None:
    """The published pointers spell some folders in the wrong case, and Egret takes them as they are."""
    source = next(folder.rglob(POINTERS)).parent
    for path in source.glob("*.csv"):
        shutil.copyfile(path, target / path.name)
    files = {str(path.resolve()).lower(): str(path.resolve()) for path in source.parent.rglob("*.csv")}
    pointers = pd.read_csv(source / POINTERS).query("Simulation == 'DAY_AHEAD'")
    pointers["Data File"] = [files[str((source / name).resolve()).lower()] for name in pointers["Data File"]]
    pointers.to_csv(target / POINTERS, index=False)


def write(folder: str, date: str, state: str, path: str) -> None:
    begin = datetime.datetime.fromisoformat(date)
    end = begin + datetime.timedelta(days=1)
    initial = json.loads(Path(state).read_text())
    with tempfile.TemporaryDirectory() as copy:
        _copy_source(Path(folder), Path(copy))
        data = create_ModelData(copy, begin, end, t0_state=initial).data
    elements = data["elements"]
    elements["generator"] = {name: g for name, g in elements["generator"].items() if "SYNC_COND" not in name}
    spinning = [area.pop("spinning_reserve_requirement")["values"] for area in elements["area"].values()]
    data["system"] = {key: value for key, value in data["system"].items() if not key.endswith("_requirement")}
    total = [sum(of_period) for of_period in zip(*spinning, strict=True)]
    data["system"]["reserve_requirement"] = {"data_type": "time_series", "values": total}
    Path(path).write_text(json.dumps(data))


def clear(path: str) -> None:
    model = create_tight_unit_commitment_model(ModelData.read(path), network_constraints="btheta_power_flow")
    results = SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-3, "threads": 1})
    print(json.dumps({"cost": results.problem.upper_bound, "bound": results.problem.lower_bound}))


if __name__ == "__main__":
    command, *arguments = sys.argv[1:]
    (write if command == "write" else clear)(*arguments)
