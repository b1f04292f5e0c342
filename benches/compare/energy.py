"""Large energy models: the gap that is left after a minute, their relaxations, and stopping on time."""

import statistics
from collections.abc import Collection
from functools import partial

import ours
import pairs
import peers
import released
from results import Outcome, Race, Row, duration

LIMIT = 60.0
HIGHS = f"HiGHS {peers.HIGHS_VERSION}"

ACCURACY = 1e-4
"""Of the first-order methods. It is also the gap at which a search ends."""

STOP_TIMES = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
LARGEST = 3


def gaps(only: Collection[str]) -> Outcome:
    """A run without a point or without a bound counts as a gap of one."""
    programs = released.command_lines()
    jobs: dict[str, dict[str, pairs.Job]] = {
        name: {
            **{who: partial(ours.solve, path, LIMIT, program=program) for who, program in programs.items()},
            "HiGHS": partial(peers.highs, path, LIMIT),
        }
        for name, path in ours.files("energy", only)
    }
    found = {}
    for name, runs in pairs.run(jobs):
        found[name] = {who: max(run.gap(), ACCURACY) for who, run in runs.items()}
        print(f"{name:48}", "   ".join(f"{who} {gap:.2%}" for who, gap in found[name].items()), flush=True)
        # All these models minimize.
        bound, point = runs["optiform"].bound, runs["HiGHS"].best
        if bound is not None and point is not None and bound > point + 1e-6 * abs(point):
            print(f"WRONG: optiform proves {bound} for {name}, and HiGHS has a point at {point}", flush=True)
    means = {who: statistics.mean(gap[who] for gap in found.values()) for who in (*programs, "HiGHS")}
    losses = [
        f"{name} {gap['optiform']:.2%} against {gap['HiGHS']:.2%}"
        for name, gap in found.items()
        if gap["optiform"] > gap["HiGHS"]
    ]
    worst = max(gap["optiform"] / gap["HiGHS"] for gap in found.values())

    def mean_row(who: str, peer: str, aim: float | None) -> Row:
        detail = f"{means['optiform']:.1%} against {means[who]:.1%}"
        return Row("Energy models, mean gap at 60 s", peer, means["optiform"] / means[who], aim, detail)

    detail = f"larger on {len(losses)} of {len(found)}: {', '.join(losses)}"
    return Outcome(
        [
            Row("Energy models, gap at 60 s in the worst case", HIGHS, worst, 1.0, detail),
            mean_row("HiGHS", HIGHS, None),
            mean_row("optiform at", f"optiform at {released.RELEASE}", 0.5),
        ]
    )


def relaxed(only: Collection[str]) -> Outcome:
    """The reference is the optimum that HiGHS finds."""
    program, peer = ours.command_line(), f"{HIGHS}, its better method"
    jobs: dict[str, dict[str, pairs.Job]] = {
        name: {
            "optiform": partial(ours.solve, path, LIMIT, program=program, flags=["--relax"]),
            **{solver: partial(peers.highs, path, LIMIT, solver, relax=True) for solver in ("simplex", "ipm")},
        }
        for name, path in ours.files("energy", only)
    }
    race = Race("energy-relaxed", LIMIT, 1.0)
    for name, runs in pairs.run(jobs):
        own = runs.pop("optiform")
        optima = [(run.seconds, run.objective) for run in runs.values() if run.objective is not None]
        theirs, reference = min(optima, default=(None, own.objective))
        is_right = reference is not None and own.is_right(reference, 1e-6)
        race.add(name, {"optiform": own.seconds if is_right else None, peer: theirs})
    ratios = zip(race.charged("optiform"), race.charged(peer), race.times, strict=True)
    ratio, name = max((own / theirs, name) for own, theirs, name in ratios)
    worst = Row("Energy models, relaxed, in the worst case", peer, ratio, 1.5, name)
    return Outcome([race.row("Energy models, relaxed", peer, "", 0.6), worst])


def first_order(only: Collection[str]) -> Outcome:
    """Each solver is taken at its word that it has reached the accuracy."""
    program = ours.command_line()
    flags = ["--relax", "--solver=pdhg", f"--accuracy={ACCURACY}"]
    jobs: dict[str, dict[str, pairs.Job]] = {
        name: {
            "optiform": partial(ours.solve, path, LIMIT, program=program, flags=flags),
            "PDLP": partial(peers.pdlp, path, LIMIT, ACCURACY),
        }
        for name, path in ours.files("energy", only)
    }
    race = Race("pdhg", LIMIT, 1.0)
    for name, runs in pairs.run(jobs):
        race.add(name, {who: None if run.objective is None else run.seconds for who, run in runs.items()})
    return Outcome([race.row("`Pdhg` to 1e-4 on the relaxed energy models", "PDLP", "in OR-Tools", 0.7)])


def stopping(only: Collection[str]) -> Outcome:
    """How late the largest models end at several limits. A request to cancel is noticed at the same places."""
    program = ours.command_line()
    largest = sorted(ours.files("energy", only), key=lambda problem: -problem[1].stat().st_size)[:LARGEST]
    ways = {"whole": [], "relaxed": ["--relax"], "`Pdhg`": ["--relax", "--solver=pdhg"]}
    jobs: dict[str, dict[str, pairs.Job]] = {
        f"{name}, {way}": {
            str(limit): partial(ours.solve, path, limit, program=program, flags=flags) for limit in STOP_TIMES
        }
        for name, path in largest
        for way, flags in ways.items()
    }
    delays = []
    for name, runs in pairs.run(jobs):
        delays += [(run.seconds - float(limit), f"{name}, at {limit} s") for limit, run in runs.items()]
        print(f"{name:48}", *(f"{delay:6.2f}" for delay, _ in delays[-len(runs) :]), flush=True)
    delay, where = max(delays)
    detail = f"{duration(delay)} on {where}; of {len(delays)} runs"
    return Outcome([Row("The longest delay in stopping", "One second", delay, 0.5, detail)])
