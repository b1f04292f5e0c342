//! Joins the interior-point method to models.

use super::checked::{Checked, Checker, Proof};
use super::job::{Job, Method, Watch};
use super::linear;
use super::linear_result::conclude;
use super::nonlinear;
use crate::linalg::SparseMatrix;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::problem::{Conclusion, LinearProblem};
use crate::solvers::{InteriorPoint, Simplex};

impl Checker<'_> {
    pub fn interior(
        self,
        solver: &InteriorPoint,
        problem: &LinearProblem,
        monitor: &mut Monitor,
    ) -> Checked {
        let outcome = solver.find_vertex(problem, monitor);
        let has_vertex = outcome.conclusion == Conclusion::Optimal;
        match self.check(problem, outcome) {
            // Crossover ends in simplex pivots, and these take a few more with tighter tolerances.
            checked @ Checked {
                proof: Proof::Failed(_),
                ..
            } if has_vertex => self.polish(&Simplex::default(), problem, checked, monitor),
            Checked {
                proof: Proof::Failed(_),
                ..
            } => self.check(
                problem,
                solver.diagnose(problem, &SparseMatrix::default(), monitor),
            ),
            checked => checked,
        }
    }
}

impl Method for InteriorPoint {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        if !(job.model.is_linear() && self.crossover) {
            return nonlinear::by_interior_point(self, job, monitor);
        }
        let checked = linear::checker(job, "`InteriorPoint`")?.interior(self, job.problem, monitor);
        conclude(job, job.names, job.problem, checked, monitor)
    }
}
