"""Writes the table and the performance profiles of the manual."""

import platform
import re
import subprocess
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from ours import ROOT
from results import Race, Row

PAGE = ROOT / "docs" / "performance.md"
HEAD = "| Work | Peer | Ours over the peer's | Aim | Detail |\n|---|---|---|---|---|\n"
MACHINES = "\nEach row was measured on one of these:\n\n"


def line(row: Row) -> str:
    """A ratio that misses its aim is in bold."""
    ratio = f"{row.ratio:.2g}x" if row.ratio < 0.1 else f"{row.ratio:.2f}x"
    ratio = f"**{ratio}**" if row.target is not None and row.ratio > row.target else ratio
    return (
        f"| {row.work} | {row.peer} | {ratio} | {'' if row.target is None else f'{row.target:g}x'} | {row.detail} |\n"
    )


def key(text: str) -> tuple[str, str]:
    """A line's work, and its peer without the version."""
    work, peer = text.split(" | ")[:2]
    return work, re.sub(r"[\d.]+", "", peer)


def machine() -> str:
    """The processor and the compiler."""
    info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    processor = f"{len(names)} cores of {names[0]}" if names else platform.processor()
    rust = subprocess.run(["rustc", "--version"], check=True, stdout=subprocess.PIPE, text=True).stdout.split()[1]
    return f"- {processor}, under {platform.system()}, with Rust {rust}\n"


def write_rows(rows: list[Row], are_all: bool = False) -> None:
    """Replaces these rows. Unless they are all, it keeps the others, and the machines that those come from."""
    before, rest = PAGE.read_text().split(HEAD)
    table, rest = rest.split(MACHINES)
    machines, after = rest.split("\n\n", 1)
    if are_all:
        table = machines = ""
    lines = {key(text): text for text in [*table.splitlines(keepends=True), *map(line, rows)]}
    listed = dict.fromkeys([*(f"{text}\n" for text in machines.splitlines()), machine()])
    PAGE.write_text(f"{before}{HEAD}{''.join(lines.values())}{MACHINES}{''.join(listed)}\n{after}")


def write_profile(race: Race) -> None:
    """The share of problems that each solver finishes within a factor of the fastest (Dolan and Moré 2002)."""
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": race.name})
    figure = Figure(figsize=(4.2, 2.8), layout="constrained")
    axes = figure.subplots()
    fastest = [(times, min(filter(None, times.values()), default=1.0)) for times in race.times.values()]
    ratios = {s: sorted((times[s] or 0.0) / least for times, least in fastest if times[s]) for s in fastest[0][0]}
    widest = 1.2 * max(max(values, default=1.0) for values in ratios.values())
    for solver, values in ratios.items():
        shares = [count / len(fastest) for count in (*range(len(values) + 1), len(values))]
        axes.step([1.0, *values, widest], shares, where="post", label=solver)
    axes.set(
        xscale="log",
        xlim=(1, widest),
        ylim=(0, 1.02),
        title=race.name,
        xlabel="time over the fastest",
        ylabel="share solved",
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.legend(loc="lower right")
    (PAGE.parent / "profiles").mkdir(exist_ok=True)
    figure.savefig(PAGE.parent / "profiles" / f"{race.name}.svg", metadata={"Date": None, "Creator": None})
