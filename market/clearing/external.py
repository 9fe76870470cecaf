"""Clearing by any solver that Pyomo knows."""

import contextlib
import logging
import math

import numpy as np

from market.clearing.dispatch import dispatch
from market.clearing.progress import Progress
from market.errors import InputError, SolverError
from market.formulation.auction import Auction
from market.solver.highs import own_threads

# Each solver's names for its absolute and its relative gap. Others run to their own default.
_GAP_OPTIONS = {
    "cbc": ("allowableGap", "ratioGap"),
    "cplex": ("mip_tolerances_absmipgap", "mip_tolerances_mipgap"),
    "gurobi": ("MIPGapAbs", "MIPGap"),
    "highs": ("mip_abs_gap", "mip_rel_gap"),
    "scip": ("limits/absgap", "limits/gap"),
    "xpress": ("mipabsstop", "miprelstop"),
}


def search_external(auction: Auction, progress: Progress, name: str, allowed: float) -> None:
    """Send the Pyomo model to the solver, and again with any network limits that its answer breaks."""
    import pyomo.environ as pyomo

    from market.formulation.compiler.pyomo_model import add_rows, pyomo_model

    # Pyomo logs a traceback for a name that it does not know.
    disabled = logging.root.manager.disable
    logging.disable(max(disabled, logging.WARNING))
    try:
        solver = pyomo.SolverFactory(name)
        available = solver.available(exception_flag=False)
    finally:
        logging.disable(disabled)
    if not available:
        raise InputError(
            f"the solver '{name}' is not installed, or Pyomo does not know it; try cbc, glpk or highs"
        )
    for family, (absolute, relative) in _GAP_OPTIONS.items():
        if family in name:
            solver.options[absolute] = allowed
            solver.options[relative] = 0.0
    if "highs" in name:
        solver.options["threads"] = 1

    program = auction.program
    coupling = auction.coupling
    columns = auction.columns
    model = pyomo_model(auction.sections, program)
    rows = new = progress.rows
    while True:
        if not add_rows(model, program, coupling, new):
            return progress.prove(np.inf)
        with own_threads():
            results = solver.solve(model, load_solutions=False)
        ending = str(results.solver.termination_condition)
        if "infeasible" in ending.lower():
            return progress.prove(np.inf)
        if not len(results.solution):
            raise SolverError(f"the solver '{name}' found no schedule: {ending}")
        model.solutions.load_from(results)
        x = np.array([v.lb if v.value is None else v.value for v in model.x.values()])
        with contextlib.suppress(TypeError, ValueError):
            if math.isfinite(bound := float(results.problem.lower_bound)):
                progress.prove(bound)
        position = (program.supply @ x).reshape(coupling.demand.shape) - coupling.demand
        violated = coupling.violated_rows(position, rows)
        if violated is None:
            on = x[columns["unit.on"]] > 0.5
            accepted = x[columns["block.accepted"]] > 0.5
            return progress.offer(dispatch(auction, rows, on, accepted))
        rows = rows + violated
        new = violated
