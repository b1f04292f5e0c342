"""Linear and integer programs, against HiGHS."""

import tempfile
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import ours
from generated import GENERATORS
from results import Outcome, Race, Run, timed_row

LIMIT = 60.0
VERSION = highspy.Highs().version()

HARD_SECONDS = 2.0
"""An integer program counts as hard if one thread needs this long."""


def run_highs(problem: Path, solver: str = "choose") -> Run:
    """HiGHS on one thread, with its default tolerances."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "time_limit": LIMIT, "solver": solver}.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(problem))
    started = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - started, highs.getInfo()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Run(seconds, info.objective_function_value if optimal else None, info.primal_solution_status == 2)


def best(runs: Collection[Run], reference: float, tolerance: float) -> float | None:
    """The least time, if every run is right."""
    return min(run.seconds for run in runs) if all(run.is_right(reference, tolerance) for run in runs) else None


def netlib(only: Collection[str]) -> Outcome:
    """The best of three runs each, in turns."""
    race = Race("netlib", LIMIT, 0.01)
    for name, path, reference in ours.references("netlib", only):
        own, theirs = zip(*[(ours.solve(path, LIMIT), run_highs(path)) for _ in range(3)], strict=True)
        race.add(name, {"optiform": best(own, reference, 1e-7), "HiGHS": best(theirs, reference, 1e-7)})
    totals = sum(race.charged("optiform")), sum(race.charged("HiGHS"))
    total = timed_row("Netlib, total", f"HiGHS {VERSION}", 0.8, *totals)
    return Outcome([race.row("Netlib, mean", "HiGHS", VERSION, 0.8), total], race)


def large(only: Collection[str]) -> Outcome:
    """Generated programs. The reference is the optimum that HiGHS finds."""
    rows = []
    for name, generate in GENERATORS.items():
        if only and name.split()[0] not in only:
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "problem.mps"
            nonzeros = generate().write(path)
            theirs = {solver: run_highs(path, solver) for solver in ("simplex", "ipm")}
            own = ours.solve(path, LIMIT)
        solver, peer = min(theirs.items(), key=lambda entry: LIMIT if entry[1].objective is None else entry[1].seconds)
        is_right = own.objective is not None and (peer.objective is None or own.is_right(peer.objective, 1e-7))
        note = f" by `{solver}`; {nonzeros:,} nonzeros"
        rows.append(
            timed_row(
                f"Large LP: {name}",
                f"HiGHS {VERSION}, its better method",
                1.0,
                own.seconds if is_right else LIMIT,
                peer.seconds,
                note,
            )
        )
        print(rows[-1], flush=True)
    return Outcome(rows)


def miplib(only: Collection[str]) -> Outcome:
    """One run each, side by side on a core each. The hard problems are then run on one and on two threads."""
    race, threads, hard = Race("miplib3", LIMIT, 1.0), Race("threads", LIMIT, 1.0), []
    ours.command_line()
    for name, path, reference in ours.references("miplib3", only):
        with ThreadPoolExecutor(2) as pool:
            own, theirs = [job.result() for job in (pool.submit(ours.solve, path, LIMIT), pool.submit(run_highs, path))]
        race.add(name, {"optiform": best([own], reference, 2e-4), "HiGHS": best([theirs], reference, 2e-4)})
        if theirs.has_point and not own.has_point:
            print("  only HiGHS has a feasible point")
        if own.objective is not None and own.seconds >= HARD_SECONDS:
            hard.append((name, path, reference))
    for name, path, reference in hard:
        one, two = (best([ours.solve(path, LIMIT, count)], reference, 2e-4) for count in (1, 2))
        threads.add(name, {"optiform": two, "optiform on one thread": one})
    rows = [race.row("MIPLIB 3 at 60 s", "HiGHS", VERSION, 1.0)]
    rows += [threads.row("Hard MIPLIB 3 problems, two threads", "optiform on one thread", "", 0.65)] if hard else []
    return Outcome(rows, race)
