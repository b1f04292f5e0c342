//! Why a program has no optimum, from two linear programs that always have one.

use super::InteriorPoint;
use crate::linalg::SparseMatrix;
use crate::monitor::Monitor;
use crate::problem::{Basis, Bounds, Conclusion, Domain, LinearOutcome, LinearProblem, Sense};

/// A least violation below this is rounding, and proves nothing.
const LEAST_VIOLATION: f64 = 1e-9;

/// The least total violation of the rows. If that is not zero, its duals are a proof of
/// infeasibility.
fn elastic(problem: &LinearProblem) -> LinearProblem {
    let mut elastic = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    for &bounds in &problem.columns {
        elastic.add_column(bounds, Domain::Real);
    }
    for (i, &bounds) in problem.rows.iter().enumerate() {
        let ways = [1.0, -1.0]
            .into_iter()
            .filter(|&way| bounds.cheapest(way).is_finite());
        let stretch: Vec<_> = ways
            .map(|way| (elastic.add_column(Bounds::NONNEGATIVE, Domain::Real), way))
            .collect();
        elastic.add_row(problem.matrix.row(i).chain(stretch), bounds);
    }
    elastic.cost[problem.columns.len()..].fill(1.0);
    elastic
}

/// The best direction in a box along which the constraints go on holding and the objective does not
/// bend.
fn directions(problem: &LinearProblem, hessian: &SparseMatrix) -> LinearProblem {
    let mut rays = problem.recession_cone();
    for bounds in &mut rays.columns {
        *bounds = bounds.intersect(Bounds::new(-1.0, 1.0));
    }
    let full = hessian.mirrored();
    for j in (0..full.nrows()).filter(|&j| full.row(j).len() > 0) {
        rays.add_row(full.row(j), Bounds::fixed(0.0));
    }
    rays
}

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
