//! How far a point is from optimal, by the norms that first-order solvers go by (Applegate et al.
//! 2021).

use super::{Bounds, LinearProblem, PrimalDual};
use crate::linalg::{dot, norm};

/// Each but the objective is relative to the size of the problem's numbers.
#[derive(Clone, Copy)]
pub(crate) struct Residuals {
    pub objective: f64,
    pub primal: f64,
    pub dual: f64,
    pub gap: f64,
}

impl Residuals {
    /// The point must be within the variables' bounds.
    pub fn of(problem: &LinearProblem, x: &[f64], duals: &[f64]) -> Self {
        let sign = problem.sign();
        let mut lagrangian = Lagrangian::default();
        let mut violations = 0.0;
        let mut limits = 0.0;
        for (i, &bounds) in problem.rows.iter().enumerate() {
            let activity = problem.matrix.row_dot(i, x);
            violations += bounds.violation(activity).powi(2);
            // A far limit that is not reached must not excuse the other rows.
            limits += bounds
                .nearest(activity)
                .abs()
                .min(bounds.magnitude())
                .powi(2);
            if duals[i] != 0.0 {
                lagrangian.price(sign * duals[i], bounds.cheapest(sign * duals[i]));
            }
        }
        for (j, reduced) in problem.reduced_costs(duals).into_iter().enumerate() {
            lagrangian.price_column(sign * reduced, problem.columns[j], x[j]);
        }
        let value = dot(&problem.cost, x);
        let objective = value + problem.offset;
        let size = value.abs().min(objective.abs()).min(lagrangian.value.abs());
        Self {
            objective,
            primal: violations.sqrt() / (1.0 + limits.sqrt()),
            dual: lagrangian.unpriced.sqrt() / (1.0 + norm(&problem.cost)),
            gap: (sign * value - lagrangian.value).abs() / (1.0 + 2.0 * size),
        }
    }

    pub fn at(problem: &LinearProblem, point: &PrimalDual) -> Self {
        Self::of(problem, &point.x, &point.duals)
    }

    /// Infinite if any is not a number.
    pub fn worst(self) -> f64 {
        let all = [self.primal, self.dual, self.gap];
        if all.iter().any(|residual| residual.is_nan()) {
            return f64::INFINITY;
        }
        all.into_iter().fold(0.0, f64::max)
    }
}

/// The dual objective of the minimization, and the squares of what no bound accounts for.
#[derive(Default)]
struct Lagrangian {
    value: f64,
    unpriced: f64,
}

impl Lagrangian {
    fn price(&mut self, price: f64, bound: f64) {
        if bound.is_finite() {
            self.value += price * bound;
        } else {
            self.unpriced += price * price;
        }
    }

    /// A far bound would turn the noise in a reduced cost into a gap, so it counts as none unless
    /// the variable is near it.
    fn price_column(&mut self, reduced_cost: f64, bounds: Bounds, value: f64) {
        let bound = bounds.cheapest(reduced_cost);
        if (bound - value).abs() <= value.abs() {
            self.price(reduced_cost, bound);
        } else {
            self.price(
                reduced_cost,
                bounds.without_far_ends().cheapest(reduced_cost),
            );
        }
    }
}
