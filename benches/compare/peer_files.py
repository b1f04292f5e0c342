"""Has other tools write a model, and read a file. Each writer makes `stem.lp` and `stem.mps`."""

import math
import re
import subprocess
from pathlib import Path
from typing import Any

import highspy
import pulp
import pyomo.environ as pyo
import pyscipopt
from random_models import Model, expression
from scipy import sparse

SUFFIXES = (".lp", ".mps")


def finite(end: float) -> float | None:
    """None for no limit."""
    return end if math.isfinite(end) else None


def write_by_pulp(model: Model, stem: Path) -> None:
    """It has no ranges. Its MPS files state the sense in either of two ways."""
    program = pulp.LpProblem("model", pulp.LpMaximize if model.maximizes else pulp.LpMinimize)
    kinds = {True: pulp.LpInteger, False: pulp.LpContinuous}
    x = [pulp.LpVariable(v.name, finite(v.lower), finite(v.upper), kinds[v.is_integer]) for v in model.variables]
    program += model.objective(x)
    for row in model.constraints:
        if math.isfinite(row.lower):
            program += expression(x, row.terms, []) >= row.lower
        if math.isfinite(row.upper):
            program += expression(x, row.terms, []) <= row.upper
    program.writeLP(str(stem.with_suffix(".lp")))
    program.writeMPS(str(stem.with_suffix(".mps")), with_objsense=len(x) % 2 == 0)


def write_by_pyomo(model: Model, stem: Path) -> None:
    """With the model's own names."""
    program = pyo.ConcreteModel()
    x = []
    for v in model.variables:
        x.append(pyo.Var(bounds=(finite(v.lower), finite(v.upper)), domain=pyo.Integers if v.is_integer else pyo.Reals))
        program.add_component(v.name, x[-1])
    program.goal = pyo.Objective(expr=model.objective(x), sense=pyo.maximize if model.maximizes else pyo.minimize)
    program.rows = pyo.ConstraintList()
    for row in model.constraints:
        program.rows.add((finite(row.lower), expression(x, row.terms, row.products), finite(row.upper)))
    for k, (order, members) in enumerate(model.sets):
        weighted = ([x[j] for j in members], list(range(1, len(members) + 1)))
        program.add_component(f"set{k}", pyo.SOSConstraint(rule=lambda _, weighted=weighted: weighted, sos=order))
    for suffix in SUFFIXES:
        program.write(str(stem.with_suffix(suffix)), io_options={"symbolic_solver_labels": True})


def quiet_highs() -> Any:
    """It leaves no gap. Its presolve calls one of the feasible models infeasible, so that is off."""
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("mip_rel_gap", 0.0)
    program.setOptionValue("presolve", "off")
    return program


def write_by_highs(model: Model, stem: Path) -> None:
    """Its Hessian is a lower triangle, by columns."""
    program, kind = quiet_highs(), highspy.HighsVarType
    kinds = [[kind.kContinuous, kind.kInteger], [kind.kSemiContinuous, kind.kSemiInteger]]
    for j, v in enumerate(model.variables):
        program.addCol(v.cost, v.lower, v.upper, 0, [], [])
        program.changeColIntegrality(j, kinds[v.is_semi][v.is_integer])
        program.passColName(j, v.name)
    for row in model.constraints:
        program.addRow(row.lower, row.upper, len(row.terms), list(row.terms), list(row.terms.values()))
    if model.products:
        count = len(model.variables)
        columns, rows, values = zip(*((i, j, 2 * a if i == j else a) for i, j, a in model.products), strict=True)
        hessian = sparse.csc_array((values, (rows, columns)), shape=(count, count))
        program.passHessian(count, hessian.nnz, 1, hessian.indptr, hessian.indices, hessian.data)
    program.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximizes else highspy.ObjSense.kMinimize)
    program.changeObjectiveOffset(model.constant)
    for suffix in SUFFIXES:
        program.writeModel(str(stem.with_suffix(suffix)))


def quiet_scip() -> Any:
    """It has a tighter tolerance than by default."""
    program = pyscipopt.Model()
    program.hideOutput()
    program.setParam("numerics/feastol", 1e-7)
    program.setParam("limits/gap", 1e-6)
    program.setParam("limits/time", 20)
    return program


def in_scip(model: Model) -> Any:
    """A semi-continuous variable gets a binary, and a quadratic objective a row."""
    program, x = quiet_scip(), []
    for v in model.variables:
        x.append(
            program.addVar(v.name, "I" if v.is_integer else "C", 0 if v.is_semi else finite(v.lower), finite(v.upper))
        )
        if v.is_integer and (v.lower, v.upper) == (0, 1):
            program.chgVarType(x[-1], "B")
        if v.is_semi:
            is_on = program.addVar(vtype="B")
            program.addCons(x[-1] >= v.lower * is_on)
            program.addCons(x[-1] <= v.upper * is_on)
    for row in model.constraints:
        relation = pyscipopt.scip.ExprCons(expression(x, row.terms, row.products), finite(row.lower), finite(row.upper))
        if row.switch:
            program.addConsIndicator(relation, x[row.switch[0]], activeone=bool(row.switch[1]))
        else:
            program.addCons(relation)
    for order, members in model.sets:
        (program.addConsSOS1 if order == 1 else program.addConsSOS2)([x[j] for j in members], [1, 2, 3])
    objective = model.objective(x)
    if model.products:
        value = program.addVar("value", lb=None)
        program.addCons(value <= objective if model.maximizes else value >= objective)
        objective = value
    program.setObjective(objective, "maximize" if model.maximizes else "minimize")
    return program


def write_by_scip(model: Model, stem: Path) -> None:
    """The model before presolve."""
    for suffix in SUFFIXES:
        in_scip(model).writeProblem(str(stem.with_suffix(suffix)), verbose=False)


def optimum_in_scip(program: Any) -> float | str:
    """Or else the status."""
    program.optimize()
    return float(program.getObjVal()) if program.getStatus() in ("optimal", "gaplimit") else str(program.getStatus())


def read_by_scip(path: Path, solution: Path) -> float | str:
    """The optimum, or else the status."""
    program = quiet_scip()
    try:
        program.readProblem(str(path))
    except OSError:
        return "refused"
    result = optimum_in_scip(program)
    if program.getNSols():
        program.writeBestSol(str(solution))
    return result


def read_by_highs(path: Path, solution: Path) -> float | str:
    """The optimum, or else the status."""
    program = quiet_highs()
    if program.readModel(str(path)) == highspy.HighsStatus.kError:
        return "refused"
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return str(program.modelStatusToString(program.getModelStatus())).lower()
    program.writeSolution(str(solution), 0)
    return float(program.getInfo().objective_function_value)


def read_by_glpk(path: Path, solution: Path) -> float | str:
    """The optimum, or else the status. Its own solution files have no names, so it leaves none."""
    report = solution.with_suffix(".glpk")
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", str(path), "--output", str(report)]
    run = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True)
    if run.returncode:
        return "refused"
    found = re.search(r"Status: +(?:INTEGER )?OPTIMAL\nObjective: .* = (\S+)", report.read_text())
    return float(found[1]) if found else "infeasible" if re.search(r"HAS NO \w* ?FEASIBLE", run.stdout) else "unsolved"
