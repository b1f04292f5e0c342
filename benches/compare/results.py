"""Timed runs, and the table rows that are made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Run:
    """One solve. Reading the file is not timed."""

    seconds: float
    objective: float | None
    """None unless the solver claims an optimum."""
    best: float | None = None
    """The objective of the best feasible point."""
    bound: float | None = None
    is_infeasible: bool = False

    def gap(self) -> float:
        """Between the best point and the bound, relative to the larger. One if either is missing."""
        if self.objective is not None or self.is_infeasible:
            return 0.0
        if self.best is None or self.bound is None:
            return 1.0
        return min(1.0, abs(self.best - self.bound) / max(abs(self.best), abs(self.bound), 1e-9))

    def is_right(self, reference: float, tolerance: float) -> bool:
        """Whether the objective is that of the reference."""
        return self.objective is not None and abs(self.objective - reference) <= tolerance * max(1.0, abs(reference))


@dataclass(frozen=True)
class Row:
    """One line of the table in the manual."""

    work: str
    peer: str
    ratio: float
    target: float | None
    detail: str


def duration(seconds: float) -> str:
    """A time to three digits."""
    unit, factor = ("s", 1.0) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * factor:.3g}'):g} {unit}"


def timed_row(work: str, peer: str, target: float | None, ours: float, theirs: float, note: str = "") -> Row:
    """A row for two times."""
    return Row(work, peer, ours / theirs, target, f"{duration(ours)} against {duration(theirs)}{note}")


@dataclass
class Race:
    """The times of several solvers on a collection. None stands for a wrong or missing answer."""

    name: str
    limit: float
    shift: float
    times: dict[str, dict[str, float | None]] = field(default_factory=dict)

    def add(self, problem: str, times: dict[str, float | None]) -> None:
        """Records one problem, and shows it."""
        self.times[problem] = times
        cells = (f"{solver} {'failed' if time is None else duration(time):>9}" for solver, time in times.items())
        print(f"{problem:12}", "   ".join(cells), flush=True)

    def charged(self, solver: str, problems: Sequence[str] | None = None) -> list[float]:
        """The times, with the limit for each failure."""
        return [self.times[problem][solver] or self.limit for problem in problems or self.times]

    def mean(self, solver: str, problems: Sequence[str] | None = None) -> float:
        """The shifted geometric mean."""
        times = self.charged(solver, problems)
        return math.exp(sum(math.log(time + self.shift) for time in times) / len(times)) - self.shift

    def row(
        self, work: str, peer: str, version: str, target: float | None, ours: str = "optiform", losses_shown: int = 3
    ) -> Row:
        """Compares the means, and names our worst losses.

        A failure counts as the time limit, so the peer's failures would flatter us, and leaving failures out would
        hide ours. The row leads with whichever of the two ratios is worse for us.
        """
        solved = [sum(times[solver] is not None for times in self.times.values()) for solver in (ours, peer)]
        own, theirs = self.mean(ours), self.mean(peer)
        ratio, detail = own / theirs, f"{duration(own)} against {duration(theirs)}"
        counts = f"solved {solved[0]} against {solved[1]}, of {len(self.times)}"
        both = [problem for problem, times in self.times.items() if times[ours] and times[peer]]
        shared_ratio = self.mean(ours, both) / self.mean(peer, both) if both else ratio
        if shared_ratio > ratio:
            detail = f"on those that both solve; {counts}; with failures at the limit {ratio:.2f}x, {detail}"
        elif shared_ratio < ratio:
            detail += f"; {counts}; {shared_ratio:.2f}x on those that both solve"
        else:
            detail += f"; {counts}"
        pairs = zip(self.charged(ours), self.charged(peer), self.times, strict=True)
        losses = sorted(((a + self.shift) / (b + self.shift), problem) for a, b, problem in pairs)
        worst = [f"{problem} {ratio:.1f}x" for ratio, problem in reversed(losses[-losses_shown:]) if ratio > 1.05]
        detail += f"; worst losses {', '.join(worst)}" if worst else ""
        return Row(work, f"{peer} {version}".strip(), max(ratio, shared_ratio), target, detail)


@dataclass(frozen=True)
class Outcome:
    """What one suite gives."""

    rows: list[Row]
    race: Race | None = None
