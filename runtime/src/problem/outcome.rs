//! What a solver claims, before it is checked.

use super::{Bounds, LinearProblem};
use crate::monitor::Limit;

/// Where a column, or a row's activity, stands in a basic solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Basic,
    Lower,
    Upper,
}

impl Place {
    /// The place of `factor * x`, when this is the place of `x`.
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Lower if factor < 0.0 => Self::Upper,
            Self::Upper if factor < 0.0 => Self::Lower,
            same => same,
        }
    }

    /// The bound that a reduced cost or dual of this sign rests on, when minimizing.
    pub fn held_by(dual: f64) -> Self {
        if dual >= 0.0 {
            Self::Lower
        } else {
            Self::Upper
        }
    }
}

/// A start for the simplex method. It may be singular or have the wrong count,
/// and a place at an infinite bound stands for the other bound, or for zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    pub columns: Vec<Place>,
    pub rows: Vec<Place>,
}

impl Basis {
    pub fn of_slacks(problem: &LinearProblem) -> Self {
        Self {
            columns: vec![Place::Lower; problem.columns.len()],
            rows: vec![Place::Basic; problem.rows.len()],
        }
    }
}

/// A point, and the change in the objective per unit of each row's bound.
#[derive(Clone, Debug, Default)]
pub(crate) struct PrimalDual {
    pub x: Vec<f64>,
    pub duals: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Conclusion {
    Optimal,
    /// Row multipliers `y`, positive on lower and negative on upper bounds, such
    /// that no `x` within its bounds gives `y'Ax` the value that the rows ask for.
    Infeasible(Vec<f64>),
    /// A direction from the point that stays feasible and improves for ever.
    Unbounded(Vec<f64>),
    Stopped(Limit),
    /// Rounding errors kept the method from a conclusion.
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct LinearOutcome {
    pub conclusion: Conclusion,
    pub point: Vec<f64>,
    /// The change in the objective per unit of each row's bound.
    pub duals: Vec<f64>,
    pub basis: Basis,
}

impl Basis {
    /// What is on a bound at the point stays there, and the rest is basic. Unless the point is a
    /// plain vertex, that is too many or too few, which the simplex method repairs.
    pub fn at(problem: &LinearProblem, x: &[f64]) -> Self {
        /// Solution files may round to this share of a number.
        const ON_BOUND: f64 = 1e-6;
        let place = |value: f64, size: f64, bounds: &Bounds| {
            let reach = ON_BOUND * size.max(1.0);
            if value <= bounds.lower + reach {
                Place::Lower
            } else if value >= bounds.upper - reach {
                Place::Upper
            } else {
                Place::Basic
            }
        };
        let of_row = |(i, limits)| {
            let size = problem
                .matrix
                .row(i)
                .map(|(j, a)| (a * x[j]).abs())
                .fold(0.0, f64::max);
            place(problem.matrix.row_dot(i, x), size, limits)
        };
        Self {
            columns: x
                .iter()
                .zip(&problem.columns)
                .map(|(&value, bounds)| place(value, value.abs(), bounds))
                .collect(),
            rows: problem.rows.iter().enumerate().map(of_row).collect(),
        }
    }
}
