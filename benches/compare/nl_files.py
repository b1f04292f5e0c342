"""Nonlinear programs against Ipopt's own command line, which reads the same `.nl` files."""

import gzip
import json
import os
import re
import statistics
import subprocess
import tempfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import ours
from results import Outcome, Race, Row, timed_row

LIMIT = 60


@dataclass(frozen=True)
class Solve:
    """A solve that its solver calls finished. Reading the file is not timed."""

    seconds: float
    iterations: int


def ipopt(*arguments: str) -> str:
    """What Ipopt prints, or nothing if it overruns the limit by far."""
    command = [os.environ.get("IPOPT", "ipopt"), *arguments]
    try:
        return subprocess.run(command, check=False, capture_output=True, text=True, timeout=2 * LIMIT).stdout
    except subprocess.TimeoutExpired:
        return ""


def peer() -> str:
    """Its name and version."""
    return " ".join(ipopt("-v").split()[:2])


def by_ipopt(file: Path) -> Solve | None:
    """Bounds hold exactly, as ours do. An ending that is only "acceptable" has missed the tolerance."""
    output = ipopt(str(file), "bound_relax_factor=0", f"max_wall_time={LIMIT}")
    if "EXIT: Optimal Solution Found" not in output:
        return None
    seconds = re.findall(r"Total seconds in IPOPT.*= *(\S+)", output)[-1]
    iterations = re.findall(r"Number of Iterations\.*: (\d+)", output)[-1]
    # It prints whole milliseconds.
    return Solve(max(float(seconds), 5e-4), int(iterations))


def by_optiform(file: Path) -> Solve | None:
    """The time includes the check of the answer."""
    command = [ours.command_line(), "solve", str(file), "--json", "--threads=1", f"--time-limit={LIMIT}"]
    result = json.loads(subprocess.run(command, check=False, capture_output=True).stdout)
    is_solved = result["status"].endswith(("optimal", "satisfied"))
    return Solve(result["seconds"], result["iterations"]) if is_solved else None


def cute(only: Collection[str]) -> Outcome:
    """Two problems at a time, a core each. Any checked local optimum counts."""
    packed = {path.name.removesuffix(".nl.gz"): path for path in sorted((ours.data() / "cute").glob("*.nl.gz"))}
    names = [name for name in packed if not only or name in only]
    race = Race("cute", LIMIT, 0.01)
    both: dict[str, tuple[Solve, Solve]] = {}
    ours.command_line()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:

        def run(name: str) -> tuple[Solve | None, Solve | None]:
            file = Path(folder) / f"{name}.nl"
            file.write_bytes(gzip.decompress(packed[name].read_bytes()))
            return by_optiform(file), by_ipopt(file)

        for name, (own, theirs) in zip(names, pool.map(run, names), strict=True):
            race.add(name, {"optiform": own.seconds if own else None, "Ipopt": theirs.seconds if theirs else None})
            if own and theirs:
                both[name] = (own, theirs)

    solved = [sum(times[solver] is not None for times in race.times.values()) for solver in ("optiform", "Ipopt")]
    missed = [name for name, times in race.times.items() if times["Ipopt"] and not times["optiform"]]
    note = f"; solved {solved[0]} against {solved[1]}, of {len(names)}; only Ipopt solves {', '.join(missed) or 'none'}"
    means = [race.mean(solver, list(both)) for solver in ("optiform", "Ipopt")]
    slow = {name: pair for name, pair in both.items() if pair[0].iterations > 3 * pair[1].iterations + 20}
    listed = ", ".join(f"{name} {own.iterations} against {theirs.iterations}" for name, (own, theirs) in slow.items())
    share = len(slow) / len(names)
    return Outcome(
        [
            timed_row("CUTE, where both solve", peer(), 0.3, means[0], means[1], note),
            Row("CUTE: problems with over 3x Ipopt's iterations plus 20", "All problems", share, 0.02, listed),
        ],
        race,
    )


def power_flow(only: Collection[str]) -> Outcome:
    """The example's model, which Ipopt gets as the file that we write."""
    cases = ours.references("opf", only)
    with tempfile.TemporaryDirectory() as folder:
        own = ours.bench("power_flow", folder, *(str(path) for _, path, _ in cases))
        theirs = {name: by_ipopt(Path(folder) / f"{name}.nl") for name, _, _ in cases}
    matched = sum(f"{own[name][1]:.4e}" == f"{published:.4e}" for name, _, published in cases)
    solves = {name: solve for name, solve in theirs.items() if solve}
    times = [own[name][0] / solve.seconds for name, solve in solves.items()]
    worst = max(solves, key=lambda name: own[name][2] / solves[name].iterations)
    tapes = {name: own[f"{name} derivatives"] for name, _, _ in cases}
    slowest = max(tapes, key=lambda name: tapes[name][0] / tapes[name][1])
    return Outcome(
        [
            Row(
                "Power flow, mean of the ratios",
                peer(),
                statistics.mean(times),
                0.25,
                f"at most {max(times):.2f}x; {matched} of {len(cases)} costs are the published ones",
            ),
            Row(
                "Power flow: iterations in the worst case",
                peer(),
                own[worst][2] / solves[worst].iterations,
                2,
                f"{own[worst][2]:.0f} against {solves[worst].iterations} on {worst}",
            ),
            timed_row(
                "Power flow: derivatives from tapes, in the worst case",
                "Compiled kernels",
                2.5,
                tapes[slowest][0],
                tapes[slowest][1],
                f" on {slowest}",
            ),
        ]
    )


FACTORED = [
    "aug3dqp",
    "bigbank",
    "clnlbeam",
    "core2",
    "dtoc1nb",
    "dtoc1nd",
    "gausselm",
    "minperm",
    "ncvxqp1",
    "svanberg",
]


def factorization(_: Collection[str]) -> Outcome:
    """One Newton matrix of each grid, and of ten CUTE problems of different kinds."""
    with tempfile.TemporaryDirectory() as folder:
        ours.bench("power_flow", folder, *(str(path) for _, path, _ in ours.references("opf", [])))
        files = [*Path(folder).glob("*.nl"), *(ours.data() / "cute" / f"{name}.nl.gz" for name in FACTORED)]
        lines = list(ours.bench("factorization", *map(str, files)).values())
    times = [statistics.geometric_mean(line[k] for line in lines) for k in (0, 2, 4)]
    failures = [sum(line[k] > 1e-3 for line in lines) for k in (1, 3, 5)]

    def row(name: str, k: int) -> Row:
        note = f"; inaccurate on {failures[0]} against {failures[k]}, of {len(lines)}"
        return timed_row("Factoring and solving Newton matrices", name, None, times[0], times[k], note)

    return Outcome([row("feral 0.23", 1), row("faer 0.24", 2)])
