"""The solvers that a study file may name. To Pyomo, any other name is that of a program to run."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from market.validation.messages import shown

_SOLVERS = (
    "baron",
    "bonmin",
    "cbc",
    "copt",
    "couenne",
    "cplex",
    "cuopt",
    "gams",
    "glpk",
    "gurobi",
    "highs",
    "knitro",
    "maingo",
    "mosek",
    "sas",
    "scip",
    "xpress",
)
_INTERFACE = r"(?:_direct|_persistent|_minlp|_v2|_?ampl?){0,2}"
_NAME = rf"(?:appsi_)?(?:{'|'.join(_SOLVERS)}){_INTERFACE}"
_SOLVER = re.compile(rf"(?:asl:|gams:)?{_NAME}")
_PROGRAM = re.compile(rf"(?:{_NAME}|glpsol|gurobi_cl)(?:\.exe|\.sh|\.bat)?", re.IGNORECASE)
_OWN_CHOICE = "if you trust it, give it yourself, with --solver or as solver= in Python"


def solver_problems(name: str) -> Iterator[str]:
    if not _SOLVER.fullmatch(name):
        yield (
            f"solver: {shown(name)} is no solver that a study file may name, such as cbc, gurobi or highs, "
            f"and could be any program; {_OWN_CHOICE}"
        )
        return
    # Pyomo looks in the current folder first, and that may be the one that came with the study.
    for path in sorted(Path().iterdir()):
        if _PROGRAM.fullmatch(path.name) and path.is_file() and os.access(path, os.X_OK):
            yield (
                f"solver: the current folder holds a program, {path.name}, that could be run in place of "
                f"the installed solver; {_OWN_CHOICE}"
            )
