//! What a writer of either format is given.

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, LinearProblem, Literal, Names};
use crate::reformulate::lowering::Lowered;

pub(super) struct Output<'a> {
    pub problem: &'a LinearProblem,
    /// The lower triangle.
    pub hessian: &'a SparseMatrix,
    pub names: &'a dyn Names,
    /// By row: its limits, and the switch under which they hold, if they do not always.
    pub limits: Vec<Bounds>,
    pub switches: Vec<Option<Literal>>,
    /// The columns with a bound that the model does not declare, in order.
    newly_bounded: &'a [usize],
}

impl<'a> Output<'a> {
    pub fn new(
        problem: &'a LinearProblem,
        hessian: &'a SparseMatrix,
        lowered: &'a Lowered,
    ) -> Self {
        let mut limits = problem.rows.clone();
        let mut switches = vec![None; limits.len()];
        for indicator in &problem.indicators {
            limits[indicator.row] = indicator.limits;
            switches[indicator.row] = Some(indicator.switch);
        }
        Self {
            problem,
            hessian,
            names: lowered,
            limits,
            switches,
            newly_bounded: lowered.newly_bounded(),
        }
    }

    /// What to say above the bounds of a column, for whoever edits the file.
    pub fn comment_on_bounds(&self, column: usize) -> Option<&'static str> {
        let comment =
            "The model implies the next bound, and a big-M rests on it. After an edit, check both.";
        self.newly_bounded
            .binary_search(&column)
            .is_ok()
            .then_some(comment)
    }
}
