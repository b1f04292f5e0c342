//! The range of a sum of bounded terms.

use super::Interval;
use crate::linalg::{CompensatedSum, Estimate};
use crate::problem::Bounds;

/// One end of the range: its finite terms summed, and its infinite terms counted.
#[derive(Clone, Copy, Default)]
struct End {
    sum: CompensatedSum,
    infinite: i32,
}

impl End {
    #[inline]
    fn add(&mut self, term: Estimate) {
        if term.value.is_finite() {
            self.sum.add(term);
        } else {
            self.infinite += 1;
        }
    }

    #[inline]
    fn remove(&mut self, term: Estimate) {
        if term.value.is_finite() {
            self.sum.remove(term);
        } else {
            self.infinite -= 1;
        }
    }

    #[inline]
    fn total_or(self, infinity: f64) -> Estimate {
        if self.infinite > 0 {
            Estimate::exact(infinity)
        } else {
            self.sum.total()
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    least: End,
    most: End,
}

impl Activity {
    pub fn of(terms: impl Iterator<Item = Interval>) -> Self {
        let mut activity = Self::default();
        for term in terms {
            activity.add(term);
        }
        activity
    }

    /// Of a row of the model, within bounds of the model.
    pub fn of_row(terms: impl Iterator<Item = (usize, f64)>, bounds: &[Bounds]) -> Self {
        Self::of(terms.map(|(j, a)| Interval::given(bounds[j]).times(Estimate::given(a))))
    }

    #[inline]
    pub fn add(&mut self, term: Interval) {
        self.least.add(term.lower);
        self.most.add(term.upper);
    }

    /// Takes out a term that was added.
    #[inline]
    pub fn remove(&mut self, term: Interval) {
        self.least.remove(term.lower);
        self.most.remove(term.upper);
    }

    #[inline]
    pub fn range(self) -> Interval {
        Interval {
            lower: self.least.total_or(f64::NEG_INFINITY),
            upper: self.most.total_or(f64::INFINITY),
        }
    }

    /// The values that `limits` on the whole sum leave to one variable in it, whose bounds are
    /// `own`.
    #[inline]
    pub fn implied(mut self, limits: Interval, coefficient: Estimate, own: Interval) -> Interval {
        self.remove(own.times(coefficient));
        let others = self.range();
        Interval {
            lower: limits.lower - others.upper,
            upper: limits.upper - others.lower,
        }
        .over(coefficient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `3.02 x + 1.51 y = rhs` leaves to an integer `x` in `[0, 1e9]`.
    fn implied_for_x(rhs: f64, y: Bounds) -> Bounds {
        let x = Interval::given(Bounds::new(0.0, 1e9));
        let [a, b] = [3.02, 1.51].map(Estimate::given);
        let activity = Activity::of([x.times(a), Interval::given(y).times(b)].into_iter());
        activity
            .implied(Interval::given(Bounds::fixed(rhs)), a, x)
            .whole(a.value)
            .nominal()
    }

    #[test]
    fn a_variables_own_huge_bound_does_not_blur_what_is_implied_for_it() {
        assert_eq!(
            implied_for_x(15.1, Bounds::new(0.0, 10.0)),
            Bounds::new(0.0, 5.0)
        );
    }

    #[test]
    fn a_bound_from_cancelling_terms_keeps_the_true_value() {
        for y in (1..2000).map(|k| 1_000_000_000 + 7 * k) {
            let rhs = (302 * 3 + 151 * y as i64) as f64 / 100.0;
            assert_eq!(
                implied_for_x(rhs, Bounds::fixed(y.into())),
                Bounds::fixed(3.0),
                "{y}"
            );
        }
    }
}
