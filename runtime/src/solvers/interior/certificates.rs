//! Why a program has no optimum.

use super::InteriorPoint;
use crate::linalg::SparseMatrix;
use crate::monitor::Monitor;
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem};
use crate::reformulate::diagnosis::{directions, elastic};

/// A least violation below this is rounding, and proves nothing.
const LEAST_VIOLATION: f64 = 1e-9;

impl InteriorPoint {
    /// The conclusion is still to be checked.
    pub(crate) fn diagnose(
        &self,
        problem: &LinearProblem,
        hessian: &SparseMatrix,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let was_quiet = std::mem::replace(&mut monitor.is_quiet, true);
        let n = problem.columns.len();
        let elastic = elastic(problem);
        let mut least = self.find_vertex(&elastic, monitor);
        let conclusion = match least.conclusion {
            Conclusion::Optimal if elastic.objective(&least.point) > LEAST_VIOLATION => {
                Conclusion::Infeasible(least.duals.clone())
            }
            Conclusion::Optimal => match self.find_vertex(&directions(problem, hessian), monitor) {
                LinearOutcome {
                    conclusion: Conclusion::Optimal,
                    point,
                    ..
                } => Conclusion::Unbounded(point),
                _ => monitor
                    .limit()
                    .map_or(Conclusion::Stalled, Conclusion::Stopped),
            },
            _ => monitor
                .limit()
                .map_or(Conclusion::Stalled, Conclusion::Stopped),
        };
        monitor.is_quiet = was_quiet;
        least.point.truncate(n);
        LinearOutcome {
            conclusion,
            basis: Basis::default(),
            ..least
        }
    }
}
