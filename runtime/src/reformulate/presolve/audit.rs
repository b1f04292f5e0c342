//! Holds each reduction against the debug solution.

use super::Reduction;
use super::reducer::Reducer;
use crate::problem::DebugSolution;

/// The objective of the debug solution may change by this share in a reduced problem.
const OBJECTIVE_DRIFT: f64 = 1e-6;

impl Reducer {
    pub fn audit(&self, rule: &str, result: &Reduction) {
        let Some(solution) = &self.debug_solution else {
            return;
        };
        let columns = self.columns.living();
        let meets_row = |i: usize| {
            solution.meets(
                self.grid.row(i).map(|cell| (cell.index, cell.value)),
                self.rows.interval(i).outer(),
            )
        };
        let objective = self.offset.value
            + columns
                .iter()
                .map(|&j| self.cost[j].value * solution.point[j])
                .sum::<f64>();
        let is_kept = result.is_ok()
            && columns
                .iter()
                .all(|&j| solution.is_within(j, self.columns.interval(j).outer()))
            && self.rows.living().into_iter().all(meets_row)
            && (objective - solution.objective).abs()
                <= OBJECTIVE_DRIFT * (1.0 + objective.abs()) + self.offset.error;
        DebugSolution::require(is_kept, &format!("presolve's rule for {rule}"));
    }
}
