//! The two kinds of number that textbook methods work in.

use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Rational;

/// A float difference this small beside its terms is taken as cancellation.
const CANCELLED: f64 = 1e-11;

/// `f64` or [`Rational`].
pub trait Scalar:
    sealed::Sealed
    + Clone
    + Debug
    + Default
    + Display
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
}

impl Scalar for f64 {}
impl Scalar for Rational {}

pub(crate) mod sealed {
    use super::Ordering;

    pub trait Sealed: Sized {
        const EXACT: bool;

        /// `value` is finite.
        fn of(value: f64) -> Self;
        fn real(&self) -> f64;
        fn sign(&self) -> Ordering;
        /// `self - a * b`.
        fn less(&self, a: &Self, b: &Self) -> Self;

        fn is_zero(&self) -> bool {
            self.sign().is_eq()
        }

        /// Floats that differ only by rounding are equal.
        fn compare(&self, other: &Self) -> Ordering {
            self.less(other, &Self::of(1.0)).sign()
        }
    }
}

impl sealed::Sealed for f64 {
    const EXACT: bool = false;

    fn of(value: f64) -> Self {
        value
    }

    fn real(&self) -> f64 {
        *self + 0.0
    }

    fn sign(&self) -> Ordering {
        self.partial_cmp(&0.0).unwrap_or(Ordering::Equal)
    }

    fn less(&self, a: &Self, b: &Self) -> Self {
        let difference = self - a * b;
        if difference.abs() <= CANCELLED * self.abs() {
            0.0
        } else {
            difference
        }
    }
}

impl sealed::Sealed for Rational {
    const EXACT: bool = true;

    fn of(value: f64) -> Self {
        Self::from_f64(value).unwrap_or_default()
    }

    fn real(&self) -> f64 {
        self.to_f64()
    }

    fn sign(&self) -> Ordering {
        self.0.numerator().cmp(&dashu_int::IBig::ZERO)
    }

    fn less(&self, a: &Self, b: &Self) -> Self {
        Self(&self.0 - &a.0 * &b.0)
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.cmp(other)
    }
}
