"""Integer programs, against HiGHS and SCIP, on two threads, and with their lines permuted."""

import tempfile
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

import highspy
import numpy as np
import ours
import pairs
import peers
from results import Outcome, Race, Row, Run
from scipy import sparse

LIMIT = 60.0

TOLERANCE = 2e-4
"""Twice the default gap, since the references are rounded."""

HARD_SECONDS = 2.0
"""An integer program counts as hard if one thread needs this long."""

Problem = tuple[str, Path, float]


def seconds(name: str, who: str, run: Run, reference: float) -> float | None:
    """The time, if the run is right. A wrong claim is shown."""
    if run.is_right(reference, TOLERANCE):
        return run.seconds
    if run.objective is not None or run.is_infeasible:
        print(f"WRONG: {who} gives {run.objective} for {name}, against {reference}", flush=True)
    return None


def race(title: str, problems: Sequence[Problem], solvers: Collection[str]) -> Race:
    """One run each."""
    program = ours.command_line()
    jobs: dict[str, dict[str, pairs.Job]] = {}
    for name, path, _ in problems:
        known: dict[str, pairs.Job] = {
            "optiform": partial(ours.solve, path, LIMIT, program=program),
            "HiGHS": partial(peers.highs, path, LIMIT),
            "SCIP": partial(peers.scip, path, LIMIT),
        }
        jobs[name] = {who: known[who] for who in solvers}
    result = Race(title, LIMIT, 1.0)
    for (name, runs), (*_, reference) in zip(pairs.run(jobs), problems, strict=True):
        result.add(name, {who: seconds(name, who, run, reference) for who, run in runs.items()})
    return result


def on_two_threads(title: str, problems: Sequence[Problem], earlier: Race) -> list[Row]:
    """The problems that were hard in the earlier race, each alone on the machine."""
    threads = Race("threads", LIMIT, 1.0)
    for name, path, reference in problems:
        if (earlier.times[name]["optiform"] or 0.0) >= HARD_SECONDS:
            one, two = (seconds(name, "optiform", ours.solve(path, LIMIT, count), reference) for count in (1, 2))
            threads.add(name, {"optiform": two, "optiform on one thread": one})
    return [threads.row(title, "optiform on one thread", "", 0.65)] if threads.times else []


def miplib(only: Collection[str]) -> Outcome:
    """The classic test set."""
    problems = ours.references("miplib3", only)
    result = race("miplib3", problems, ("optiform", "HiGHS"))
    rows = [result.row("MIPLIB 3 at 60 s", "HiGHS", peers.HIGHS_VERSION, 0.45), *worst_case("MIPLIB 3", result)]
    return Outcome(rows + on_two_threads("Hard MIPLIB 3 problems, two threads", problems, result), result)


def worst_case(title: str, result: Race) -> list[Row]:
    """Our time less a second, over that of HiGHS, on the five problems where that is largest."""
    ratios = [
        (((times["optiform"] or LIMIT) - 1.0) / theirs, name, "" if times["optiform"] else " or more")
        for name, times in result.times.items()
        if (theirs := times["HiGHS"])
    ]
    worst = sorted(ratios, reverse=True)[:5]
    detail = ", ".join(f"{name} {ratio:.1f}x{more}" for ratio, name, more in worst)
    peer = f"HiGHS {peers.HIGHS_VERSION}"
    return [Row(f"{title}: the worst case, less a second", peer, max(worst[0][0], 0.0), 3.0, detail)] if worst else []


def write_permuted(problem: Path, seed: int, to: Path) -> Path:
    """Shuffles the rows and the columns."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(problem))
    program, random = highs.getLp(), np.random.default_rng(seed)
    rows, columns = random.permutation(program.num_row_), random.permutation(program.num_col_)
    stored = program.a_matrix_
    matrix = sparse.csc_matrix((stored.value_, stored.index_, stored.start_), (len(rows), len(columns)))
    matrix = matrix[rows][:, columns].tocsc()
    stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
    for fields, order in (("col_cost_ col_lower_ col_upper_ integrality_", columns), ("row_lower_ row_upper_", rows)):
        for field in fields.split():
            values = getattr(program, field)
            setattr(program, field, [values[k] for k in order])
    program.col_names_, program.row_names_ = [], []
    highs.passModel(program)
    highs.writeModel(str(to))
    return to


def modern(only: Collection[str]) -> Outcome:
    """Applications and generated families, as they are and in two other orders."""
    sets = {"Applications": ours.references("applied", only), "Generated families": ours.references("families", only)}
    problems = [problem for members in sets.values() for problem in members]
    result = race("modern", problems, ("optiform", "HiGHS", "SCIP"))
    rows = [
        Race(title, LIMIT, 1.0, {name: result.times[name] for name, *_ in members}).row(
            title, "HiGHS", peers.HIGHS_VERSION, aim
        )
        for (title, members), aim in zip(sets.items(), (0.55, 0.35), strict=True)
        if members
    ]
    faster = f"The faster of HiGHS {peers.HIGHS_VERSION} and SCIP {peers.SCIP_VERSION}"
    against_both = Race("both", LIMIT, 1.0)
    for name, times in result.times.items():
        least = min(filter(None, (times["HiGHS"], times["SCIP"])), default=None)
        against_both.times[name] = {"optiform": times["optiform"], faster: least}
    rows += [against_both.row("Applications and families", faster, "", 0.8, losses_shown=5)]
    rows += worst_case("Applications and families", result)
    rows += on_two_threads("Hard applications and families, two threads", problems, result)
    for seed in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            shuffled = [
                (name, write_permuted(path, seed, Path(folder) / f"{name}.mps"), reference)
                for name, path, reference in problems
            ]
            permuted = race("permuted", shuffled, ("optiform",))
        for name, times in permuted.times.items():
            times["optiform in the given order"] = result.times[name]["optiform"]
        rows += [
            permuted.row(f"Applications and families, permutation {seed}", "optiform in the given order", "", None)
        ]
    return Outcome(rows, result)
