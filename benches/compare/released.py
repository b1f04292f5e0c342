"""Integer programs against the last release, and their exact proofs against the search."""

import subprocess
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor

import ours
from results import Outcome, Race, Run

LIMIT = 60.0
RELEASE = "439efe8"

TOLERANCE = 2e-4
"""Twice the default gap, since the references are rounded."""

QUICK_SECONDS = 3.0
"""A proof is tried on each problem that the search solves within this time."""


def released_command_line() -> str:
    """Builds the command line of the release, and returns its path."""
    folder = ours.ROOT / "target" / "released"
    folder.mkdir(parents=True, exist_ok=True)
    sources = subprocess.run(["git", "archive", RELEASE], cwd=ours.ROOT, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x"], cwd=folder, check=True, input=sources)
    return ours.build("build", "--release", "-p", "optiform", "--features", "cli", folder=folder)


def seconds(run: Run, reference: float) -> float | None:
    """The time, if the run is right."""
    return run.seconds if run.is_right(reference, TOLERANCE) else None


def miplib(only: Collection[str]) -> Outcome:
    """One run each, side by side on a core each."""
    race = Race("released", LIMIT, 1.0)
    programs = {"optiform": ours.command_line(), "optiform at": released_command_line()}
    for name, path, reference in ours.references("miplib3", only):
        with ThreadPoolExecutor(2) as pool:
            jobs = {who: pool.submit(ours.solve, path, LIMIT, program=program) for who, program in programs.items()}
        race.add(name, {who: seconds(job.result(), reference) for who, job in jobs.items()})
    return Outcome([race.row("MIPLIB 3 at 60 s, against the release", "optiform at", RELEASE, 1.1)])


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
