"""Nonlinear programs with integers or without convexity, against SCIP."""

import csv
import gzip
import subprocess
import tempfile
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import ours
import peers
from results import Outcome, Race, Row, Run, timed_row

LIMIT = 60
AGREEMENT = 3e-4
"""The gap of each of two solvers, and room for their tolerances on the rows."""


@dataclass(frozen=True)
class Problem:
    """One file, and the best objective that is known for it."""

    name: str
    path: Path
    is_proved: bool
    objective: float | None

    def is_convex(self) -> bool:
        """Only a model that is proved convex can be written as cones."""
        command = [ours.command_line(), "convert", str(self.path), "--print", "cbf"]
        return subprocess.run(command, check=False, capture_output=True).returncode == 0

    def agrees_with(self, run: Run) -> bool:
        """Whether the run claims an optimum that the reference does not contradict."""
        if self.is_proved and self.objective is not None:
            return run.is_right(self.objective, AGREEMENT)
        return run.objective is not None


def problems(only: Collection[str]) -> list[Problem]:
    """All of them, or those that are asked for."""
    folder = ours.data() / "minlp"
    with (folder / "reference.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    listed = (
        Problem(
            row["file"].removesuffix(".nl.gz"),
            folder / row["file"],
            row["status"] == "optimal",
            float(row["objective"]) if row["objective"] else None,
        )
        for row in rows
    )
    return [problem for problem in listed if not only or problem.name in only]


def both(problem: Problem, program: str, flags: Sequence[str]) -> tuple[Run, Run]:
    """Our run and SCIP's."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.nl"
        file.write_bytes(gzip.decompress(problem.path.read_bytes()))
        return ours.solve(file, LIMIT, program=program, flags=flags, is_local=False), peers.scip(file, LIMIT)


def runs(chosen: list[Problem], race: Race, flags: Sequence[str]) -> Iterator[tuple[Problem, Run, Run]]:
    """Two problems at a time, a core each. Each is entered in the race."""
    with ProcessPoolExecutor(2) as pool:
        futures = [pool.submit(both, problem, ours.command_line(), flags) for problem in chosen]
        for problem, future in zip(chosen, futures, strict=True):
            own, theirs = future.result()
            for solver, run in {"optiform": own, "SCIP": theirs}.items():
                if run.is_infeasible or (run.objective is not None and not problem.agrees_with(run)):
                    print(f"{solver} differs from the reference {problem.objective} on {problem.name}: {run}")
            times = {"optiform": own, "SCIP": theirs}.items()
            race.add(problem.name, {solver: run.seconds if problem.agrees_with(run) else None for solver, run in times})
            yield problem, own, theirs


def convex(only: Collection[str]) -> Outcome:
    """What `solve()` does on the problems that it proves convex."""
    race = Race("minlp-convex", LIMIT, 1.0)
    list(runs([problem for problem in problems(only) if problem.is_convex()], race, []))
    return Outcome([race.row("MINLPLib, where convexity is proved", "SCIP", peers.SCIP_VERSION, 1)])
