"""Large linear programs from a fixed seed."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Program:
    """Minimize `cost` over `x >= lower`, with `matrix x` between the two ends of `rows`."""

    cost: Vector
    matrix: sparse.sparray
    rows: tuple[Vector, Vector]
    lower: Vector | float = 0.0

    def write(self, path: Path) -> int:
        """Writes an MPS file, and returns the number of nonzeros."""
        highs, matrix, count = highspy.Highs(), sparse.csr_array(self.matrix), len(self.cost)
        matrix.eliminate_zeros()
        highs.setOptionValue("output_flag", False)
        highs.addVars(count, np.zeros(count) + self.lower, np.full(count, np.inf))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), self.cost)
        highs.addRows(matrix.shape[0], *self.rows, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        highs.writeModel(str(path))
        return int(matrix.nnz)


def transport(size: int = 700) -> Program:
    """Plants and markets at random places, with the distance as the cost."""
    rng = np.random.default_rng(1)
    cost = np.linalg.norm(rng.random((size, 1, 2)) - rng.random((1, size, 2)), axis=2).ravel()
    ones, unit, free = np.ones((1, size)), sparse.eye_array(size), np.full(size, np.inf)
    supply, demand = rng.uniform(60, 150, size), rng.uniform(50, 150, size)
    matrix = sparse.vstack([sparse.kron(unit, ones), sparse.kron(ones, unit)])
    return Program(cost, matrix, (np.r_[-free, demand], np.r_[supply, free]))


def flows(side: int = 16, goods: int = 40) -> Program:
    """Each good goes from one node of a grid to five others. Arcs are shared, and more capacity can be bought."""
    rng = np.random.default_rng(2)
    step, unit = sparse.eye_array(side, side - 1) - sparse.eye_array(side, side - 1, k=-1), sparse.eye_array(side)
    edges = sparse.hstack([sparse.kron(unit, step), sparse.kron(step, unit)])
    arcs, balance = sparse.hstack([edges, -edges]), np.zeros((goods, side * side))
    for row in balance:
        source, *sinks = rng.choice(len(row), 6, replace=False)
        row[sinks] = -rng.integers(2, 10, 5)
        row[source] = -row.sum()
    count = arcs.shape[1]
    shared = [sparse.kron(np.ones((1, goods)), sparse.eye_array(count)), -sparse.eye_array(count)]
    matrix = sparse.block_array([[sparse.kron(sparse.eye_array(goods), arcs), None], shared])
    cost = np.r_[np.tile(rng.uniform(1, 3, count), goods) * rng.uniform(0.9, 1.1, count * goods), np.full(count, 20.0)]
    rows = np.r_[balance.ravel(), np.full(count, -np.inf)], np.r_[balance.ravel(), rng.uniform(8, 25, count)]
    return Program(cost, matrix, rows)


def production(products: int = 400, periods: int = 104, machines: int = 30) -> Program:
    """Make or store each product to meet a seasonal demand, on shared machines with overtime."""
    rng = np.random.default_rng(3)
    season = 1 + 0.5 * np.sin(np.arange(periods)[:, None] * np.pi / 26 + rng.uniform(0, 2, products))
    demand, hours = season * rng.uniform(5, 15, (periods, products)), np.zeros((machines, products))
    for column in hours.T:
        column[rng.choice(machines, 3, replace=False)] = rng.uniform(0.5, 2, 3)
    carry = sparse.kron(sparse.eye_array(periods, k=-1) - sparse.eye_array(periods), sparse.eye_array(products))
    load = [sparse.kron(sparse.eye_array(periods), hours), None, -sparse.eye_array(periods * machines)]
    matrix = sparse.block_array([[sparse.eye_array(demand.size), carry, None], load])
    capacity = np.tile(1.05 * hours @ demand.mean(axis=0), periods)
    cost = np.r_[
        rng.uniform(9, 11, demand.size), np.tile(rng.uniform(0.2, 1, products), periods), np.full(capacity.size, 15.0)
    ]
    return Program(
        cost, matrix, (np.r_[demand.ravel(), np.full(capacity.size, -np.inf)], np.r_[demand.ravel(), capacity])
    )


def fit(samples: int = 10_000, features: int = 40) -> Program:
    """Least absolute deviations, with dense features and heavy-tailed noise."""
    rng = np.random.default_rng(4)
    design, unit = rng.normal(size=(samples, features)), sparse.eye_array(samples)
    observed = design @ rng.normal(size=features) + rng.standard_t(2, samples)
    cost, lower = (
        np.r_[np.zeros(features), np.ones(2 * samples)],
        np.r_[np.full(features, -np.inf), np.zeros(2 * samples)],
    )
    return Program(cost, sparse.hstack([design, unit, -unit]), (observed, observed), lower)


GENERATORS: dict[str, Callable[[], Program]] = {
    "transport": transport,
    "multi-commodity flow": flows,
    "production planning": production,
    "L1 fit": fit,
}
