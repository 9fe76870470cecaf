"""Clear a PGLib-UC file with Egret's tight formulation and HiGHS: `python -m benchmarks.egret_day FILE`."""

import json
import sys

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.environ import SolverFactory

if __name__ == "__main__":
    data = create_ModelData(sys.argv[1]).clone_at_time_indices(list(range(24)))
    model = create_tight_unit_commitment_model(data, network_constraints="copperplate_power_flow")
    results = SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-3, "threads": 1})
    print(json.dumps({"cost": results.problem.upper_bound, "bound": results.problem.lower_bound}))
