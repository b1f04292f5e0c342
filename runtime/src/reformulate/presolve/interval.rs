//! Bounds whose ends carry their errors.

use crate::linalg::Estimate;
use crate::problem::Bounds;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lower: Estimate,
    pub upper: Estimate,
}

impl Interval {
    /// Bounds of the model.
    #[inline]
    pub fn given(bounds: Bounds) -> Self {
        Self {
            lower: Estimate::given(bounds.lower),
            upper: Estimate::given(bounds.upper),
        }
    }

    pub fn fixed(value: Estimate) -> Self {
        Self {
            lower: value,
            upper: value,
        }
    }

    /// The ends as they were computed.
    #[inline]
    pub fn nominal(self) -> Bounds {
        Bounds::new(self.lower.value, self.upper.value)
    }

    /// Bounds that surely contain the true ones.
    #[inline]
    pub fn outer(self) -> Bounds {
        Bounds::new(self.lower.least(), self.upper.most())
    }

    /// As `outer`, but an end stays as it is if its error is at most `harmless(end)`.
    pub fn outer_beyond(self, harmless: impl Fn(f64) -> f64) -> Bounds {
        let is_kept = |end: Estimate| end.error <= harmless(end.value);
        Bounds::new(
            if is_kept(self.lower) {
                self.lower.value
            } else {
                self.lower.least()
            },
            if is_kept(self.upper) {
                self.upper.value
            } else {
                self.upper.most()
            },
        )
    }

    /// The whole numbers that may lie inside, for a variable with this coefficient in its row.
    pub fn whole(self, coefficient: f64) -> Self {
        Self::given(self.outer().whole_in_row(coefficient))
    }

    /// The image under multiplication by a nonzero factor.
    #[inline]
    pub fn times(self, factor: Estimate) -> Self {
        Self::ordered(self.lower * factor, self.upper * factor, factor)
    }

    /// The image under division by a nonzero divisor.
    #[inline]
    pub fn over(self, divisor: Estimate) -> Self {
        Self::ordered(self.lower / divisor, self.upper / divisor, divisor)
    }

    #[inline]
    fn ordered(from_lower: Estimate, from_upper: Estimate, factor: Estimate) -> Self {
        if factor.value > 0.0 {
            Self {
                lower: from_lower,
                upper: from_upper,
            }
        } else {
            Self {
                lower: from_upper,
                upper: from_lower,
            }
        }
    }

    #[inline]
    pub fn plus(self, shift: Estimate) -> Self {
        Self {
            lower: (self.lower + shift).or_zero(),
            upper: (self.upper + shift).or_zero(),
        }
    }

    /// The end at which `weight * x` is least.
    pub fn cheapest(self, weight: f64) -> Estimate {
        if weight > 0.0 { self.lower } else { self.upper }
    }

    /// The tighter end on each side. Its error covers the other end, should that be the tighter one
    /// in truth.
    pub fn intersect(self, other: Self) -> Self {
        let larger = |a: Estimate, b: Estimate| {
            let (high, low) = if b.value > a.value { (b, a) } else { (a, b) };
            Estimate::new(
                high.value,
                high.error.max(low.error - (high.value - low.value)),
            )
        };
        Self {
            lower: larger(self.lower, other.lower),
            upper: -larger(-self.upper, -other.upper),
        }
    }
}
