//! Presolve for a quadratic objective. A variable of a quadratic term is removed only where the
//! rows fix it. Its value then moves into the offset and the costs of its partners.

use super::postsolve::Postsolve;
use super::reduce;
use super::reducer::Reducer;
use crate::linalg::{SparseMatrix, dot};
use crate::monitor::Monitor;
use crate::problem::{LinearProblem, PrimalDual};

pub(crate) struct ReducedQuadratic {
    pub problem: LinearProblem,
    pub hessian: SparseMatrix,
    postsolve: Postsolve,
}

/// `hessian` is a lower triangle whose rows end in the diagonal. `None` if the original is to be
/// solved.
pub(crate) fn presolve_quadratic(
    problem: &LinearProblem,
    hessian: &SparseMatrix,
    monitor: &Monitor,
) -> Option<ReducedQuadratic> {
    let n = problem.columns.len();
    let mut reducer = Reducer::new(problem);
    for (i, j, _) in hessian.triplets().filter(|entry| entry.2 != 0.0) {
        reducer.is_quadratic[i] = true;
        reducer.is_quadratic[j] = true;
    }
    reduce(&mut reducer, monitor).ok()?;
    if reducer.size() >= problem.rows.len() + n {
        return None;
    }
    let (mut reduced, postsolve) = reducer.finish(problem);

    let kept = postsolve.kept_columns();
    let fixed = postsolve.point(n, &vec![0.0; reduced.columns.len()]);
    let mut slopes = vec![0.0; n];
    let mut renumbered = vec![None; n];
    hessian.add_symmetric_times(&fixed, &mut slopes);
    reduced.offset += 0.5 * dot(&slopes, &fixed);
    let mut smaller = SparseMatrix::with_columns(kept.len());
    for (new, &old) in kept.iter().enumerate() {
        renumbered[old] = Some(new);
        reduced.cost[new] += slopes[old];
        smaller.push_row(
            hessian
                .row(old)
                .filter_map(|(j, value)| Some((renumbered[j]?, value))),
        );
    }
    Some(ReducedQuadratic {
        problem: reduced,
        hessian: smaller,
        postsolve,
    })
}

impl ReducedQuadratic {
    pub fn restricted(&self, point: &PrimalDual) -> PrimalDual {
        let pick = |kept: &[usize], values: &[f64]| kept.iter().map(|&k| values[k]).collect();
        PrimalDual {
            x: pick(self.postsolve.kept_columns(), &point.x),
            duals: pick(self.postsolve.kept_rows(), &point.duals),
        }
    }

    /// The point is a solution of the linear program whose costs are the gradient there, and is
    /// undone as one.
    pub fn restored(
        &self,
        original: &LinearProblem,
        hessian: &SparseMatrix,
        point: &PrimalDual,
    ) -> PrimalDual {
        let n = original.columns.len();

        let mut reduced_costs = self.problem.reduced_costs(&point.duals);
        let mut slopes = vec![0.0; n];
        self.hessian
            .add_symmetric_times(&point.x, &mut reduced_costs);
        hessian.add_symmetric_times(&self.postsolve.point(n, &point.x), &mut slopes);
        self.postsolve
            .undo_without_basis(original, point, &reduced_costs, &slopes)
    }
}
