"""Cone programs against Clarabel."""

import csv
import gzip
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
import ours
from results import Outcome, Race, Run
from scipy import sparse

LIMIT = 60
AGREEMENT = 2e-5
"""Clarabel's objectives, which are the references, are good to about this."""


@dataclass
class ConeProgram:
    """What a CBF file holds, as far as those of CBLIB use the format."""

    sign: float = 1.0
    offset: float = 0.0
    shares: list[float] = field(default_factory=list)
    cones: dict[str, list[tuple[str, int]]] = field(default_factory=lambda: {"VAR": [], "CON": []})
    coordinates: dict[str, Any] = field(default_factory=dict)

    def count(self, section: str) -> int:
        """The number of variables or of rows."""
        return sum(size for _, size in self.cones[section])

    def vector(self, section: str, size: int) -> Any:
        """The costs or the constants."""
        entries = self.coordinates.get(section, np.zeros((0, 2)))
        return np.bincount(entries[:, 0].astype(int), entries[:, 1], size)


def read(path: Path) -> ConeProgram:
    """Reads a gzipped file."""
    text = gzip.decompress(path.read_bytes()).decode()
    lines: Iterator[list[str]] = (line.split() for line in text.splitlines() if line.strip() and line[0] != "#")
    program = ConeProgram()
    for (keyword,) in lines:
        head = next(lines)
        if keyword == "OBJSENSE":
            program.sign = 1.0 if head == ["MIN"] else -1.0
        elif keyword == "OBJBCOORD":
            program.offset = float(head[0])
        elif keyword == "POWCONES":
            for _ in range(int(head[0])):
                first, second = (float(next(lines)[0]) for _ in range(int(next(lines)[0])))
                program.shares.append(first / (first + second))
        elif keyword in program.cones:
            program.cones[keyword] = [(name, int(size)) for name, size in (next(lines) for _ in range(int(head[1])))]
        elif keyword != "VER":
            program.coordinates[keyword] = np.array([next(lines) for _ in range(int(head[0]))], dtype=float)
    return program


def in_clarabels_cones(program: ConeProgram) -> tuple[Any, list[Any]]:
    """The matrix that takes the rows and then the variables to members of Clarabel's cones, and those cones."""
    entries: list[tuple[int, int, float]] = []
    cones = []
    row = member = 0
    for name, size in program.cones["CON"] + program.cones["VAR"]:
        own = [(k, k, -1.0 if name == "L-" else 1.0) for k in range(size)]
        if name == "QR":
            own[:2] = [(0, 0, 0.5**0.5), (0, 1, 0.5**0.5), (1, 0, 0.5**0.5), (1, 1, -(0.5**0.5))]
        if name == "EXP":
            own = [(k, 2 - k, 1.0) for k in range(3)]
            cones.append(clarabel.ExponentialConeT())
        elif name.endswith(":POW"):
            cones.append(clarabel.PowerConeT(program.shares[int(name[1:-4])]))
        elif name in ("Q", "QR"):
            cones.append(clarabel.SecondOrderConeT(size))
        elif name != "F":
            cones.append(clarabel.ZeroConeT(size) if name == "L=" else clarabel.NonnegativeConeT(size))
        if name != "F":
            entries += [(member + i, row + j, value) for i, j, value in own]
            member += size
        row += size
    members, rows, values = zip(*entries, strict=True)
    return sparse.csr_matrix((values, (members, rows)), shape=(member, row)), cones


def by_clarabel(program: ConeProgram) -> Run:
    """With its set-up, as our time has ours. An ending that is only "almost solved" has missed the tolerance."""
    rows, columns = program.count("CON"), program.count("VAR")
    i, j, values = program.coordinates["ACOORD"].T
    stacked = sparse.vstack([sparse.csr_matrix((values, (i, j)), shape=(rows, columns)), sparse.identity(columns)])
    turn, cones = in_clarabels_cones(program)
    matrix = sparse.csc_matrix(-turn @ stacked)
    constants = turn @ program.vector("BCOORD", rows + columns)
    costs = program.sign * program.vector("OBJACOORD", columns)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, LIMIT, 1
    hessian = sparse.csc_matrix((columns, columns))
    started = time.perf_counter()
    result = clarabel.DefaultSolver(hessian, costs, matrix, constants, cones, settings).solve()
    seconds, status = time.perf_counter() - started, str(result.status)
    objective = program.sign * result.obj_val + program.offset if status == "Solved" else None
    return Run(seconds, objective, is_infeasible=status == "PrimalInfeasible")


def cblib(only: Collection[str]) -> Outcome:
    """The best of three alternating runs. Where there is no reference, each solver is taken at its word."""
    race = Race("cblib", LIMIT, 0.01)
    with (ours.data() / "cblib" / "reference.csv").open(newline="") as file:
        references = list(csv.DictReader(file))
    for reference in references:
        name, path = reference["file"].removesuffix(".cbf.gz"), ours.data() / "cblib" / reference["file"]
        if only and name not in only:
            continue
        program = read(path)
        rounds = [{"optiform": ours.solve(path, LIMIT), "Clarabel": by_clarabel(program)} for _ in range(3)]
        times: dict[str, float | None] = {}
        for solver, run in rounds[0].items():
            if reference["status"] == "optimal":
                is_solved = run.is_right(float(reference["objective"]), AGREEMENT)
            else:
                is_solved = run.is_infeasible if reference["status"] == "infeasible" else run.objective is not None
            if not is_solved and (run.objective is not None or run.is_infeasible):
                print(f"{solver} differs from the reference on {name}: {run}")
            times[solver] = min(runs[solver].seconds for runs in rounds) if is_solved else None
        race.add(name, times)
    return Outcome([race.row("CBLIB", "Clarabel", clarabel.__version__, 0.6)], race)
