"""Runs optiform's command line and its Rust benchmarks, and finds the problem sets."""

import csv
import functools
import json
import os
import subprocess
from collections.abc import Collection, Sequence
from pathlib import Path

from results import Run

ROOT = Path(__file__).resolve().parents[2]


def data() -> Path:
    """The folder of problem sets."""
    if "OPTIFORM_DATA" not in os.environ:
        raise SystemExit("OPTIFORM_DATA must name the folder of problem sets")
    return Path(os.environ["OPTIFORM_DATA"])


def files(folder: str, only: Collection[str]) -> list[tuple[str, Path]]:
    """The name and file of each problem, or of those whose names begin with what is asked for."""
    named = ((path.name.removesuffix(".mps.gz"), path) for path in sorted((data() / folder).glob("*.mps.gz")))
    return [(name, path) for name, path in named if not only or name.startswith(tuple(only))]


def references(folder: str, only: Collection[str]) -> list[tuple[str, Path, float]]:
    """The name, file and optimum of each problem, or of those that are asked for."""
    with (data() / folder / "reference.csv").open(newline="") as file:
        rows = [
            (r["file"].rsplit(".", 2)[0], data() / folder / r["file"], float(r["objective"]))
            for r in csv.DictReader(file)
        ]
    return [row for row in rows if not only or row[0] in only]


def build(*arguments: str, folder: Path = ROOT) -> str:
    """Builds one executable and returns its path."""
    command = ["cargo", *arguments, "--quiet", "--message-format", "json"]
    output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    return str([m["executable"] for m in map(json.loads, output.splitlines()) if m.get("executable")][-1])


@functools.cache
def command_line() -> str:
    """The path of the command line."""
    return build("build", "--release", "-p", "optiform", "--features", "cli")


def solve(
    problem: Path,
    limit: float,
    threads: int = 1,
    program: str | None = None,
    flags: Sequence[str] = (),
    is_local: bool = True,
) -> Run:
    """The time includes the check of the answer. `is_local` says whether a local optimum will do."""
    options = ["--json", f"--threads={threads}", f"--time-limit={limit}", *flags]
    command = [program or command_line(), "solve", str(problem), *options]
    result = json.loads(subprocess.run(command, check=False, stdout=subprocess.PIPE).stdout)
    solved = ("optimal", "approximate", "locally_optimal") if is_local else ("optimal",)
    objective = result["objective"] if result["status"] in solved else None
    return Run(result["seconds"], objective, result["objective"], result.get("bound"), result["status"] == "infeasible")


def bench(name: str, *arguments: str, folder: Path = ROOT) -> dict[str, list[float]]:
    """The numbers that a Rust benchmark prints, by their labels."""
    program = build("bench", "--no-run", "--features", "peers,data", "--bench", name, folder=folder)
    output = subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout
    lines = (line.split("\t") for line in output.splitlines() if "\t" in line)
    return {label: [float(number) for number in numbers] for label, *numbers in lines}
