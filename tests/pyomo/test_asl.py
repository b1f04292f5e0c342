"""Pyomo calls the command line, which must be on the path, as it calls any AMPL solver."""

import math

import pyomo.environ as pyo
import pytest

Condition = pyo.TerminationCondition


def solve(model, **options):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("asl:optiform").solve(model, options=options, load_solutions=False)
    if results.solver.termination_condition == Condition.optimal:
        model.solutions.load_from(results)
    return results.solver.termination_condition


def workshop(domain, wood):
    model = pyo.ConcreteModel()
    model.chairs = pyo.Var(domain=domain)
    model.tables = pyo.Var(domain=domain)
    model.profit = pyo.Objective(expr=4 * model.chairs + 2 * model.tables, sense=pyo.maximize)
    model.wood = pyo.Constraint(expr=3 * model.chairs + 2 * model.tables <= wood)
    model.labour = pyo.Constraint(expr=4 * model.chairs + model.tables <= 400)
    return model


def test_the_solver_is_found_and_has_a_version():
    assert pyo.SolverFactory("asl:optiform").version() is not None


def test_a_linear_model_has_its_duals():
    model = workshop(pyo.NonNegativeReals, 600)
    assert solve(model, threads=1, timelimit=60) == Condition.optimal
    found = [model.chairs.value, model.tables.value, model.dual[model.wood], model.dual[model.labour]]
    assert found == pytest.approx([40, 240, 0.8, 0.4])


def test_an_integer_model_has_whole_values():
    model = workshop(pyo.NonNegativeIntegers, 602)
    assert solve(model) == Condition.optimal
    best = max(4 * c + 2 * min((602 - 3 * c) // 2, 400 - 4 * c) for c in range(101))
    assert (pyo.value(model.profit), model.chairs.value % 1, model.tables.value % 1) == (best, 0, 0)


def test_a_nonlinear_model_with_a_named_expression_has_its_duals():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=1)
    model.y = pyo.Var(initialize=1)
    model.square = pyo.Expression(expr=model.x**2 + model.y**2)
    model.cost = pyo.Objective(expr=-pyo.log(model.x) - 3 * pyo.log(model.y) + 0.1 * model.square)
    model.disc = pyo.Constraint(expr=model.square <= 4)
    assert solve(model) == Condition.optimal
    # With the limit r, the cost is 0.1 r - 2 ln r plus a constant.
    assert [model.x.value, model.y.value, model.dual[model.disc]] == pytest.approx([1, math.sqrt(3), -0.4])


def test_an_ordered_set_is_kept():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3], bounds=(0, 1))
    model.gain = pyo.Objective(expr=3 * model.x[1] + model.x[2] + 2 * model.x[3], sense=pyo.maximize)
    model.neighbours = pyo.SOSConstraint(var=model.x, sos=2)
    assert solve(model) == Condition.optimal
    assert pyo.value(model.gain) == pytest.approx(4)


def test_each_other_ending_has_its_status():
    assert solve(workshop(pyo.NonNegativeReals, -1)) == Condition.infeasible
    curved = workshop(pyo.NonNegativeReals, 600)
    curved.small = pyo.Constraint(expr=pyo.exp(curved.chairs) <= 0.5)
    assert solve(curved) == Condition.infeasible
    endless = workshop(pyo.Reals, 600)
    endless.wood.deactivate()
    assert solve(endless) == Condition.unbounded
    assert solve(workshop(pyo.NonNegativeIntegers, 602), timelimit=0) == Condition.maxIterations
