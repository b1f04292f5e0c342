"""Solves the relaxation of a gzipped MPS file with PDLP, and prints the result as JSON."""

import gzip
import json
import sys
import tempfile
import time
from pathlib import Path

from ortools.pdlp import solve_log_pb2, solvers_pb2
from ortools.pdlp.python import pdlp


def main(problem: str, limit: str, accuracy: str) -> None:
    """The objective is null unless PDLP has reached the accuracy."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "problem.mps"
        plain.write_bytes(gzip.decompress(Path(problem).read_bytes()))
        program = pdlp.read_quadratic_program_or_die(str(plain))
    parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=1)
    criteria = parameters.termination_criteria
    criteria.time_sec_limit = float(limit)
    criteria.simple_optimality_criteria.eps_optimal_relative = float(accuracy)
    criteria.simple_optimality_criteria.eps_optimal_absolute = float(accuracy)
    started = time.perf_counter()
    result = pdlp.primal_dual_hybrid_gradient(program, parameters)
    seconds = time.perf_counter() - started
    value = program.objective_scaling_factor * (
        float(program.objective_vector @ result.primal_solution) + program.objective_offset
    )
    is_optimal = result.solve_log.termination_reason == solve_log_pb2.TERMINATION_REASON_OPTIMAL
    print(json.dumps({"seconds": seconds, "objective": value if is_optimal else None}))


if __name__ == "__main__":
    main(*sys.argv[1:])
