"""Runs optiform and its peers side by side, and writes the results into docs/performance.md."""

import argparse
import os

# The peers' numerical libraries read these when they are loaded.
os.environ.update({"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})


def main() -> None:
    """A run on some of a suite's problems only prints its rows."""
    import conic
    import energy
    import exchange
    import integer
    import linear
    import minlp
    import native
    import nl_files
    import nonlinear
    import quadratic
    import released
    import report
    import sessions

    suites = {
        "netlib": linear.netlib,
        "large": linear.large,
        "miplib": integer.miplib,
        "modern": integer.modern,
        "energy": energy.gaps,
        "energy-relaxed": energy.relaxed,
        "pdhg": energy.first_order,
        "stopping": energy.stopping,
        "released-miplib": released.miplib,
        "released-continuous": released.continuous,
        "released-native": released.native,
        "proofs": released.proofs,
        "maros": quadratic.maros,
        "hs": nonlinear.hock_schittkowski,
        "control": nonlinear.control,
        "derivatives": nonlinear.derivatives,
        "cute": nl_files.cute,
        "power-flow": nl_files.power_flow,
        "factorization": nl_files.factorization,
        "cblib": conic.cblib,
        "convex-minlp": minlp.convex,
        "minlp": minlp.every,
        "sessions": sessions.closed_loop,
        "exchange": exchange.both_ways,
        "crates": native.crates,
        "sizes": native.sizes,
        "compile": native.compile_time,
        "rebuild": native.rebuild_time,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(suites)}; all by default")
    parser.add_argument("--only", nargs="+", default=[], metavar="PROBLEM", help="the problems to run")
    arguments = parser.parse_args()
    for name in set(arguments.suites) - set(suites):
        parser.error(f"there is no suite {name}")
    rows = []
    for name in arguments.suites or suites:
        outcome = suites[name](arguments.only)
        rows += outcome.rows
        print(*map(report.line, outcome.rows), sep="", end="", flush=True)
        if not arguments.only:
            report.write_rows(outcome.rows)
            if outcome.race:
                report.write_profile(outcome.race)
    if not (arguments.suites or arguments.only):
        report.write_rows(rows, are_all=True)


if __name__ == "__main__":
    main()
