"""Nonlinear programs with integers or without convexity, against SCIP."""

import csv
import gzip
import re
import subprocess
import tempfile
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import ours
import peers
from results import Outcome, Race, Row, Run, timed_row

LIMIT = 60
AGREEMENT = 3e-4
"""The gap of each of two solvers, and room for their tolerances on the rows."""
BOUND_ROOM = 2e-5
"""A reference meets its rows only to 1e-6, so its objective may lie beyond the optimum by about this."""


@dataclass(frozen=True)
class Problem:
    """One file, and the objective of a feasible point if one is known."""

    name: str
    path: Path
    reference: float | None

    def beyond_reference(self, value: float | None) -> float:
        """By how much a value is worse than the reference, as a share of that or of one."""
        if value is None or self.reference is None:
            return 0.0
        sign = -1 if re.search(rb"^O0 1", gzip.decompress(self.path.read_bytes()), re.MULTILINE) else 1
        return sign * (value - self.reference) / max(1.0, abs(self.reference))

    def time_of(self, run: Run) -> float | None:
        """None unless the run proves an optimum that the reference does not beat."""
        is_proved = run.objective is not None and self.beyond_reference(run.objective) <= AGREEMENT
        return run.seconds if is_proved else None

    def is_cut_off_by(self, run: Run) -> bool:
        """Whether the run has ruled out the reference."""
        return (run.is_infeasible and self.reference is not None) or self.beyond_reference(run.bound) > BOUND_ROOM


@dataclass(frozen=True)
class Runs:
    """All that are made on one problem."""

    by_global: Run
    by_scip: Run
    by_default: Run | None
    """That of `solve()`, if the problem is proved convex."""


def problems(only: Collection[str]) -> list[Problem]:
    """All of them, or those that are asked for."""
    folder = ours.data() / "minlp"
    with (folder / "reference.csv").open(newline="") as file:
        listed = [
            Problem(
                r["file"].removesuffix(".nl.gz"), folder / r["file"], float(r["objective"]) if r["objective"] else None
            )
            for r in csv.DictReader(file)
        ]
    return [problem for problem in listed if not only or problem.name in only]


def run(problem: Problem, program: str) -> Runs:
    """Only a model that is proved convex can be written as cones."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.nl"
        file.write_bytes(gzip.decompress(problem.path.read_bytes()))
        as_cones = subprocess.run([program, "convert", str(file), "--print", "cbf"], check=False, capture_output=True)
        return Runs(
            ours.solve(file, LIMIT, program=program, flags=["--solver=global"], is_local=False),
            peers.scip(file, LIMIT),
            ours.solve(file, LIMIT, program=program, is_local=False) if as_cones.returncode == 0 else None,
        )


def minlplib(only: Collection[str]) -> Outcome:
    """Two problems at a time, a core each."""
    chosen = problems(only)
    every, convex = Race("minlplib", LIMIT, 1.0), Race("convex", LIMIT, 1.0)
    cut_off = []
    with ProcessPoolExecutor(2) as pool:
        for problem, runs in zip(chosen, pool.map(run, chosen, [ours.command_line()] * len(chosen)), strict=True):
            theirs = problem.time_of(runs.by_scip)
            every.add(problem.name, {"optiform": problem.time_of(runs.by_global), "SCIP": theirs})
            if runs.by_default:
                convex.add(problem.name, {"optiform": problem.time_of(runs.by_default), "SCIP": theirs})
            if any(problem.is_cut_off_by(own) for own in (runs.by_global, runs.by_default) if own):
                print(f"a bound cuts off {problem.reference} on {problem.name}: {runs}")
                cut_off.append(problem.name)

    proved = [sum(times[solver] is not None for times in every.times.values()) for solver in ("optiform", "SCIP")]
    both = [name for name, times in every.times.items() if times["optiform"] and times["SCIP"]]
    missed = [name for name, times in every.times.items() if times["SCIP"] and not times["optiform"]]
    note = f"; proved {proved[0]} against {proved[1]}, of {len(chosen)}; only SCIP proves {', '.join(missed) or 'none'}"
    means = [every.mean(solver, both) for solver in ("optiform", "SCIP")]
    rows = [
        timed_row(
            "MINLPLib by `Global`, where both prove", f"SCIP {peers.SCIP_VERSION}", 0.7, means[0], means[1], note
        ),
        Row(
            "MINLPLib: bounds that cut off a reference",
            "All problems",
            len(cut_off) / len(chosen),
            0,
            ", ".join(cut_off) or "none",
        ),
    ]
    if convex.times:
        rows.append(convex.row("MINLPLib by `solve()`, where convexity is proved", "SCIP", peers.SCIP_VERSION, 1))
    return Outcome(rows, every)
