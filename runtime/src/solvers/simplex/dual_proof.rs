//! Bounds on a linear program that do not rest on the simplex method (Neumaier and Shcherbina
//! 2004).
//!
//! For any multipliers `y`, each feasible point has `c'x >= y'b + (c - A'y)'x`, where `b` holds the
//! limit of each row on the side of its multiplier. The least of the right side within the
//! variables' bounds is thus a bound, however poor the multipliers are. Without `c`, a positive
//! bound shows that there is no feasible point.

use crate::linalg::{CompensatedSum, Estimate};
use crate::problem::referee::Claim;
use crate::problem::{Bounds, LinearProblem};

/// The rows of a presolved problem may be off by this much, beside their relative error.
const ROW_ERROR: f64 = 2e-11;

/// An entry of `c - A'y`, and the magnitudes that it was summed from.
#[derive(Clone, Copy, Default)]
struct Weight {
    value: f64,
    size: f64,
}

/// The inequality `objective >= constant + weights'x`, or for a claim of infeasibility
/// `0 >= constant + weights'x`.
#[derive(Default)]
pub(crate) struct DualProof {
    claim: Claim,
    constant: Estimate,
    weights: Vec<Weight>,
    relative_error: f64,
    /// A weight of at most this share of its size has cancelled.
    cancelled: f64,
    /// The point that the multipliers belong to.
    point: Vec<f64>,
}

impl DualProof {
    /// Each multiplier must have a finite limit on its side: the lower one if it is positive.
    pub(super) fn combine(
        &mut self,
        problem: &LinearProblem,
        claim: Claim,
        multipliers: impl Iterator<Item = (usize, f64)>,
        cancelled: f64,
    ) {
        self.claim = claim;
        self.cancelled = cancelled;
        self.relative_error = problem.relative_error();
        self.weights.clear();
        let mut constant = CompensatedSum::default();
        let row_error = match claim {
            Claim::Bound => {
                self.weights
                    .extend(problem.cost.iter().map(|&value| Weight {
                        value,
                        size: value.abs(),
                    }));
                constant.add(Estimate::exact(problem.offset));
                0.0
            }
            Claim::Infeasible => {
                self.weights.resize(problem.cost.len(), Weight::default());
                ROW_ERROR
            }
        };
        for (i, y) in multipliers {
            let term = y * problem.rows[i].cheapest(y);
            constant.add(Estimate::new(
                term,
                self.relative_error * term.abs() + row_error * y.abs(),
            ));
            for (j, a) in problem.matrix.row(i) {
                let weight = &mut self.weights[j];
                weight.value -= y * a;
                weight.size += (y * a).abs();
            }
        }
        self.constant = constant.total();
    }

    pub(super) fn set_point(&mut self, point: Vec<f64>) {
        self.point = point;
    }

    pub fn claim(&self) -> Claim {
        self.claim
    }

    pub fn constant(&self) -> Estimate {
        self.constant
    }

    /// The weight of a column, or `None` if it has cancelled.
    #[inline]
    pub fn weight(&self, column: usize) -> Option<Estimate> {
        let Weight { value, size } = self.weights[column];
        (value.abs() > self.cancelled * size).then_some(Estimate {
            value,
            error: self.relative_error * size,
        })
    }

    /// The least that a column's term can be within these bounds.
    ///
    /// The weight of a basic column is zero, but for the rounding in the multipliers. Charging that
    /// up to a far bound would spoil every proof, so a weight that has cancelled is charged for a
    /// move of the column's own size.
    #[inline]
    pub fn least_term(&self, column: usize, bounds: Bounds) -> Estimate {
        let Weight { value, size } = self.weights[column];
        let mut at = bounds.cheapest(value);
        if value.abs() <= self.cancelled * size {
            let x = self.point[column];
            let reach = x.abs().max(1.0);
            at = Bounds::new(x - reach, x + reach).nearest(at);
        }
        Estimate {
            value: value * at,
            error: self.relative_error * size * at.abs(),
        }
    }

    /// The least of `constant + weights'x` within the bounds.
    pub fn least(&self, bounds: &[Bounds]) -> Estimate {
        let mut sum = CompensatedSum::of([self.constant]);
        for (column, &bounds) in bounds.iter().enumerate() {
            if bounds != Bounds::fixed(0.0) {
                sum.add(self.least_term(column, bounds));
            }
        }
        Some(sum.total())
            .filter(|least| least.value.is_finite())
            .unwrap_or(Estimate::exact(f64::NEG_INFINITY))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Domain;

    /// min x + y; x + 2y >= 4; 3x + y >= 7, with the optimum 3 at (2, 1) and the duals 0.4 and 0.2.
    fn bound(duals: [f64; 2], upper: f64) -> f64 {
        let mut problem = LinearProblem::default();
        for j in 0..2 {
            problem.add_column(Bounds::new(0.0, upper), Domain::Real);
            problem.cost[j] = 1.0;
        }
        problem.add_row([(0, 1.0), (1, 2.0)], Bounds::new(4.0, f64::INFINITY));
        problem.add_row([(0, 3.0), (1, 1.0)], Bounds::new(7.0, f64::INFINITY));
        let mut proof = DualProof::default();
        proof.combine(&problem, Claim::Bound, duals.into_iter().enumerate(), 1e-12);
        proof.set_point(vec![2.0, 1.0]);
        proof.least(&problem.columns).least()
    }

    #[test]
    fn the_true_duals_prove_the_optimum_whatever_the_upper_bounds() {
        for upper in [10.0, 1e12, f64::INFINITY] {
            assert!((3.0 - 1e-13..=3.0).contains(&bound([0.4, 0.2], upper)));
        }
    }

    #[test]
    fn duals_that_are_a_little_off_pay_for_it_up_to_the_far_bound() {
        let duals = [0.4 + 1e-9, 0.2];
        assert!((2.9..3.0).contains(&bound(duals, 10.0)));
        assert!(bound(duals, 1e12) < -2000.0);
        assert_eq!(bound(duals, f64::INFINITY), f64::NEG_INFINITY);
    }
}
