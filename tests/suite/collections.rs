//! The public collections of linear programs.

use optiform::solvers::{Pricing, Simplex};
use optiform::{Error, LinearProgram, Status};

use crate::support::{Reference, references};

#[track_caller]
fn assert_optimum(result: Result<optiform::Solution, Error>, reference: &Reference) {
    let (solution, expected) =
        (result.unwrap_or_else(|e| panic!("{:?}: {e}", reference.path)), reference.objective.unwrap());
    assert_eq!(solution.status(), Status::Optimal);
    let error = (solution.objective() - expected).abs() / expected.abs().max(1.0);
    assert!(error <= 1e-7, "{:?}: {} is not {expected}", reference.path, solution.objective());
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn netlib_matches_its_reference() {
    for reference in references("netlib") {
        assert_optimum(LinearProgram::read(&reference.path).unwrap().solve(), &reference);
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn netlib_written_out_solves_with_devex_and_no_presolve() {
    for reference in references("netlib") {
        let text = LinearProgram::read(&reference.path).unwrap().to_mps().unwrap();
        let solver = Simplex::default().pricing(Pricing::Devex).presolve(false);
        assert_optimum(LinearProgram::from_mps(&text).unwrap().solve_with(solver), &reference);
    }
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_infeasible_collection_is_proved_infeasible() {
    for Reference { path, status, .. } in references("infeasible") {
        assert_eq!(status, "infeasible");
        let result = LinearProgram::read(&path).unwrap().solve();
        assert!(matches!(result, Err(Error::Infeasible(_))), "{path:?}: {:?}", result.map(|s| s.objective()));
    }
}
