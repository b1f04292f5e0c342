//! Two linear programs that always have an optimum, and say why another has none.

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, Sense};

/// The least total violation of the rows. If that is not zero, its duals are a proof of
/// infeasibility.
pub(crate) fn elastic(problem: &LinearProblem) -> LinearProblem {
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
pub(crate) fn directions(problem: &LinearProblem, hessian: &SparseMatrix) -> LinearProblem {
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
