"""Other tools write random models for optiform, and read those that it writes.

The reference is SCIP's optimum of the model as built in memory, so that no file has a part in it.
"""

import json
import math
import pickle
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

import ours
import peer_files
import peers
from peer_files import SUFFIXES
from random_models import AWKWARD_NAMES, PLAIN_NAMES, Feature, Model, random_model
from results import Outcome, Row

MODELS_PER_WRITER = 100
MODELS_OF_OURS = 300
AGREEMENT = 1e-5

LOGIC = {Feature.SEMI, Feature.SETS, Feature.INDICATORS}
QUADRATIC = {Feature.QUADRATIC_OBJECTIVE, Feature.QUADRATIC_ROWS}

Result = float | str
"""An optimum, or else a status."""
Jobs = list[tuple[Model, Path]]


@dataclass
class Tally:
    """The files that went one way between optiform and a peer."""

    work: str
    peer: str
    files: int = 0
    agreed: int = 0
    skipped: int = 0
    solutions: int = 0

    def add(self, path: Path, found: Result, reference: Result) -> None:
        """Shows the file if the results differ."""
        agree = found == reference
        if isinstance(found, float) and isinstance(reference, float):
            agree = abs(found - reference) <= AGREEMENT * max(1.0, abs(reference))
        self.files += 1
        self.agreed += agree
        if not agree:
            print(f"{self.work}, {self.peer}: {path} gives {found}, not {reference}")

    def row(self) -> Row:
        """The share of the files that disagree."""
        detail = f"{self.agreed} of {self.files} optima agree"
        detail += f"; {self.skipped} more files have what the peer lacks" if self.skipped else ""
        detail += f"; {self.solutions} of its solution files pass `check`" if self.solutions else ""
        return Row(self.work, self.peer, 1 - self.agreed / self.files, 0, detail)


def run_ours(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """The command line."""
    return subprocess.run([ours.command_line(), *arguments], check=False, capture_output=True, text=True)


def read_by_us(path: Path) -> Result:
    """Without a gap. The models are convex, so a local optimum counts."""
    run = run_ours("solve", path, "--json", "--gap=1e-7", "--time-limit=20")
    if not run.stdout:
        return run.stderr.strip()
    result = json.loads(run.stdout)
    return float(result["objective"]) if result["status"].endswith("optimal") else str(result["status"])


def one_by_one(write: Callable[[Model, Path], None]) -> Callable[[Jobs], None]:
    """A writer for many models."""

    def write_all(jobs: Jobs) -> None:
        for model, stem in jobs:
            write(model, stem)

    return write_all


def write_by_ortools(jobs: Jobs) -> None:
    """In a process of its own."""
    script = Path(__file__).with_name("ortools_files.py")
    subprocess.run([peers.ortools_python(), str(script)], input=pickle.dumps(jobs), check=True)


WRITERS: dict[str, tuple[Callable[[Jobs], None], set[Feature]]] = {
    "PuLP": (one_by_one(peer_files.write_by_pulp), set()),
    "Pyomo": (one_by_one(peer_files.write_by_pyomo), {Feature.CONSTANT, Feature.SETS, *QUADRATIC}),
    "OR-Tools": (write_by_ortools, {Feature.CONSTANT}),
    "HiGHS": (one_by_one(peer_files.write_by_highs), {Feature.CONSTANT, Feature.SEMI, Feature.QUADRATIC_OBJECTIVE}),
    "SCIP": (one_by_one(peer_files.write_by_scip), set(Feature) - {Feature.SEMI}),
}


def theirs_for_us(peer: str, first_seed: int, folder: Path) -> Tally:
    """The peers do not escape keywords, so their models have plain names."""
    write, features = WRITERS[peer]
    seeds = range(first_seed, first_seed + MODELS_PER_WRITER)
    jobs = [(random_model(seed, features, PLAIN_NAMES), folder / f"{peer.lower()}-{seed}") for seed in seeds]
    write(jobs)
    tally = Tally("Files that optiform misreads", f"All that {peer} writes")
    for model, stem in jobs:
        reference = peer_files.optimum_in_scip(peer_files.in_scip(model))
        for path in (stem.with_suffix(suffix) for suffix in SUFFIXES):
            tally.add(path, read_by_us(path), reference)
    return tally


def as_mps(model: Model) -> str:
    """Hands a model to optiform, with its names as they are."""
    names = [v.name for v in model.variables]
    rows = [(f"r{i}", row) for i, row in enumerate(model.constraints)]
    lines = ["NAME", f"OBJSENSE {'MAX' if model.maximizes else 'MIN'}", "ROWS", " N goal"]
    lines += [f" {'L' if math.isfinite(row.upper) else 'G'} {name}" for name, row in rows]
    lines += ["COLUMNS", *(f" {v.name} goal {v.cost}" for v in model.variables)]
    lines += [f" {names[j]} {name} {a}" for name, row in rows for j, a in row.terms.items()]
    lines += ["RHS", f" B goal {-model.constant}"]
    lines += [f" B {name} {row.upper if math.isfinite(row.upper) else row.lower}" for name, row in rows]
    lines += ["RANGES", *(f" B {name} {round(row.upper - row.lower, 6)}" for name, row in rows), "BOUNDS"]
    for v in model.variables:
        lines += [f" {'LI' if v.is_integer else 'LO'} B {v.name} {v.lower}"]
        lines += [f" {('SI' if v.is_integer else 'SC') if v.is_semi else 'UP'} B {v.name} {v.upper}"]
    for order, members in model.sets:
        lines += ["SOS", f" S{order}", *(f"    {names[j]}" for j in members)]
    for name, products in [("goal", model.products), *((name, row.products) for name, row in rows)]:
        lines += [f"QCMATRIX {name}", *(f" {names[i]} {names[j]} {a}" for i, j, a in products)]
    lines += ["INDICATORS", *(f" IF {name} {names[row.switch[0]]} {row.switch[1]}" for name, row in rows if row.switch)]
    return "\n".join([*lines, "ENDATA"])


def highs_flags(model: Model, _: str) -> list[str] | None:
    """How a model is written for HiGHS, or None if that lacks what it needs."""
    is_discrete = bool(model.features & LOGIC) or any(v.is_integer for v in model.variables)
    if Feature.QUADRATIC_ROWS in model.features or (model.products and is_discrete):
        return None
    return ["--big-m"] if model.sets else []


def glpk_flags(model: Model, suffix: str) -> list[str] | None:
    """Its MPS files have no sense."""
    return None if model.features & QUADRATIC or (model.maximizes and suffix == ".mps") else ["--big-m"]


READERS: dict[str, tuple[Callable[[Path, Path], Result], Callable[[Model, str], list[str] | None]]] = {
    "HiGHS": (peer_files.read_by_highs, highs_flags),
    "SCIP": (peer_files.read_by_scip, lambda model, _: ["--indicators"] if model.maximizes else []),
    "GLPK": (peer_files.read_by_glpk, glpk_flags),
}


def ours_for_them(folder: Path) -> list[Tally]:
    """A peer's solution file must also pass the check against the model that optiform was given."""
    tallies = {peer: Tally(f"Files that {peer} misreads", "All that optiform writes") for peer in READERS}
    for seed in range(MODELS_OF_OURS):
        model, source = random_model(seed, set(Feature), AWKWARD_NAMES), folder / f"model-{seed}.mps"
        source.write_text(as_mps(model))
        reference = peer_files.optimum_in_scip(peer_files.in_scip(model))
        for (peer, (read, flags_for)), suffix in (
            (reader, suffix) for reader in READERS.items() for suffix in SUFFIXES
        ):
            tally, flags = tallies[peer], flags_for(model, suffix)
            if flags is None:
                tally.skipped += 1
                continue
            path = folder / f"for-{peer.lower()}-{seed}{suffix}"
            solution = path.with_suffix(f"{suffix}.sol")
            found = run_ours("convert", source, path, *flags).stderr or read(path, solution)
            if solution.exists():
                check = run_ours("check", source, "--solution", solution, f"--tolerance={AGREEMENT}")
                found = check.stdout + check.stderr if check.returncode else found
                tally.solutions += not check.returncode
            tally.add(path, found, reference)
    return list(tallies.values())


def both_ways(only: Collection[str]) -> Outcome:
    """`only` names the writers to run, of which optiform is one. The files stay if any disagrees."""
    folder = Path(tempfile.mkdtemp(prefix="optiform-exchange-"))
    writers = [(place, peer) for place, peer in enumerate(WRITERS, start=1) if not only or peer in only]
    tallies = [theirs_for_us(peer, 1000 * place, folder) for place, peer in writers]
    if not only or "optiform" in only:
        tallies += ours_for_them(folder)
    if all(tally.agreed == tally.files for tally in tallies):
        shutil.rmtree(folder)
    return Outcome([tally.row() for tally in tallies])
