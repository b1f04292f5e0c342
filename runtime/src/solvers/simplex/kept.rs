//! A run of the simplex method that goes on after the costs and limits of its problem change. It
//! keeps its scaling, its factors and its edge weights.

use super::{Care, Simplex, SimplexRun};
use crate::linalg::SparseMatrix;
use crate::monitor::Monitor;
use crate::problem::{Basis, LinearOutcome, LinearProblem};

pub(crate) struct KeptRun {
    run: SimplexRun,
    /// Those of the last problem, unscaled.
    matrix: SparseMatrix,
    cost: Vec<f64>,
    has_factors: bool,
}

impl KeptRun {
    pub fn new(problem: &LinearProblem, start: Option<&Basis>) -> Self {
        Self {
            run: Simplex::default().begin(problem, start, Care::Normal),
            matrix: problem.matrix.clone(),
            cost: problem.cost.clone(),
            has_factors: false,
        }
    }

    /// Whether it can solve this problem, which has the same sense.
    pub fn fits(&self, problem: &LinearProblem) -> bool {
        self.matrix == problem.matrix && self.cost.len() == problem.cost.len()
    }

    pub fn solve(&mut self, problem: &LinearProblem, monitor: &mut Monitor) -> LinearOutcome {
        let SimplexRun { scaling, engine } = &mut self.run;
        if self.cost != problem.cost {
            self.cost.clone_from(&problem.cost);
            scaling.follow_costs(problem);
        }
        engine.state.revise(problem, scaling);
        let mut outcome = if std::mem::replace(&mut self.has_factors, true) {
            engine.resume(monitor)
        } else {
            engine.solve(monitor)
        };
        scaling.undo(&mut outcome);
        outcome
    }
}
