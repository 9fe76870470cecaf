"""Clear a day of RTS-GMLC with Egret's own reader, its tight formulation and HiGHS.

    python -m benchmarks.egret_network FOLDER DATE STATE

STATE is a JSON file with each unit's `initial_status` and `initial_p_output`. Egret leaves the battery out.
The network is in angles, since its lazy limits do not run with Pyomo's interface to HiGHS.
"""

import datetime
import json
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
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


if __name__ == "__main__":
    folder, date, state = sys.argv[1:]
    begin = datetime.datetime.fromisoformat(date)
    end = begin + datetime.timedelta(days=1)
    initial = json.loads(Path(state).read_text())
    with tempfile.TemporaryDirectory() as copy:
        _copy_source(Path(folder), Path(copy))
        data = create_ModelData(copy, begin, end, t0_state=initial)
    generators = data.data["elements"]["generator"]
    for name in [name for name in generators if "SYNC_COND" in name]:
        del generators[name]
    model = create_tight_unit_commitment_model(data, network_constraints="btheta_power_flow")
    results = SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-3, "threads": 1})
    print(json.dumps({"cost": results.problem.upper_bound, "bound": results.problem.lower_bound}))
