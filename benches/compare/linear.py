"""Linear programs, against HiGHS."""

import tempfile
from collections.abc import Collection
from pathlib import Path

import ours
import peers
from generated import GENERATORS
from results import Outcome, Race, Run, timed_row

LIMIT = 60.0
VERSION = peers.HIGHS_VERSION


def best(runs: Collection[Run], reference: float, tolerance: float) -> float | None:
    """The least time, if every run is right."""
    return min(run.seconds for run in runs) if all(run.is_right(reference, tolerance) for run in runs) else None


def netlib(only: Collection[str]) -> Outcome:
    """The best of three runs each, in turns."""
    race = Race("netlib", LIMIT, 0.01)
    for name, path, reference in ours.references("netlib", only):
        own, theirs = zip(*[(ours.solve(path, LIMIT), peers.highs(path, LIMIT)) for _ in range(3)], strict=True)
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
            theirs = {solver: peers.highs(path, LIMIT, solver) for solver in ("simplex", "ipm")}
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
