//! A quadratic objective as terms of the graph, and as a matrix.

use super::Graph;
use super::builtin::PRODUCT_FORMULA;
use super::evaluate::{Evaluation, Weights};
use super::group::{Group, Target};
use super::kernel::{Kernel, Shape, Source};
use super::pattern::Body;
use crate::linalg::{CompensatedSum, SparseMatrix};
use crate::problem::LinearProblem;

pub(super) static PAIR: Kernel = Kernel {
    inputs: &[Source::Variable; 2],
    parameters: 1,
    shape: Shape::Quadratic,
    pairs: &[(1, 0)],
    roots: &[],
    formula: PRODUCT_FORMULA,
    value: |block| block.map(|[a, b], [s]| [s * a * b]),
    gradient: |block| block.map(|[a, b], [s]| [s * a * b, s * b, s * a]),
    hessian: |block| block.map(|[_, _], [s]| [s]),
    residuals: |_| {},
};

impl Group {
    /// Whether its terms are those that `add_product` adds.
    pub fn is_products(&self) -> bool {
        matches!(self.kernel.body, Body::Compiled(kernel) if std::ptr::eq(kernel, &PAIR))
    }
}

impl Graph {
    /// Adds `coefficient * x[i] * x[j]` to the objective.
    pub fn add_product(&mut self, i: usize, j: usize, coefficient: f64) {
        let place = self
            .groups
            .iter()
            .rposition(Group::is_products)
            .unwrap_or_else(|| {
                self.groups
                    .push(Group::new(&PAIR, "the objective", Target::Objective));
                self.groups.len() - 1
            });
        self.groups[place].push(0, &[i, j], &[coefficient]);
    }

    /// The terms of a graph that has only such products.
    fn products(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.groups.iter().flat_map(|group| {
            (0..group.len).map(|tuple| {
                (
                    group.inputs[0].get(tuple),
                    group.inputs[1].get(tuple),
                    group.parameters[0].get(tuple),
                )
            })
        })
    }
}

impl Evaluation<'_> {
    /// The objective and its gradient. An objective that was given multiplied out, as in a file,
    /// has no squares to evaluate, and its terms cancel near a solution that is far from zero. So
    /// they are summed in twice the precision.
    pub fn accurate_gradient(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        let is_multiplied_out = matches!(&self.graph.groups[..], [group] if group.is_products() && !group.reads_slots());
        if !is_multiplied_out {
            let mut gradient = vec![0.0; x.len()];
            let value = self.gradient(x, Weights::OBJECTIVE, &mut gradient);
            return (value, gradient);
        }
        let mut value = CompensatedSum::default();
        let mut gradient = vec![CompensatedSum::default(); x.len()];
        value.add_product(self.linear.offset, 1.0);
        for (j, &cost) in self.linear.cost.iter().enumerate() {
            value.add_product(cost, x[j]);
            gradient[j].add_product(cost, 1.0);
        }
        for (i, j, coefficient) in self.graph.products() {
            gradient[i].add_product(coefficient, x[j]);
            gradient[j].add_product(coefficient, x[i]);
            let rounded = coefficient * x[i];
            value.add_product(rounded, x[j]);
            value.add_product(coefficient.mul_add(x[i], -rounded), x[j]);
        }
        let slopes = gradient.into_iter().map(|slope| slope.total().value);
        (value.total().value, slopes.collect())
    }

    /// The linear program at zero, and the lower triangle of the objective's Hessian there.
    pub fn quadratic_form(&mut self) -> (LinearProblem, SparseMatrix) {
        let zero = vec![0.0; self.linear.columns.len()];
        let mut linear = self.linear.clone();
        linear.offset = self.gradient(&zero, Weights::OBJECTIVE, &mut linear.cost);
        (linear, self.hessian(&zero, Weights::OBJECTIVE).clone())
    }
}
