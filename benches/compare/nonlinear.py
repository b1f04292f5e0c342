"""Nonlinear programs against Ipopt, and derivatives against CasADi. Building CasADi's functions is not timed."""

import json
import time
import timeit
from collections.abc import Collection
from typing import Any

import casadi
import numpy as np
import ours
from results import Outcome, Race, Row, Run, timed_row

IPOPT = f"through CasADi {casadi.__version__}, interpreted"
FUNCTIONS = {"ln": casadi.log, "exp": casadi.exp, "sqrt": casadi.sqrt, "sin": casadi.sin, "cos": casadi.cos}


def run_ipopt(program: dict[str, casadi.SX], arguments: dict[str, Any], repeats: int) -> tuple[Run, int]:
    """The best run with exact Hessians, and its iterations. Bounds hold exactly, as ours do."""
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "bound_relax_factor": 0}}
    solver, times = casadi.nlpsol("solver", "ipopt", program, options), []
    for _ in range(repeats):
        started = time.perf_counter()
        result = solver(**arguments)
        times.append(time.perf_counter() - started)
    return Run(min(times), float(result["f"]) if solver.stats()["success"] else None), solver.stats()["iter_count"]


def hock_schittkowski(only: Collection[str]) -> Outcome:
    """A solve counts if it is as good as the reference, which is only a local optimum."""
    race, own = Race("hock-schittkowski", 0.1, 0.0), ours.bench("hock_schittkowski")
    for problem in json.loads((ours.data() / "hs.json").read_text()):
        if only and problem["name"] not in only:
            continue
        x, rows = casadi.SX.sym("x", len(problem["start"])), problem["constraints"]
        texts = [problem["minimize"], *(row["body"] for row in rows)]
        f, *g = (eval(text.replace("^", "**"), {"__builtins__": {}, "x": x, **FUNCTIONS}) for text in texts)
        ends = {
            "lbx": [-np.inf if end is None else end for end in problem["lower"]],
            "ubx": [np.inf if end is None else end for end in problem["upper"]],
            "lbg": [-np.inf if row["lower"] is None else row["lower"] for row in rows],
            "ubg": [np.inf if row["upper"] is None else row["upper"] for row in rows],
        }
        theirs, _ = run_ipopt({"x": x, "f": f, "g": casadi.vertcat(*g)}, {"x0": problem["start"], **ends}, 5)
        worst = problem["ipopt"]["objective"] + 1e-6 * max(1.0, abs(problem["ipopt"]["objective"]))
        runs = {"optiform": Run(own[problem["name"]][0], own[problem["name"]][1]), "Ipopt": theirs}
        race.add(
            problem["name"],
            {k: r.seconds if r.objective is not None and r.objective <= worst else None for k, r in runs.items()},
        )
    return Outcome([race.row("Hock-Schittkowski", "Ipopt", IPOPT, 0.03)], race)


def rocket(steps: int) -> tuple[Run, int]:
    """The model of `examples/rocket.rs`."""
    height, speed, mass, thrust = (casadi.SX.sym(name, steps + 1) for name in ("h", "v", "m", "u"))
    dt, share, ones = casadi.SX.sym("dt"), np.linspace(0, 1, steps + 1), np.ones(steps + 1)
    acceleration = (thrust - 310 * speed**2 * casadi.exp(-500 * (height - 1))) / mass - 1 / height**2
    rates = ((height, speed), (speed, acceleration), (mass, -2 * thrust))
    motion = [state[1:] - state[:-1] - dt * (rate[1:] + rate[:-1]) / 2 for state, rate in rates]
    rows = casadi.vertcat(*motion, height[0] - 1, speed[0], mass[0] - 1, mass[steps] - 0.6)
    arguments = {
        "x0": np.r_[ones, share * (1 - share), 1 - 0.4 * share, 1.75 * ones, 1 / steps],
        "lbx": np.r_[ones, 0 * ones, 0.6 * ones, 0 * ones, 0],
        "ubx": np.r_[np.inf * ones, np.inf * ones, ones, 3.5 * ones, np.inf],
    }
    program = {"x": casadi.vertcat(height, speed, mass, thrust, dt), "f": -height[steps], "g": rows}
    return run_ipopt(program, {**arguments, "lbg": 0, "ubg": 0}, 1)


def control(_: Collection[str]) -> Outcome:
    """The rocket with 100,000 variables, and its growth from 10,000."""
    (small, large), (theirs, iterations) = ours.bench("control", "2500", "25000").values(), rocket(25_000)
    height = -(theirs.objective or 0.0)
    note = f"; {large[2]:.0f} iterations against {iterations}, to a height of {large[1]:.6f} against {height:.6f}"
    seconds = large[0] if large[1] >= height - 1e-6 else float("inf")
    growth = Row(
        "Rocket control at ten times the size: time per iteration",
        "optiform at 10,000 variables",
        large[0] / large[2] / (small[0] / small[2]),
        None,
        f"memory grows {large[3] / small[3]:.1f}x",
    )
    return Outcome(
        [timed_row("Rocket control, 100,000 variables", f"Ipopt {IPOPT}", 0.5, seconds, theirs.seconds, note), growth]
    )


def derivatives(_: Collection[str]) -> Outcome:
    """Chained Rosenbrock. CasADi evaluates into buffers, so that nothing is copied."""
    own, x, rows = ours.bench("derivatives"), casadi.SX.sym("x", 1_000_000), []
    gradient = casadi.gradient(casadi.sum1(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2), x)
    point = np.random.default_rng(1).uniform(-1, 1, x.numel())
    for label, formula in (
        ("Gradient", gradient),
        ("Hessian", casadi.tril(casadi.jacobian(gradient, x, {"symmetric": True}))),
    ):
        (buffer, evaluate), result = casadi.Function("f", [x], [formula]).buffer(), np.zeros(formula.nnz())
        buffer.set_arg(0, point.data)
        buffer.set_res(0, result.data)
        work, theirs = f"{label}, a million variables", min(timeit.repeat(evaluate, number=1, repeat=20))
        rows.append(timed_row(work, "A loop written by hand", 1.1, own[label][0], own[label][1]))
        rows.append(
            timed_row(work, f"CasADi {casadi.__version__}, expanded SX, interpreted", 0.2, own[label][0], theirs)
        )
    return Outcome(rows)
