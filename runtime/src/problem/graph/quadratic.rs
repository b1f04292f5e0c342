//! A quadratic objective as terms of the graph, and as a matrix.

use super::Graph;
use super::evaluate::{Evaluation, Weights};
use super::group::{Group, Target};
use super::kernel::{Kernel, Shape, Source};
use crate::linalg::SparseMatrix;
use crate::problem::LinearProblem;

const PAIR: Kernel = Kernel {
    inputs: &[Source::Variable; 2],
    parameters: 1,
    shape: Shape::Quadratic,
    pairs: &[(1, 0)],
    roots: &[],
    value: |block| block.map(|[a, b], [s]| [s * a * b]),
    gradient: |block| block.map(|[a, b], [s]| [s * a * b, s * b, s * a]),
    hessian: |block| block.map(|[_, _], [s]| [s]),
    residuals: |_| {},
};

impl Graph {
    /// Adds `coefficient * x[i] * x[j]` to the objective, in a graph that has only such terms.
    pub fn add_product(&mut self, i: usize, j: usize, coefficient: f64) {
        if self.groups.is_empty() {
            self.groups.push(Group::new(&PAIR, "the objective", Target::Objective));
        }
        self.groups[0].push(0, &[i, j], &[coefficient]);
    }
}

impl Evaluation<'_> {
    /// The linear program at zero, and the lower triangle of the objective's Hessian there.
    pub fn quadratic_form(&mut self) -> (LinearProblem, SparseMatrix) {
        let (zero, mut linear) = (vec![0.0; self.linear.columns.len()], self.linear.clone());
        linear.offset = self.gradient(&zero, Weights::OBJECTIVE, &mut linear.cost);
        (linear, self.hessian(&zero, Weights::OBJECTIVE).clone())
    }
}
