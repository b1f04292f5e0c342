//! Which way a model pushes a value. That decides whether a kink there is in a convex position.

use super::Bounds;

/// The ways in which the model gains from moving a value.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Incentive {
    pub down: bool,
    pub up: bool,
}

impl Incentive {
    pub const DOWN: Self = Self {
        down: true,
        up: false,
    };
    pub const BOTH: Self = Self {
        down: true,
        up: true,
    };

    pub fn of_row(bounds: Bounds) -> Self {
        Self {
            down: bounds.upper.is_finite(),
            up: bounds.lower.is_finite(),
        }
    }

    /// The incentive on a term's value, if this is the incentive on its sum. A NaN passes on both.
    pub fn times(self, coefficient: f64) -> Self {
        let rises = coefficient > 0.0 || coefficient.is_nan();
        let falls = coefficient < 0.0 || coefficient.is_nan();
        Self {
            down: (self.down && rises) || (self.up && falls),
            up: (self.up && rises) || (self.down && falls),
        }
    }

    pub fn add(&mut self, on_sum: Self, coefficient: f64) {
        let passed = on_sum.times(coefficient);
        self.down = self.down || passed.down;
        self.up = self.up || passed.up;
    }
}
