//! The public collections of linear and quadratic programs.

use optiform::solvers::{InteriorPoint, Pricing, Simplex};
use optiform::{Error, LinearProgram, Status};

use crate::support::{Reference, assert_close, references};

#[track_caller]
fn assert_optimum(result: Result<optiform::Solution, Error>, reference: &Reference) {
    let solution = result.unwrap_or_else(|e| panic!("{:?}: {e}", reference.path));
    let expected = reference.objective.unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    let error = (solution.objective() - expected).abs() / expected.abs().max(1.0);
    assert!(
        error <= 1e-7,
        "{:?}: {} is not {expected}",
        reference.path,
        solution.objective()
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn netlib_matches_its_reference() {
    for reference in references("netlib") {
        assert_optimum(
            LinearProgram::read(&reference.path).unwrap().solve(),
            &reference,
        );
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn netlib_written_out_solves_with_devex_and_no_presolve() {
    for reference in references("netlib") {
        let text = LinearProgram::read(&reference.path)
            .unwrap()
            .to_mps()
            .unwrap();
        let solver = Simplex::default().pricing(Pricing::Devex).presolve(false);
        assert_optimum(
            LinearProgram::from_mps(&text).unwrap().solve_with(solver),
            &reference,
        );
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_infeasible_collection_is_proved_infeasible() {
    for Reference { path, status, .. } in references("infeasible") {
        assert_eq!(status, "infeasible");
        let result = LinearProgram::read(&path).unwrap().solve();
        assert!(
            matches!(result, Err(Error::Infeasible(_))),
            "{path:?}: {:?}",
            result.map(|s| s.objective())
        );
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_interior_point_method_solves_netlib_and_no_infeasible_problem() {
    let solve = |reference: &Reference| {
        LinearProgram::read(&reference.path)
            .unwrap()
            .solve_with(InteriorPoint::default())
    };
    for reference in &references("netlib") {
        assert_optimum(solve(reference), reference);
    }
    for reference in references("infeasible") {
        assert!(
            matches!(
                solve(&reference),
                Err(Error::Infeasible(_) | Error::NotConverged(_))
            ),
            "{:?}",
            reference.path
        );
    }
}

/// The published values have eight digits.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn maros_meszaros_matches_its_reference() {
    for Reference {
        path, objective, ..
    } in references("maros")
    {
        let best = LinearProgram::read(&path)
            .unwrap()
            .solve()
            .unwrap_or_else(|error| panic!("{path:?}: {error}"));
        assert_close!([best.objective()], [objective.unwrap()], 1e-6);
    }
}
