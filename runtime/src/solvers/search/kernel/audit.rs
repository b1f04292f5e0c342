//! Holds the relaxation, the cuts and the cutoff against the debug solution.

use super::Kernel;
use crate::problem::DebugSolution;
use crate::solvers::simplex::Relaxed;

/// Objectives agree to this share, and to as much near zero.
const SAME_OBJECTIVE: f64 = 1e-7;

fn is_below(value: f64, limit: f64) -> bool {
    value < limit - SAME_OBJECTIVE * (1.0 + value.abs())
}

impl Kernel<'_, '_> {
    pub fn audit_cutoff(&mut self) {
        let Some(solution) = &self.problem.debug_solution else {
            return;
        };
        self.domains.debug_cutoff = self.standing.cutoff();
        if is_below(solution.objective, self.standing.best()) {
            DebugSolution::require(
                solution.objective <= self.standing.cutoff(),
                "the rounding of the objective",
            );
        } else {
            self.domains.debug_cutoff = f64::NEG_INFINITY;
            self.problem.debug_solution = None;
        }
    }

    pub fn audit_relaxation(&self, relaxed: Relaxed) {
        let Some(solution) = self.domains.solution_inside() else {
            return;
        };
        let is_kept = match relaxed {
            Relaxed::Optimal(bound) => !is_below(solution.objective, bound),
            Relaxed::Infeasible | Relaxed::Cutoff => false,
            Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => true,
        };
        DebugSolution::require(is_kept, "the relaxation");
    }

    pub fn audit_cuts(&self) {
        let Some(solution) = self.domains.wanted_solution() else {
            return;
        };
        for i in self.model_rows()..self.problem.rows.len() {
            DebugSolution::require(
                solution.meets(self.problem.matrix.row(i), self.problem.rows[i]),
                "a cut",
            );
        }
    }
}
