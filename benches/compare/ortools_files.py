"""Writes models with OR-Tools, which cannot share a process with HiGHS. They come pickled, on stdin."""

import pickle
import sys
from pathlib import Path

from ortools.linear_solver import pywraplp
from random_models import Model


def write(model: Model, stem: Path) -> None:
    """As LP and as MPS."""
    solver = pywraplp.Solver.CreateSolver("SAT")
    x = [solver.Var(v.lower, v.upper, v.is_integer, v.name) for v in model.variables]
    for constraint in model.constraints:
        row = solver.RowConstraint(constraint.lower, constraint.upper, "")
        for j, coefficient in constraint.terms.items():
            row.SetCoefficient(x[j], coefficient)
    (solver.Maximize if model.maximizes else solver.Minimize)(model.objective(x))
    stem.with_suffix(".lp").write_text(solver.ExportModelAsLpFormat(False))
    stem.with_suffix(".mps").write_text(solver.ExportModelAsMpsFormat(False, False))


if __name__ == "__main__":
    for job in pickle.load(sys.stdin.buffer):
        write(*job)
