"""Models in closed loop. Each peer is set up once, gets the states that optiform got, and starts from its last solution."""

import statistics
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import casadi
import highspy
import numpy as np
import osqp
import ours
import piqp
from numpy.typing import NDArray
from results import Outcome, Row, timed_row
from scipy import sparse

Vector = NDArray[np.float64]

# That of optiform. A peer's objective must agree to the second number.
TOLERANCE = 1e-7
AGREEMENT = 1e-5
ROUNDS = 5


@dataclass
class Step:
    """One solve. `control` is the first input of the plan."""

    seconds: float
    objective: float
    control: float = 0.0


def shifted(values: Vector, width: int) -> Vector:
    """Each stage takes the values of the next, and the last keeps its own."""
    return np.concatenate([values[width:], values[-width:]])


class Masses:
    """The linear controller of `benches/sessions.rs`. The states come first, and then the inputs."""

    def __init__(self, dynamics: Sequence[float]) -> None:
        a, b = np.reshape(dynamics[:144], (12, 12), order="F"), np.reshape(dynamics[144:], (12, 3), order="F")
        states = sparse.eye(252) - sparse.kron(sparse.eye(21, k=-1), a)
        self.rows = sparse.hstack([states, -sparse.kron(sparse.eye(21, 20, k=-1), b)], format="csc")
        self.hessian = 2 * sparse.eye(312, format="csc")
        self.most = np.r_[np.full(12, np.inf), np.full(240, 4.0), np.full(60, 0.5)]

    def by_piqp(self, states: list[Vector]) -> list[Step]:
        """The better of its sparse and its multistage factorization. It has no warm start."""
        runs = []
        for kind in (piqp.KKTSolver.sparse_ldlt, piqp.KKTSolver.sparse_multistage):
            solver, steps = piqp.SparseSolver(), []
            solver.settings.eps_abs = solver.settings.eps_rel = TOLERANCE
            solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = TOLERANCE
            solver.settings.compute_timings, solver.settings.kkt_solver = True, kind
            by_stage = np.argsort(np.r_[np.arange(252) // 12, np.arange(60) // 3], kind="stable")
            most, rows = self.most[by_stage], self.rows[:, by_stage]
            solver.setup(self.hessian, np.zeros(312), rows, np.zeros(252), None, None, None, -most, most)
            for state in states:
                solver.update(b=np.r_[state, np.zeros(240)])
                solver.solve()
                steps.append(Step(solver.result.info.solve_time, solver.result.info.primal_obj, solver.result.x[12]))
            runs.append(steps)
        return min(runs, key=median)

    def by_osqp(self, states: list[Vector]) -> list[Step]:
        """From its last solution, shifted. It looks for the end every five iterations."""
        solver, steps = osqp.OSQP(), []
        rows = sparse.vstack([self.rows, sparse.eye(312)], format="csc")
        lower, upper = np.r_[np.zeros(252), -self.most], np.r_[np.zeros(252), self.most]
        options = {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE, "check_termination": 5, "verbose": False}
        solver.setup(self.hessian, np.zeros(312), rows, lower, upper, **options)
        for state in states:
            lower[:12] = upper[:12] = state
            solver.update(l=lower, u=upper)
            result = solver.solve()
            steps.append(Step(result.info.solve_time, result.info.obj_val, result.x[252]))
            x, y = result.x, result.y
            duals = np.r_[shifted(y[:252], 12), np.zeros(12), shifted(y[264:504], 12), shifted(y[504:], 3)]
            solver.warm_start(x=np.r_[shifted(x[:252], 12), shifted(x[252:], 3)], y=duals)
        return steps


def cart_pole_program() -> dict[str, casadi.SX]:
    """The model of `examples/cart_pole.rs`, stage by stage as Fatrop wants it."""

    def rates(x: casadi.SX, push: casadi.SX) -> casadi.SX:
        sin, cos = casadi.sin(x[1]), casadi.cos(x[1])
        acceleration = (push + sin * (cos * 9.81 - x[3] ** 2 * 0.8) * 0.1) / (sin**2 * 0.1 + 1)
        return casadi.vertcat(x[2], x[3], acceleration, (acceleration * cos + sin * 9.81) / 0.8)

    unknowns, now, rows = casadi.SX.sym("w", 154), casadi.SX.sym("now", 4), []
    for t in range(30):
        x, push = unknowns[5 * t : 5 * t + 4], unknowns[5 * t + 4]
        first = rates(x, push)
        second = rates(x + 0.025 * first, push)
        third = rates(x + 0.025 * second, push)
        fourth = rates(x + 0.05 * third, push)
        rows.append(unknowns[5 * t + 5 : 5 * t + 9] - x - 0.05 / 6 * (first + 2 * (second + third) + fourth))
    rows.insert(1, unknowns[:4] - now)
    weights = np.tile([10, 10, 0.1, 0.1, 0.01], 31)[:154]
    return {"x": unknowns, "p": now, "f": casadi.dot(weights, unknowns**2), "g": casadi.vertcat(*rows)}


def by_casadi(name: str, own: dict[str, Any], states: list[Vector]) -> list[Step]:
    """By CasADi's own timer, from the last point and multipliers, shifted."""
    options = {"print_time": False, "record_time": True, "calc_lam_p": False, "equality": [True] * 124}
    options |= {"structure_detection": "auto"} if name == "fatrop" else {}
    solver = casadi.nlpsol("solver", name, cart_pole_program(), {**options, name: {"print_level": 0, **own}})
    most, steps = np.tile([np.inf] * 4 + [10], 31)[:154], []
    start: dict[str, Vector] = {}
    in_time = np.r_[4:8, 0:4, 8:124]
    for state in states:
        result = solver(p=state, lbx=-most, ubx=most, lbg=0, ubg=0, **start)
        x, of_bounds, of_rows = (result[part].full().ravel() for part in ("x", "lam_x", "lam_g"))
        steps.append(Step(solver.stats()["t_wall_total"], float(result["f"]), x[4]))
        start = {"x0": shifted(x, 5), "lam_x0": shifted(of_bounds, 5), "lam_g0": shifted(of_rows[in_time], 4)[in_time]}
    return steps


def by_highs(count: int) -> list[Step]:
    """The plan of `benches/sessions.rs`. Changing the right-hand sides is not timed."""
    p, t = np.divmod(np.arange(5000), 100)
    carried = sparse.kron(sparse.eye(50), sparse.eye(100, k=-1) - sparse.eye(100))
    hours = sparse.kron(1 + 0.5 * np.sin(np.arange(50)), sparse.eye(100))
    rows = sparse.block_array([[sparse.eye(5000), carried, None], [hours, None, -sparse.eye(100)]], format="csr")
    rows.eliminate_zeros()
    cost = np.r_[10 + np.sin(p * p + 7 * t), 0.5 + 0.3 * np.cos(p), np.full(100, 15.0)]
    program, steps = highspy.Highs(), []
    program.setOptionValue("output_flag", False)
    program.setOptionValue("threads", 1)
    program.addVars(10100, np.zeros(10100), np.full(10100, np.inf))
    program.changeColsCost(10100, np.arange(10100), cost)
    program.addRows(5100, np.full(5100, -np.inf), np.full(5100, 525.0), rows.nnz, rows.indptr, rows.indices, rows.data)
    for step in range(count + 1):
        for row, demand in enumerate(10 + 5 * np.sin(p * p + 3 * t * t + 0.01 * (step * (1 + (p + t) % 3)))):
            program.changeRowBounds(row, demand, demand)
        started = time.perf_counter()
        program.run()
        steps.append(Step(time.perf_counter() - started, program.getInfo().objective_function_value))
    return steps[1:]


def median(steps: list[Step]) -> float:
    """Of the times."""
    return statistics.median(step.seconds for step in steps)


def compared(work: str, peer: str, target: float, own: list[Step], theirs: list[Step]) -> Row:
    """The peer's answers must be ours."""
    pairs = list(zip(own, theirs, strict=True))
    if any(abs(a.objective - b.objective) > AGREEMENT * max(1.0, abs(a.objective)) for a, b in pairs):
        raise SystemExit(f"{work}: optiform and {peer} disagree")
    note = f"; the slowest step takes {max(a.seconds for a in own) / max(b.seconds for b in theirs):.2f}x"
    apart = max(abs(a.control - b.control) for a, b in pairs)
    note += f"; inputs agree to {apart:.0e}" if apart else ""
    return timed_row(work, peer, target, median(own), median(theirs), note)


def own_steps(figures: dict[str, list[float]], label: str) -> tuple[list[Step], list[Vector]]:
    """The solves of one model in `benches/sessions.rs`, and the state that each started from."""
    lines = [numbers for name, numbers in figures.items() if name.startswith(label)]
    return [Step(*line[:3]) for line in lines], [np.array(line[3:]) for line in lines]


def one_round() -> dict[str, list[Step]]:
    """Each of our models, and then each peer."""
    figures = ours.bench("sessions")
    (linear, places), (cart_pole, states) = own_steps(figures, "linear"), own_steps(figures, "cart-pole")
    masses, plan = Masses(figures["dynamics"]), own_steps(figures, "plan")[0]
    warm = {"tol": TOLERANCE, "mu_init": 1e-6}
    pushes = {f"warm_start_{part}_push": 1e-8 for part in ("bound", "mult_bound", "slack_bound")}
    return {
        "linear": linear,
        "cart-pole": cart_pole,
        "plan": plan,
        "piqp": masses.by_piqp(places),
        "osqp": masses.by_osqp(places),
        "ipopt": by_casadi("ipopt", {**warm, **pushes, "sb": "yes", "warm_start_init_point": "yes"}, states),
        "fatrop": by_casadi("fatrop", warm, states),
        "highs": by_highs(len(plan)),
    }


def closed_loop(_: Collection[str]) -> Outcome:
    """The median of 200 steps, in each solver's best round. Ours includes the change, the shift and the check."""
    rounds = [one_round() for _ in range(ROUNDS)]
    best = {name: min((steps[name] for steps in rounds), key=median) for name in rounds[0]}
    through = f"through CasADi {casadi.__version__}, interpreted"
    linear, nonlinear = "Linear control, 12 states, horizon 20", "Cart-pole control, horizon 30"
    plan, highs = "A 10,000-variable LP with new right-hand sides", f"HiGHS {version('highspy')} from its basis"
    return Outcome(
        [
            compared(linear, f"PIQP {version('piqp')}", 0.5, best["linear"], best["piqp"]),
            compared(linear, f"OSQP {version('osqp')}", 0.5, best["linear"], best["osqp"]),
            compared(nonlinear, f"Ipopt {through}", 0.04, best["cart-pole"], best["ipopt"]),
            compared(nonlinear, f"Fatrop {through}", 0.5, best["cart-pole"], best["fatrop"]),
            compared(plan, highs, 0.7, best["plan"], best["highs"]),
        ]
    )
