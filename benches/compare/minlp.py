"""Nonlinear programs with integers or without convexity, against SCIP."""

import csv
import gzip
import re
import subprocess
import tempfile
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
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

    @cached_property
    def sign(self) -> int:
        """Turns the objective into one that is minimized."""
        return -1 if re.search(rb"^O0 1", gzip.decompress(self.path.read_bytes()), re.MULTILINE) else 1

    def beyond_reference(self, value: float | None) -> float:
        """By how much a value is worse than the reference, as a share of that or of one."""
        if value is None or self.reference is None:
            return 0.0
        return self.sign * (value - self.reference) / max(1.0, abs(self.reference))

    def time_of(self, run: Run) -> float | None:
        """None unless the run proves an optimum that the reference does not beat."""
        is_proved = run.objective is not None and self.beyond_reference(run.objective) <= AGREEMENT
        return run.seconds if is_proved else None

    def is_cut_off_by(self, run: Run) -> bool:
        """Whether the run has ruled out the reference."""
        return (run.is_infeasible and self.reference is not None) or self.beyond_reference(run.bound) > BOUND_ROOM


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


@contextmanager
def unpacked(problem: Problem) -> Iterator[Path]:
    """The problem as a plain file, which SCIP needs."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.nl"
        file.write_bytes(gzip.decompress(problem.path.read_bytes()))
        yield file


def is_proved_convex(problem: Problem, program: str) -> bool:
    """Only such a model can be written as cones."""
    command = [program, "convert", str(problem.path), "--print", "cbf"]
    return subprocess.run(command, check=False, capture_output=True).returncode == 0


def run_both(problem: Problem, program: str, flags: Sequence[str]) -> tuple[Run, Run]:
    """Our run and SCIP's."""
    with unpacked(problem) as file:
        return ours.solve(file, LIMIT, program=program, flags=flags, is_local=False), peers.scip(file, LIMIT)


def race(name: str, chosen: Sequence[Problem], solver: str, flags: Sequence[str]) -> tuple[Race, Row]:
    """Two problems at a time, a core each. The row counts the references that our bounds rule out."""
    times = Race(name, LIMIT, 1.0)
    cut_off = []
    with ProcessPoolExecutor(2) as pool:
        runs = pool.map(partial(run_both, program=ours.command_line(), flags=flags), chosen)
        for problem, (own, theirs) in zip(chosen, runs, strict=True):
            times.add(problem.name, {"optiform": problem.time_of(own), "SCIP": problem.time_of(theirs)})
            if problem.is_cut_off_by(own):
                print(f"a bound cuts off {problem.reference} on {problem.name}: {own}")
                cut_off.append(problem.name)
    work = f"MINLPLib: references that a bound of {solver} cuts off"
    return times, Row(work, "All problems", len(cut_off) / len(chosen), 0, ", ".join(cut_off) or "none")


def convex(only: Collection[str]) -> Outcome:
    """The problems that are proved convex, by `solve()`."""
    program = ours.command_line()
    chosen = [problem for problem in problems(only) if is_proved_convex(problem, program)]
    times, cut_off = race("convex-minlplib", chosen, "`solve()`", [])
    return Outcome([times.row("MINLPLib, where convexity is proved", "SCIP", peers.SCIP_VERSION, 1), cut_off], times)


def every(only: Collection[str]) -> Outcome:
    """All problems, by `Global`."""
    chosen = problems(only)
    times, cut_off = race("minlplib", chosen, "`Global`", ["--solver=global"])
    own, theirs = ({name for name, row in times.times.items() if row[solver]} for solver in ("optiform", "SCIP"))
    missed = ", ".join(sorted(theirs - own)) or "none"
    note = f"; proved {len(own)} against {len(theirs)}, of {len(chosen)}; only SCIP proves {missed}"
    own_mean, their_mean = (times.mean(solver, sorted(own & theirs)) for solver in ("optiform", "SCIP"))
    work, peer = "MINLPLib by `Global`, where both prove", f"SCIP {peers.SCIP_VERSION}"
    return Outcome([timed_row(work, peer, 0.7, own_mean, their_mean, note), cut_off], times)
