"""Times the Netlib collection in optiform and in HiGHS, one thread each.

Usage: OPTIFORM_DATA=<folder> python benches/netlib.py [NAME ...]
"""

import argparse
import csv
import json
import math
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import highspy

ROOT = Path(__file__).resolve().parent.parent
SHIFT_SECONDS = 0.01
TIME_LIMIT_SECONDS = 60.0
RELATIVE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Run:
    """One solve. Reading the file is not timed."""

    seconds: float
    iterations: int
    objective: float | None

    def charged(self, reference: float) -> float:
        """The time, or the time limit for a wrong or missing answer."""
        allowed = RELATIVE_TOLERANCE * max(1.0, abs(reference))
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
    return Run(result["seconds"], result["iterations"], result["objective"] if result["status"] == "optimal" else None)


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
    return Run(seconds, info.simplex_iteration_count, info.objective_function_value if optimal else None)


def shifted_mean(times: list[float]) -> float:
    """The geometric mean of the shifted times, less the shift."""
    return math.exp(sum(math.log(t + SHIFT_SECONDS) for t in times) / len(times)) - SHIFT_SECONDS


def main() -> None:
    """Prints one line per problem, and the two ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="problems to run; all by default")
    parser.add_argument("--repeats", type=int, default=3, help="the best of this many runs counts")
    arguments = parser.parse_args()
    folder = Path(os.environ["OPTIFORM_DATA"]) / "netlib"
    with (folder / "reference.csv").open(newline="") as file:
        references = {row["file"]: float(row["objective"]) for row in csv.DictReader(file)}
    program = build_optiform()

    ours: list[float] = []
    theirs: list[float] = []
    print(f"{'problem':10} {'ours ms':>10} {'HiGHS ms':>10} {'ratio':>6} {'our iter':>9} {'HiGHS iter':>10}")
    for file_name, reference in references.items():
        name = file_name.split(".")[0]
        if arguments.names and name not in arguments.names:
            continue
        problem = folder / file_name
        pairs = [(run_optiform(program, problem), run_highs(problem)) for _ in range(arguments.repeats)]
        ours.append(min(pair[0].charged(reference) for pair in pairs))
        theirs.append(min(pair[1].charged(reference) for pair in pairs))
        times = f"{1e3 * ours[-1]:10.2f} {1e3 * theirs[-1]:10.2f} {ours[-1] / theirs[-1]:6.2f}"
        print(f"{name:10} {times} {pairs[0][0].iterations:9} {pairs[0][1].iterations:10}", flush=True)
    print(f"HiGHS {highspy.Highs().version()}, {len(ours)} problems")
    for label, measure in (("total", math.fsum), ("shifted geometric mean", shifted_mean)):
        print(f"{label}: {measure(ours):.4f} s against {measure(theirs):.4f} s, {measure(ours) / measure(theirs):.2f}x")


if __name__ == "__main__":
    main()
