"""Runs solves two at a time, each in a process of its own."""

import multiprocessing
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor

from results import Run

Job = Callable[[], Run]


def run(jobs: Mapping[str, Mapping[str, Job]]) -> Iterator[tuple[str, dict[str, Run]]]:
    """The jobs are by problem and solver. Gives each problem's runs as soon as they are done."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        started = {name: {who: pool.submit(job) for who, job in by_solver.items()} for name, by_solver in jobs.items()}
        for name, by_solver in started.items():
            yield name, {who: job.result() for who, job in by_solver.items()}
