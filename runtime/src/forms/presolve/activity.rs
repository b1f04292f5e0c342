//! The range of a sum of bounded terms.

use crate::problem::Bounds;

/// One end of the range: its finite terms summed, and its infinite terms counted.
#[derive(Clone, Copy, Default)]
struct End {
    sum: f64,
    infinite: i32,
}

impl End {
    #[inline]
    fn shift(&mut self, term: f64, times: i32) {
        if term.is_finite() {
            self.sum += f64::from(times) * term;
        } else {
            self.infinite += times;
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    least: End,
    most: End,
}

impl Activity {
    pub fn of(terms: impl Iterator<Item = Bounds>) -> Self {
        let mut activity = Self::default();
        terms.for_each(|term| activity.add(term));
        activity
    }

    #[inline]
    pub fn add(&mut self, term: Bounds) {
        self.least.shift(term.lower, 1);
        self.most.shift(term.upper, 1);
    }

    #[inline]
    pub fn without(mut self, term: Bounds) -> Self {
        self.least.shift(term.lower, -1);
        self.most.shift(term.upper, -1);
        self
    }

    #[inline]
    pub fn range(self) -> Bounds {
        Bounds::new(
            if self.least.infinite > 0 { f64::NEG_INFINITY } else { self.least.sum },
            if self.most.infinite > 0 { f64::INFINITY } else { self.most.sum },
        )
    }

    /// The values that `limits` on the whole sum leave to one variable in it.
    #[inline]
    pub fn implied(self, limits: Bounds, coefficient: f64, own: Bounds) -> Bounds {
        let others = self.without(own.times(coefficient)).range();
        Bounds::new(limits.lower - others.upper, limits.upper - others.lower).over(coefficient)
    }
}
