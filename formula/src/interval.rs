//! Interval arithmetic, rounded outward (Moore 1966).

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The functions of the standard library err by less than this share of their value.
const FUNCTION_ERROR: f64 = 1e-14;

/// A closed set of numbers. It is empty if its ends cross.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least.
    pub lower: f64,
    /// The greatest.
    pub upper: f64,
}

impl Interval {
    /// All numbers.
    pub const WHOLE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero and above.
    pub const NONNEGATIVE: Self = Self::new(0.0, f64::INFINITY);

    /// From its ends.
    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// One number.
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Whether no number lies inside.
    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    /// Whether the number lies inside.
    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The numbers in both.
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    /// The least interval that contains both.
    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.lower.min(other.lower), self.upper.max(other.upper)),
        }
    }

    /// The sizes of its numbers.
    pub(crate) fn abs(self) -> Self {
        let least = self.lower.max(-self.upper).max(0.0);
        Self::new(least, self.upper.max(-self.lower))
    }

    /// Its numbers that have one of these sizes.
    pub(crate) fn with_sizes(self, sizes: Self) -> Self {
        self.intersect(sizes).hull(self.intersect(-sizes))
    }

    /// From ends that were rounded once. A NaN, as from `inf - inf`, is no limit.
    fn outward(lower: f64, upper: f64) -> Self {
        Self::new(lower.next_down(), upper.next_up()).intersect(Self::WHOLE)
    }

    /// The image under a function that is monotone here.
    pub(crate) fn image(self, function: impl Fn(f64) -> f64) -> Self {
        let first = function(self.lower);
        let last = function(self.upper);
        if first.is_nan() || last.is_nan() {
            return Self::WHOLE;
        }
        let margin = |end: f64| FUNCTION_ERROR * end.abs().min(f64::MAX);
        let lower = first.min(last);
        let upper = first.max(last);
        Self::outward(lower - margin(lower), upper + margin(upper))
    }

    /// With room for the error of a function at each end.
    pub(crate) fn widened(self) -> Self {
        self.image(|x| x)
    }

    /// The values of `1 / x` where that is defined.
    fn reciprocal(self) -> Self {
        if self.lower >= 0.0 {
            Self::outward(self.upper.abs().recip(), self.lower.abs().recip())
                .intersect(Self::NONNEGATIVE)
        } else if self.upper <= 0.0 {
            -(-self).reciprocal()
        } else {
            Self::WHOLE
        }
    }

    /// The numbers that give one in this interval when multiplied by one in `factor`.
    pub(crate) fn cofactor(self, factor: Self) -> Self {
        if self.contains(0.0) && factor.contains(0.0) {
            Self::WHOLE
        } else {
            self / factor
        }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.upper, -self.lower)
    }
}

impl Add for Interval {
    type Output = Self;

    /// A sum that is rounded to zero is exact.
    fn add(self, other: Self) -> Self {
        let lower = self.lower + other.lower;
        let upper = self.upper + other.upper;
        let wide = Self::outward(lower, upper);
        Self::new(
            if lower == 0.0 { 0.0 } else { wide.lower },
            if upper == 0.0 { 0.0 } else { wide.upper },
        )
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    /// Zero times an infinite end is zero, since that end is not reached.
    fn mul(self, other: Self) -> Self {
        let corner = |a: f64, b: f64| {
            if a == 0.0 || b == 0.0 {
                Self::point(0.0)
            } else {
                Self::outward(a * b, a * b)
            }
        };
        corner(self.lower, other.lower)
            .hull(corner(self.lower, other.upper))
            .hull(corner(self.upper, other.lower))
            .hull(corner(self.upper, other.upper))
    }
}

impl Div for Interval {
    type Output = Self;

    #[allow(
        clippy::suspicious_arithmetic_impl,
        reason = "it multiplies by the reciprocal"
    )]
    fn div(self, other: Self) -> Self {
        self * other.reciprocal()
    }
}
