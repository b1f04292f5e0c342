//! An iterate of the active-set method.

use crate::eval::Evaluation;
use crate::linalg::{SparseMatrix, all_finite};

/// The objective is the one to minimize. A multiplier is positive at an upper limit.
#[derive(Clone)]
pub(crate) struct Point {
    /// By line: the variables, and then the rows.
    pub values: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub objective: f64,
    pub gradient: Vec<f64>,
}

impl Point {
    pub fn new(variables: usize, rows: usize) -> Self {
        Self {
            values: vec![0.0; variables + rows],
            multipliers: vec![0.0; variables + rows],
            objective: 0.0,
            gradient: vec![0.0; variables],
        }
    }

    pub fn x(&self) -> &[f64] {
        &self.values[..self.gradient.len()]
    }

    pub fn rows(&self) -> &[f64] {
        &self.values[self.gradient.len()..]
    }

    pub fn row_multipliers(&self) -> &[f64] {
        &self.multipliers[self.gradient.len()..]
    }

    /// The change in the user's objective per unit of each row's limit.
    pub fn duals(&self, sign: f64) -> impl Iterator<Item = f64> {
        self.row_multipliers()
            .iter()
            .map(move |multiplier| -sign * multiplier + 0.0)
    }

    /// Finds the objective, its gradient and the rows, and leaves the Jacobian in the evaluation.
    /// Returns whether they are defined.
    pub(super) fn evaluate(&mut self, evaluation: &mut Evaluation) -> bool {
        let (x, rows) = self.values.split_at_mut(self.gradient.len());
        let sign = evaluation.linear.sign();
        self.objective = sign * evaluation.linearize(x, &mut self.gradient, rows);
        for slope in &mut self.gradient {
            *slope *= sign;
        }
        self.objective.is_finite()
            && all_finite(&self.gradient)
            && all_finite(rows)
            && all_finite(&evaluation.last_jacobian().values)
    }

    /// The multiplier of a bound is the slope that the rows leave, if that pushes against it.
    pub fn start_from(&mut self, evaluation: &mut Evaluation, x: &[f64], duals: &[f64]) -> bool {
        let problem = evaluation.linear;
        for (j, bounds) in problem.columns.iter().enumerate() {
            self.values[j] = bounds.nearest(x.get(j).copied().unwrap_or(0.0));
        }
        let is_defined = self.evaluate(evaluation);
        let (of_bounds, of_rows) = self.multipliers.split_at_mut(self.gradient.len());
        for (i, multiplier) in of_rows.iter_mut().enumerate() {
            *multiplier = -problem.sign() * duals.get(i).copied().unwrap_or(0.0);
        }
        of_bounds.copy_from_slice(&self.gradient);
        evaluation
            .last_jacobian()
            .add_transposed_times(of_rows, 1.0, of_bounds);
        for (multiplier, bounds) in of_bounds.iter_mut().zip(&problem.columns) {
            *multiplier = if bounds.cheapest(*multiplier).is_finite() {
                -*multiplier
            } else {
                0.0
            };
        }
        is_defined
    }

    /// Goes to this share of the way from one point to another, and evaluates there.
    pub(super) fn move_between(
        &mut self,
        evaluation: &mut Evaluation,
        from: &Self,
        to: &Self,
        share: f64,
    ) -> bool {
        let between = |into: &mut [f64], from: &[f64], to: &[f64]| {
            for ((value, from), to) in into.iter_mut().zip(from).zip(to) {
                *value = if share == 1.0 {
                    *to
                } else {
                    from + share * (to - from)
                };
            }
        };
        between(&mut self.values, from.x(), to.x());
        between(&mut self.multipliers, &from.multipliers, &to.multipliers);
        self.evaluate(evaluation)
    }

    pub(super) fn lagrangian_gradient(&self, jacobian: &SparseMatrix, slopes: &mut [f64]) {
        for ((slope, gradient), multiplier) in
            slopes.iter_mut().zip(&self.gradient).zip(&self.multipliers)
        {
            *slope = gradient + multiplier;
        }
        jacobian.add_transposed_times(self.row_multipliers(), 1.0, slopes);
    }
}
