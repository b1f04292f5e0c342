"""The benchmarks against the last release, and exact proofs against the search."""

import subprocess
import tempfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ours
from generated import GENERATORS
from results import Outcome, Race, Run

LIMIT = 60.0
RELEASE = "439efe8"
AIM = 1.1

NATIVE: dict[str, list[tuple[str, ...]]] = {
    "Hock-Schittkowski": [("hock_schittkowski",)],
    "The other Rust benchmarks": [
        ("control", "2500", "25000"),
        ("derivatives",),
        ("lbfgs",),
        ("nist",),
        ("model_building",),
        ("solving_again",),
        ("growth",),
    ],
}
"""Each benchmark with its arguments, by the row that it counts in."""

TOLERANCE = 2e-4
"""Twice the default gap, since the references are rounded."""

QUICK_SECONDS = 3.0
"""A proof is tried on each problem that the search solves within this time."""


def released_sources() -> Path:
    """Unpacks the release, and returns its folder."""
    folder = ours.ROOT / "target" / "released"
    folder.mkdir(parents=True, exist_ok=True)
    sources = subprocess.run(["git", "archive", RELEASE], cwd=ours.ROOT, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x"], cwd=folder, check=True, input=sources)
    return folder


def command_lines() -> dict[str, str]:
    """The paths of our command line and of the release's."""
    released = ours.build("build", "--release", "-p", "optiform", "--features", "cli", folder=released_sources())
    return {"optiform": ours.command_line(), "optiform at": released}


def seconds(run: Run, reference: float) -> float | None:
    """The time, if the run is right."""
    return run.seconds if run.is_right(reference, TOLERANCE) else None


def miplib(only: Collection[str]) -> Outcome:
    """One run each, side by side on a core each."""
    race = Race("released", LIMIT, 1.0)
    programs = command_lines()
    for name, path, reference in ours.references("miplib3", only):
        with ThreadPoolExecutor(2) as pool:
            jobs = {who: pool.submit(ours.solve, path, LIMIT, program=program) for who, program in programs.items()}
        race.add(name, {who: seconds(job.result(), reference) for who, job in jobs.items()})
    return Outcome([race.row("MIPLIB 3 at 60 s, against the release", "optiform at", RELEASE, AIM)])


def continuous(only: Collection[str]) -> Outcome:
    """Linear and quadratic programs: the best of three runs each in turns, and one run of the large ones."""
    programs, rows = command_lines(), []
    for folder, work in (("netlib", "Netlib"), ("maros", "Maros-Meszaros")):
        race = Race(folder, LIMIT, 0.01)
        for name, path, reference in ours.references(folder, only):
            turns = [{who: ours.solve(path, LIMIT, program=it) for who, it in programs.items()} for _ in range(3)]
            fastest = {who: min((turn[who] for turn in turns), key=lambda run: run.seconds) for who in programs}
            race.add(name, {who: seconds(run, reference) for who, run in fastest.items()})
        rows += [race.row(f"{work}, against the release", "optiform at", RELEASE, AIM)] if race.times else []
    race = Race("large", LIMIT, 0.0)
    for name, generate in GENERATORS.items():
        if not only or name.split()[0] in only:
            with tempfile.TemporaryDirectory() as scratch:
                path = Path(scratch) / "problem.mps"
                generate().write(path)
                runs = {who: ours.solve(path, LIMIT, program=program) for who, program in programs.items()}
            race.add(name, {who: seconds(run, runs["optiform at"].objective or 0.0) for who, run in runs.items()})
    rows += [race.row("Large LPs, against the release", "optiform at", RELEASE, AIM)] if race.times else []
    return Outcome(rows)


def native(only: Collection[str]) -> Outcome:
    """Each Rust benchmark, by the first number of each line that the release prints: the best of three runs in turns."""
    folders, rows = {"optiform": ours.ROOT, "optiform at": released_sources()}, []
    for work, benches in NATIVE.items():
        race = Race(work, LIMIT, 0.0)
        for bench in (bench for bench in benches if not only or bench[0] in only):
            turns = [{who: ours.bench(*bench, folder=folder) for who, folder in folders.items()} for _ in range(3)]
            for label in turns[0]["optiform at"]:
                race.add(label, {who: min(turn[who][label][0] for turn in turns) for who in folders})
        rows += [race.row(f"{work}, against the release", "optiform at", RELEASE, AIM)] if race.times else []
    return Outcome(rows)


def proofs(only: Collection[str]) -> Outcome:
    """The time of a proof includes the search that gives it a start. Two proofs run at a time."""
    race = Race("proofs", LIMIT, 1.0)
    problems = [(*problem, ours.solve(problem[1], QUICK_SECONDS)) for problem in ours.references("miplib3", only)]
    quick = [problem for problem in problems if problem[3].objective is not None]
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(lambda problem: ours.solve(problem[1], LIMIT, flags=["--exact"]), quick)
        for (name, _, reference, search), proof in zip(quick, runs, strict=True):
            race.add(name, {"optiform": seconds(proof, reference), "optiform without a proof": search.seconds})
    return Outcome([race.row("Exact proofs of the quick MIPLIB 3 problems", "optiform without a proof", "", None)])
