//! `abs`, `min` and `max` as columns and rows. Linear and nonlinear models share this one form.
//!
//! | Kink | Columns | Row for each argument `e` |
//! |---|---|---|
//! | `abs` | `plus, minus >= 0`, whose sum is its value | `e - plus + minus = 0` |
//! | `max` | `t` | `e - t <= 0` |
//! | `min` | `t` | `e - t >= 0` |
//!
//! The rows let the value stray to one side. They are exact where the model pushes it back towards
//! its arguments, which is what a *convex position* means.

use std::ops::Range;

use super::{Bounds, Domain, Incentive, LinearProblem};

/// A function that is linear in pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kink {
    /// The absolute value of its one argument.
    Abs,
    /// The largest of its arguments.
    Max,
    /// The smallest of its arguments.
    Min,
    /// A product with this binary column. It has no convex position.
    Product(usize),
    /// The curve at this place among those of the model, at its one argument. It has rows of its
    /// own, which depend on the curve.
    Piecewise(usize),
}

impl Kink {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Max => "max",
            Self::Min => "min",
            Self::Product(_) => "product",
            Self::Piecewise(_) => "piecewise",
        }
    }

    /// Whether this incentive on its value puts it in a convex position.
    pub(crate) fn is_convex_under(self, incentive: Incentive) -> bool {
        match self {
            Self::Abs | Self::Max => !incentive.up,
            Self::Min => !incentive.down,
            Self::Product(_) | Self::Piecewise(_) => false,
        }
    }

    /// The side to which the rows let its value stray.
    pub(crate) fn slack_side(self) -> f64 {
        if self == Self::Min { -1.0 } else { 1.0 }
    }

    /// The limits of an argument plus [`KinkColumns::row_terms`].
    pub(crate) fn row_limits(self) -> Bounds {
        match self {
            Self::Abs | Self::Product(_) | Self::Piecewise(_) => Bounds::fixed(0.0),
            Self::Max => Bounds::NONPOSITIVE,
            Self::Min => Bounds::NONNEGATIVE,
        }
    }
}

/// The columns whose sum stands for the value of a kink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KinkColumns {
    pub kink: Kink,
    pub first: usize,
}

impl KinkColumns {
    pub fn add_to(problem: &mut LinearProblem, kink: Kink) -> Self {
        let first = problem.columns.len();
        let columns = Self { kink, first };
        let bounds = match kink {
            Kink::Abs => Bounds::NONNEGATIVE,
            Kink::Max | Kink::Min | Kink::Product(_) | Kink::Piecewise(_) => Bounds::FREE,
        };
        for _ in columns.all() {
            problem.add_column(bounds, Domain::Real);
        }
        columns
    }

    pub fn all(self) -> Range<usize> {
        let count = if self.kink == Kink::Abs { 2 } else { 1 };
        self.first..self.first + count
    }

    /// What they add to an argument in its row.
    pub fn row_terms(self) -> impl Iterator<Item = (usize, f64)> {
        self.all().zip([-1.0, 1.0])
    }

    /// Gives them their values, from that of the argument which decides the kink. For a curve, that
    /// is its value there.
    pub fn evaluate(self, argument: f64, point: &mut [f64]) {
        match self.kink {
            Kink::Abs => {
                point[self.first] = argument.max(0.0);
                point[self.first + 1] = (-argument).max(0.0);
            }
            Kink::Max | Kink::Min | Kink::Piecewise(_) => point[self.first] = argument,
            Kink::Product(binary) => point[self.first] = point[binary] * argument,
        }
    }
}
