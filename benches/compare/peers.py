"""The peers for linear and integer programs, each on one thread and with its default tolerances."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import highspy
import pyscipopt
from results import Run

HIGHS_VERSION = highspy.Highs().version()
SCIP_VERSION = str(pyscipopt.Model().version())

GAP = 1e-4
"""The default of HiGHS and of optiform. SCIP's is zero, so it is given this one."""


def highs(problem: Path, limit: float, solver: str = "choose", relax: bool = False) -> Run:
    """`solver` is the method for a linear program."""
    program = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": limit, "solver": solver, "solve_relaxation": relax}
    for option, value in options.items():
        program.setOptionValue(option, value)
    program.readModel(str(problem))
    started = time.perf_counter()
    program.run()
    seconds, info, status = time.perf_counter() - started, program.getInfo(), program.getModelStatus()
    return Run(
        seconds,
        objective=info.objective_function_value if status == highspy.HighsModelStatus.kOptimal else None,
        best=info.objective_function_value if info.primal_solution_status == 2 else None,
        bound=info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None,
        is_infeasible=status == highspy.HighsModelStatus.kInfeasible,
    )


def scip(problem: Path, limit: float) -> Run:
    """For an integer or a nonlinear program."""
    program = pyscipopt.Model()
    program.hideOutput()
    program.readProblem(str(problem))
    program.setParams({"limits/time": limit, "limits/gap": GAP})
    started = time.perf_counter()
    program.optimize()
    seconds, status = time.perf_counter() - started, program.getStatus()
    best = program.getObjVal() if program.getNSols() else None
    return Run(seconds, best if status in ("optimal", "gaplimit") else None, best, is_infeasible=status == "infeasible")


def ortools_python() -> str:
    """OR-Tools cannot share a process with HiGHS, so it is run by the Python that ORTOOLS_PYTHON names."""
    if "ORTOOLS_PYTHON" not in os.environ:
        sys.exit("ORTOOLS_PYTHON must name a Python that has the package ortools")
    return os.environ["ORTOOLS_PYTHON"]


def pdlp(problem: Path, limit: float, accuracy: float) -> Run:
    """In a process of its own."""
    script = Path(__file__).with_name("pdlp.py")
    command = [ortools_python(), str(script), str(problem), str(limit), str(accuracy)]
    result = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return Run(result["seconds"], result["objective"])
