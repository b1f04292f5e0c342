//! What floats do to a linear program: the errors of its numbers, and bounds too far away to
//! compute with.

use super::{Bounds, Domain, LinearProblem};
use crate::linalg::{CompensatedSum, DATA_ERROR, Estimate, is_exactly_whole};

/// A lower bound below the negative of this, or an upper bound above it, is *far*: it most likely
/// means "no limit", and at such a value floats no longer resolve the solvers' tolerances.
pub(crate) const FAR: f64 = 1e7;

/// In fractions, a row whose numbers came out of arithmetic may be missed by this much, beside
/// their rounding.
const COMPUTED_ROOM: f64 = 1e-10;

impl Bounds {
    /// The same, with each far end at infinity.
    pub fn without_far_ends(self) -> Self {
        Self::new(
            if self.lower <= -FAR {
                f64::NEG_INFINITY
            } else {
                self.lower
            },
            if self.upper >= FAR {
                f64::INFINITY
            } else {
                self.upper
            },
        )
    }
}

impl LinearProblem {
    /// Each of the problem's numbers, and each product of two, is known to this share of its size.
    pub fn relative_error(&self) -> f64 {
        4.0 * DATA_ERROR + self.derived_error
    }

    /// As `objective`, with the error that the rounding of the costs and of the point leaves.
    pub fn accurate_objective(&self, x: &[f64]) -> Estimate {
        let terms = self
            .cost
            .iter()
            .zip(x)
            .map(|(&c, &x)| Estimate::given(c) * Estimate::given(x));
        CompensatedSum::of(terms.chain([Estimate::given(self.offset)])).total()
    }

    /// The problem with each far bound and limit at infinity, if it has any.
    pub fn without_far_ends(&self) -> Option<Self> {
        self.has_far_ends()
            .then(|| self.with_ends(Bounds::without_far_ends))
    }

    pub fn has_far_ends(&self) -> bool {
        self.columns
            .iter()
            .chain(&self.rows)
            .any(|bounds| bounds.without_far_ends() != *bounds)
    }

    /// Whether the point breaks none of the ends that `without_far_ends` takes away.
    pub fn is_within_far_ends(&self, x: &[f64]) -> bool {
        let values = x.iter().copied().chain(self.matrix.times(x));
        let mut lines = self.columns.iter().chain(&self.rows).zip(values);
        lines.all(|(bounds, value)| {
            bounds.nearest(value) == bounds.without_far_ends().nearest(value)
        })
    }

    /// Whether a row's numbers surely are the very ones that were meant: all are whole, or all are
    /// short decimals. A float that came out of arithmetic has 15 digits now and then, by chance,
    /// but hardly ever 13.
    pub fn is_typed(&self, row: usize) -> bool {
        let Bounds { lower, upper } = self.rows[row];
        let mut numbers = self
            .matrix
            .row(row)
            .map(|term| term.1)
            .chain([lower, upper])
            .filter(|end| end.is_finite());
        // Beside a real variable, a float past 2^53 is whole only because it has no digits left for
        // a fraction.
        let has_real = self
            .matrix
            .row(row)
            .any(|(j, _)| self.domains[j] == Domain::Real);
        let is_whole = |number: f64| {
            if has_real {
                is_exactly_whole(number)
            } else {
                number.fract() == 0.0
            }
        };
        numbers.clone().all(is_whole)
            || numbers.all(|number| format!("{number:.12e}").parse() == Ok(number))
    }

    /// The problem with room in each row for the rounding of its terms at points like `x`.
    pub fn widened_for_rounding(&self, x: &[f64]) -> Self {
        let mut widened = self.clone();
        for (i, limits) in widened.rows.iter_mut().enumerate() {
            let room = self.relative_error()
                * self
                    .matrix
                    .row(i)
                    .map(|(j, a)| (a * x[j]).abs())
                    .sum::<f64>();
            *limits = Bounds::new(limits.lower - room, limits.upper + room);
        }
        widened
    }

    /// The problem with room for the rounding, at points like `x`, in each row that was not typed.
    /// In fractions, two equations whose limits were summed in floats would otherwise conflict.
    pub fn with_room_in_computed_rows(&self, x: &[f64]) -> Self {
        let mut widened = self.clone();
        for (i, limits) in widened
            .rows
            .iter_mut()
            .enumerate()
            .filter(|(i, _)| !self.is_typed(*i))
        {
            let size: f64 = self.matrix.row(i).map(|(j, a)| (a * x[j]).abs()).sum();
            let unit = self
                .matrix
                .row(i)
                .fold(1.0, |least: f64, (_, a)| least.min(a.abs()));
            let room = |end: f64| COMPUTED_ROOM * unit + DATA_ERROR * (size + end.abs());
            *limits = Bounds::new(
                limits.lower - room(limits.lower),
                limits.upper + room(limits.upper),
            );
        }
        widened
    }
}
