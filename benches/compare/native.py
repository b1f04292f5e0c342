"""The comparisons with other Rust crates, which the Rust benchmarks make themselves."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Collection
from pathlib import Path

import ours
from results import Outcome, Row, duration, timed_row

ROWS: list[tuple[str, str, str, float | None]] = [
    ("lbfgs", "L-BFGS, a million variables", "argmin 0.11", 0.33),
    ("nist", "NIST's 27 fits from both starts", "levenberg-marquardt 0.15", None),
    ("model_building", "Building a million-variable LP", "good_lp 1.16", 0.2),
    ("model_building", "Building the same LP", "Filling its arrays by hand", None),
    ("model_building", "Build and solve of a 10 x 10 LP", "good_lp 1.16 with microlp", 0.5),
    ("planning", "A million arcs with `_`", "Lists of neighbours, made beforehand", 2),
    ("planning", "The same, against numbered arcs", "Making lists of arc numbers, and using them", 2),
    ("planning", "10,000 blocks of 24 hours", "The same model written flat", 1.5),
    ("planning", "10,000 blocks of 4 hours", "The same model written flat", 1.5),
    ("shapes", "One of 100,000 binaries", "optiform at 10,000", 15),
    ("shapes", "The least maximum of 100,000 terms", "optiform at 10,000", 15),
    ("shapes", "A knapsack of 100,000 items", "optiform at 10,000", 15),
    ("shapes", "An infeasible chain of 100,000 steps", "optiform at 10,000", 15),
    ("solving_again", "Solving again with changed data", "optiform from scratch", None),
    ("growth", "Building at ten times the size", "optiform at 300,000 variables", 12),
    ("growth", "Derivatives at ten times the size", "optiform at 3 million variables", 12),
]

NOTES = {"Build and solve of a 10 x 10 LP": ", for 100 such programs"}

NONZERO_BYTES = 12
FIVE_VECTOR_BYTES = 40

OUR_PROGRAM = """
fn main() -> Result<(), optiform::Error> {
    let plan = optiform::model! {
        var chairs, tables >= 0;
        maximize 4 * chairs + 2 * tables;
        wood: 3 * chairs + 2 * tables <= 600;
        labour: 4 * chairs + tables <= 400;
    }
    .solve()?;
    println!("{} chairs earn {}\\n{plan}", plan.chairs, plan.objective());
    Ok(())
}
"""
PEER_PROGRAM = """
use good_lp::{Solution, SolverModel, constraint, default_solver, variables};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    variables! { problem: chairs >= 0; tables >= 0; }
    let plan = problem.maximise(4 * chairs + 2 * tables).using(default_solver)
        .with(constraint!(3 * chairs + 2 * tables <= 600)).with(constraint!(4 * chairs + tables <= 400)).solve()?;
    println!("{} chairs", plan.value(chairs));
    Ok(())
}
"""
PEER_CRATE = 'good_lp = { version = "1.16", default-features = false, features = ["clarabel"] }'


def crates(only: Collection[str]) -> Outcome:
    """A benchmark prints our time and the peer's, and perhaps our memory and the peer's."""
    wanted = [row for row in ROWS if not only or row[0] in only]
    output, rows = {name: ours.bench(name) for name in dict.fromkeys(row[0] for row in wanted)}, []
    for name, work, peer, target in wanted:
        own, theirs, *memory = output[name][work]
        note = f"; memory {memory[0] / memory[1]:.1f}x" if memory else NOTES.get(work, "")
        rows.append(timed_row(work, peer, target, own, theirs, note))
    return Outcome(rows)


def sizes(_: Collection[str]) -> Outcome:
    """Memory at its peak against the least that could hold the problem, and the time of a proof with `lazy` rows."""
    per_nonzero = ours.bench("model_building")["Bytes per nonzero"][0]
    per_variable = ours.bench("memory")["Bytes per variable"][0]
    median, slowest = ours.bench("tour")["Seconds"]
    return Outcome(
        [
            Row(
                "Memory for building a transport model",
                "A value and an index per nonzero",
                per_nonzero / NONZERO_BYTES,
                None,
                f"{per_nonzero:.0f} bytes per nonzero against {NONZERO_BYTES}",
            ),
            Row(
                "Memory for conjugate gradients, ten million variables",
                "The method's five vectors",
                per_variable / FIVE_VECTOR_BYTES,
                None,
                f"{per_variable:.0f} bytes per variable against {FIVE_VECTOR_BYTES}",
            ),
            Row(
                "Proving the shortest tour of 100 random cities",
                "One second",
                median,
                None,
                f"{duration(median)} is the median of nine, and the slowest takes {duration(slowest)}",
            ),
        ]
    )


def cargo(folder: Path, program: str, *arguments: str) -> float:
    """The time of a command, on a crate with this program."""
    (folder / "src" / "main.rs").write_text(program)
    started = time.perf_counter()
    subprocess.run(["cargo", *arguments, "--quiet", "--target-dir", "target"], cwd=folder, check=True)
    return time.perf_counter() - started


def new_crate(folder: Path, dependency: str) -> Path:
    """A crate whose dependencies are already downloaded."""
    (folder / "src").mkdir(parents=True)
    (folder / "src" / "main.rs").touch()
    (folder / "Cargo.toml").write_text(f'[package]\nname = "trial"\nedition = "2024"\n[dependencies]\n{dependency}\n')
    subprocess.run(["cargo", "fetch", "--quiet"], cwd=folder, check=True)
    return folder


def long_model(statements: int) -> str:
    """A program whose model has this many statements: scalars, families, and their constraints."""
    block = """var a{k} >= 0; var x{k}[i in 0..n] >= 0, <= w[i]; cap{k}: 3 * a{k} + 2 * x{k}[0] <= {k};
        sum(w[i] * x{k}[i] for i in 0..n) >= a{k}; step{k}[i in 1..n]: x{k}[i] - x{k}[i - 1] <= w[i];"""
    body = "".join(block.format(k=k) for k in range(statements // 5))
    return f"fn main() {{ let (n, w) = (3_usize, [1.0; 3]); let _ = (n, w, optiform::model! {{ var z; {body} }}.solve()); }}"


def processor_time(folder: Path, program: str) -> float:
    """What a release build takes of all cores together."""
    before = os.times()
    cargo(folder, program, "build", "--release")
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def rebuild_time(_: Collection[str]) -> Outcome:
    """Release builds after an edit to the objective, of two examples and of a program with two variables."""
    source = ours.ROOT / "examples" / "supply_chain"
    programs = [(source / "main.rs").read_text(), (source.parent / "predator_prey.rs").read_text(), OUR_PROGRAM]
    dependencies = f"optiform = {{ path = '{ours.ROOT / 'runtime'}' }}\nanyhow = '1'\ncsv = '1'\nserde = '1'"
    with tempfile.TemporaryDirectory() as name:
        folder = new_crate(Path(name), dependencies)
        shutil.copy(source / "network.rs", folder / "src")
        cargo(folder, programs[0], "build", "--release")
        rounds = [
            [processor_time(folder, program.replace("imize ", f"imize {factor} * ")) for program in programs]
            for factor in range(2, 7)
        ]
    chain, fit, first = map(min, zip(*rounds, strict=True))
    peer = "A program with two variables"
    return Outcome(
        [
            timed_row("Release rebuild of the supply chain", peer, 2, chain, first),
            timed_row("Release rebuild of a fit through ten Runge-Kutta substeps", peer, 2, fit, first),
        ]
    )


def compile_time(_: Collection[str]) -> Outcome:
    """Clean release builds of the peer's program as a `model!`, and the check of a long model."""
    path, peer, rows = f"path = '{ours.ROOT / 'runtime'}'", "good_lp 1.16 with clarabel", []
    with tempfile.TemporaryDirectory() as name:
        theirs = cargo(new_crate(Path(name) / "peer", PEER_CRATE), PEER_PROGRAM, "build", "--release")
        for work, features, target in (
            ("for linear and integer models", "false", 2.5),
            ("with default features", "true", 4),
        ):
            folder = new_crate(Path(name) / features, f"optiform = {{ {path}, default-features = {features} }}")
            rows.append(
                timed_row(
                    f"Clean release build {work}",
                    peer,
                    target,
                    cargo(folder, OUR_PROGRAM, "build", "--release"),
                    theirs,
                )
            )
        cargo(folder, OUR_PROGRAM, "check")
        short, long = zip(
            *[[cargo(folder, long_model(size), "check") for size in (5, 200)] for _ in range(3)], strict=True
        )
    added = min(long) - min(short)
    return Outcome([*rows, Row("What 200 statements add to `cargo check`", "One second", added, 1, f"{added:.2f} s")])
