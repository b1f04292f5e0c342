"""The Maros-Meszaros programs, against Clarabel and PIQP. Their times include their set-up."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import clarabel
import highspy
import numpy as np
import ours
import piqp
from generated import Vector
from linear import best
from results import Outcome, Race, Run
from scipy import sparse

LIMIT = 10.0
TOLERANCE = 1e-6

MISREAD = "dpklo1"
"""HiGHS, which loads the problems for the peers, misreads this one."""


@dataclass(frozen=True)
class Program:
    """The rows of `matrix` are the constraints, and then the variables themselves."""

    upper_triangle: sparse.csc_matrix
    cost: Vector
    offset: float
    matrix: sparse.csr_matrix
    lower: Vector
    upper: Vector

    @staticmethod
    def read(path: Path) -> "Program":
        """Loads a QPS file."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(path))
        model = highs.getModel()
        lp, a, q, n = model.lp_, model.lp_.a_matrix_, model.hessian_, model.lp_.num_col_
        rows = sparse.csc_matrix((a.value_, a.index_, a.start_), shape=(lp.num_row_, n))
        hessian = sparse.csr_matrix((q.value_, q.index_, q.start_), shape=(n, n)).tocsc()
        bounds = np.r_[lp.row_lower_, lp.col_lower_], np.r_[lp.row_upper_, lp.col_upper_]
        return Program(
            hessian, np.array(lp.col_cost_), lp.offset_, sparse.vstack([rows, sparse.eye(n)]).tocsr(), *bounds
        )

    def judge(self, seconds: float, x: Vector) -> Run:
        """The objective counts only at a feasible point."""
        values, sizes = self.matrix @ x, np.maximum(1.0, abs(self.matrix) @ abs(x))
        feasible = np.all(np.maximum(self.lower - values, values - self.upper) <= TOLERANCE * sizes)
        bend = x @ (self.upper_triangle @ x) - 0.5 * self.upper_triangle.diagonal() @ x**2
        return Run(seconds, float(bend + self.cost @ x + self.offset) if feasible else None)


def run_clarabel(p: Program) -> Run:
    """With its default tolerances of 1e-8."""
    fixed = p.lower == p.upper
    above, below = np.isfinite(p.upper) & ~fixed, np.isfinite(p.lower) & ~fixed
    matrix = sparse.vstack([p.matrix[fixed], p.matrix[above], -p.matrix[below]]).tocsc()
    rhs = np.r_[p.upper[fixed], p.upper[above], -p.lower[below]]
    cones = [clarabel.ZeroConeT(int(fixed.sum())), clarabel.NonnegativeConeT(int(above.sum() + below.sum()))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, LIMIT, 1
    solution = clarabel.DefaultSolver(p.upper_triangle, p.cost, matrix, rhs, cones, settings).solve()
    return p.judge(solution.solve_time, np.array(solution.x))


def run_piqp(p: Program) -> Run:
    """With its default tolerances of 1e-8 and 1e-9."""
    m = len(p.lower) - len(p.cost)
    rows, lower, upper = p.matrix[:m], p.lower[:m], p.upper[:m]
    fixed, solver = lower == upper, piqp.SparseSolver()
    equations, others = (rows[fixed].tocsc(), upper[fixed]), (rows[~fixed].tocsc(), lower[~fixed], upper[~fixed])
    started = time.perf_counter()
    solver.setup(p.upper_triangle, p.cost, *equations, *others, p.lower[m:], p.upper[m:])
    solver.solve()
    return p.judge(time.perf_counter() - started, solver.result.x)


def maros(only: Collection[str]) -> Outcome:
    """The best of three runs each, in turns."""
    race = Race("maros", LIMIT, 0.01)
    for name, path, reference in ours.references("maros", only):
        if name != MISREAD:
            program = Program.read(path)
            runs = zip(
                *[(ours.solve(path, LIMIT), run_clarabel(program), run_piqp(program)) for _ in range(3)], strict=True
            )
            times = (best(side, reference, TOLERANCE) for side in runs)
            race.add(name, dict(zip(("optiform", "Clarabel", "PIQP"), times, strict=True)))
    targets = {"Clarabel": 0.5, "PIQP": 0.9}
    return Outcome(
        [race.row("Maros-Meszaros", peer, version(peer.lower()), target) for peer, target in targets.items()], race
    )
