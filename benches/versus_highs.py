"""Times a collection of MPS files in optiform and in HiGHS, one thread each.

Usage: OPTIFORM_DATA=<folder> python benches/versus_highs.py netlib|miplib3 [NAME ...]
"""

import argparse
import csv
import json
import math
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import highspy

ROOT = Path(__file__).resolve().parent.parent
TIME_LIMIT_SECONDS = 60.0


@dataclass(frozen=True)
class Collection:
    """How a collection is run and scored."""

    shift_seconds: float
    tolerance: float
    repeats: int
    side_by_side: bool
    """Long runs use one core per solver at the same time. Short ones take turns."""


COLLECTIONS = {"netlib": Collection(0.01, 1e-7, 3, False), "miplib3": Collection(1.0, 2e-4, 1, True)}


@dataclass(frozen=True)
class Run:
    """One solve. Reading the file is not timed."""

    seconds: float
    iterations: int
    objective: float | None
    has_point: bool

    def charged(self, reference: float, tolerance: float) -> float:
        """The time, or the time limit for a wrong or missing answer."""
        allowed = tolerance * max(1.0, abs(reference))
        right = self.objective is not None and abs(self.objective - reference) <= allowed
        return self.seconds if right else TIME_LIMIT_SECONDS


def build_optiform() -> Path:
    """Builds the command line and returns its path."""
    command = ["cargo", "build", "--release", "-p", "optiform", "--features", "cli", "--message-format", "json"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    return next(Path(m["executable"]) for m in map(json.loads, output.splitlines()) if m.get("executable"))


def run_optiform(program: Path, problem: Path) -> Run:
    """The time includes the check of the answer."""
    command = [str(program), "solve", str(problem), "--json", "--threads=1", f"--time-limit={TIME_LIMIT_SECONDS}"]
    result = json.loads(subprocess.run(command, check=False, stdout=subprocess.PIPE).stdout)
    objective = result["objective"] if result["status"] == "optimal" else None
    return Run(result["seconds"], result["iterations"], objective, result["objective"] is not None)


def run_highs(problem: Path) -> Run:
    """HiGHS with its default settings."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", TIME_LIMIT_SECONDS)
    highs.readModel(str(problem))
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    info = highs.getInfo()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Run(
        seconds,
        info.simplex_iteration_count,
        info.objective_function_value if optimal else None,
        info.primal_solution_status == 2,
    )


def shifted_mean(times: list[float], shift: float) -> float:
    """The geometric mean of the shifted times, less the shift."""
    return math.exp(sum(math.log(t + shift) for t in times) / len(times)) - shift


def run_both(program: Path, problem: Path, side_by_side: bool) -> tuple[Run, Run]:
    """Our run, and that of HiGHS."""
    with ThreadPoolExecutor(2 if side_by_side else 1) as pool:
        ours, theirs = pool.submit(run_optiform, program, problem), pool.submit(run_highs, problem)
        return ours.result(), theirs.result()


def main() -> None:
    """Prints one line per problem, and the ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collection", choices=COLLECTIONS)
    parser.add_argument("names", nargs="*", help="problems to run; all by default")
    arguments = parser.parse_args()
    rules, folder = COLLECTIONS[arguments.collection], Path(os.environ["OPTIFORM_DATA"]) / arguments.collection
    with (folder / "reference.csv").open(newline="") as file:
        references = {row["file"]: float(row["objective"]) for row in csv.DictReader(file)}
    program = build_optiform()

    times: tuple[list[float], list[float]] = ([], [])
    print(f"{'problem':10} {'ours s':>9} {'iterations':>10} point {'HiGHS s':>9} {'iterations':>10} point")
    for file_name, reference in references.items():
        line = file_name.split(".")[0]
        if arguments.names and line not in arguments.names:
            continue
        pairs = [run_both(program, folder / file_name, rules.side_by_side) for _ in range(rules.repeats)]
        for side, run in enumerate(pairs[0]):
            times[side].append(min(pair[side].charged(reference, rules.tolerance) for pair in pairs))
            line = f"{line:10} {min(pair[side].seconds for pair in pairs):9.4f} {run.iterations:10} {run.has_point!s:5}"
        print(line, flush=True)
    solved = [sum(t < TIME_LIMIT_SECONDS for t in side) for side in times]
    print(f"HiGHS {highspy.Highs().version()}; solved {solved[0]} against {solved[1]}, of {len(times[0])}")
    means = [shifted_mean(side, rules.shift_seconds) for side in times]
    for label, (ours, theirs) in (("total", [sum(side) for side in times]), ("shifted geometric mean", means)):
        print(f"{label}: {ours:.4f} s against {theirs:.4f} s, {ours / theirs:.2f}x")


if __name__ == "__main__":
    main()
