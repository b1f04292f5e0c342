//! The inequalities of a problem: one for each finite bound of a variable, or of a row's activity.

use crate::problem::Bounds;

/// `sign * (value - bound) >= 0`.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// Rows are numbered after the variables.
    pub at: usize,
    pub sign: f64,
    pub bound: f64,
}

impl Side {
    pub fn all(bounds: &[Bounds]) -> Vec<Self> {
        let both = |(at, b): (usize, &Bounds)| {
            [(1.0, b.lower), (-1.0, b.upper)].map(|(sign, bound)| Self { at, sign, bound })
        };
        let open = bounds
            .iter()
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_fixed());
        open.flat_map(both)
            .filter(|side| side.bound.is_finite())
            .collect()
    }

    #[inline]
    pub fn slack(self, values: &[f64]) -> f64 {
        self.sign * (values[self.at] - self.bound)
    }
}

/// The step at which the first of these positive values reaches zero.
pub(super) fn step_to_boundary(values: &[f64], rates: &[f64]) -> f64 {
    crate::linalg::max_of_pairs(values, rates, |value, rate| -rate / value).recip()
}
