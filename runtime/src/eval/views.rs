//! A model as each kind of smooth problem.

use super::closures::DIFFERENCE_ERROR;
use super::evaluate::{Evaluation, Weights};
use super::opaque::Known;
use crate::linalg::SparseMatrix;
use crate::problem::smooth::{Objective, Penalty, Residuals};

/// The objective, negated if it is to be maximized.
pub(crate) struct Minimized<'a> {
    pub evaluation: Evaluation<'a>,
    pub quadratic: bool,
    /// `abs` terms that were taken out of the graph. The gradient is then the least subgradient.
    pub penalties: &'a [Penalty],
}

impl Minimized<'_> {
    fn weights(&self) -> Weights<'static> {
        Weights {
            objective: self.evaluation.linear.sign(),
            rows: &[],
        }
    }
}

impl Objective for Minimized<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        let penalties = self
            .penalties
            .iter()
            .zip(x)
            .map(|(penalty, x)| penalty.weight * (x - penalty.centre).abs());
        self.weights().objective * self.evaluation.objective(x) + penalties.sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let smooth =
            self.weights().objective * self.evaluation.gradient(x, self.weights(), gradient);
        smooth + Penalty::add_all(self.penalties, x, gradient)
    }

    fn hessian(&mut self, x: &[f64]) -> &SparseMatrix {
        self.evaluation.hessian(x, self.weights())
    }

    fn hessian_product(&mut self, x: &[f64], v: &[f64], product: &mut [f64]) {
        self.evaluation
            .hessian_product(x, self.weights(), v, product);
    }

    fn hessian_size(&mut self) -> usize {
        self.evaluation.hessian_size()
    }

    fn is_quadratic(&self) -> bool {
        self.quadratic
    }

    fn gradient_error(&self, value: f64) -> f64 {
        match self.evaluation.graph.known_derivatives() {
            Known::Value => DIFFERENCE_ERROR * value.abs(),
            Known::Gradient | Known::Hessian => 0.0,
        }
    }
}

/// The roots of an objective that is a sum of squares.
pub(crate) struct Squares<'a>(pub Evaluation<'a>);

impl Residuals for Squares<'_> {
    fn count(&self) -> usize {
        self.0.root_count()
    }

    fn values(&mut self, x: &[f64], residuals: &mut [f64]) {
        self.0.roots(x, residuals);
    }

    fn jacobian(&mut self, x: &[f64], residuals: &mut [f64]) -> &SparseMatrix {
        self.0.root_jacobian(x, residuals)
    }
}

/// The rows, all of which are equations, less their right-hand sides.
pub(crate) struct Equations<'a>(pub Evaluation<'a>);

impl Residuals for Equations<'_> {
    fn count(&self) -> usize {
        self.0.linear.rows.len()
    }

    fn values(&mut self, x: &[f64], residuals: &mut [f64]) {
        self.0.rows(x, residuals);
        for (r, row) in residuals.iter_mut().zip(&self.0.linear.rows) {
            *r -= row.lower;
        }
    }

    fn jacobian(&mut self, x: &[f64], residuals: &mut [f64]) -> &SparseMatrix {
        let rows = &self.0.linear.rows;
        let jacobian = self.0.jacobian(x, residuals);
        for (r, row) in residuals.iter_mut().zip(rows) {
            *r -= row.lower;
        }
        jacobian
    }
}
