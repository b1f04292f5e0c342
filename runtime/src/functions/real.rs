//! The numbers that a user's function is generic over.

use std::fmt::Debug;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use optiform_formula::{Binary, Function, Id, Op};

use crate::eval::Callee;

/// All that the methods of [`Real`] need. Other crates cannot name it, so more may be added.
pub trait Operations: Sized {
    /// The operands of `op` are places in the array.
    fn operate(op: Op, operands: [Self; 2]) -> Self;
    fn call(callee: &Callee, arguments: &[Self]) -> Self;
    /// The result of a call that is a mistake.
    fn refuse(cause: String) -> Self;
}

const FIRST: Id = Id(0);
const SECOND: Id = Id(1);

macro_rules! functions {
    ($($method:ident $variant:ident),+) => {$(
        #[doc = concat!("As [`f64::", stringify!($method), "`].")]
        #[inline]
        #[must_use]
        fn $method(self) -> Self {
            Self::operate(Op::Apply(Function::$variant, FIRST), [self; 2])
        }
    )+};
}

macro_rules! model_functions {
    ($($(#[$docs:meta])* $method:ident($($other:ident)?) = $op:expr;)+) => {$(
        $(#[$docs])*
        #[inline]
        #[must_use]
        fn $method(self $(, $other: impl Into<Self>)?) -> Self {
            let operands = [self $(, $other.into())?];
            Self::operate($op, [self, operands[operands.len() - 1]])
        }
    )+};
}

/// A number that may be a formula in a model's variables. A function that is generic over it can be
/// called in a [`model!`](crate::model!), with exact derivatives, and also runs on `f64`.
///
/// ```
/// use optiform::{Real, model};
///
/// fn drag<T: Real>(speed: T, area: f64) -> T {
///     speed * speed * area * 0.6
/// }
///
/// let best = model! { var 1 <= speed <= 40; minimize drag(speed, 2.5) + 24 / speed; }.solve()?;
/// assert!((best.speed - 2.0).abs() < 1e-8);
/// assert_eq!(drag(2.0, 2.5), 6.0);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// An `f64` stands on the right of an operator, and `T::from` makes a constant. There is no
/// ordering, since the function is run once, and a branch on a variable would be missed. Use
/// [`min`](Self::min), [`max`](Self::max) and [`abs`](Self::abs).
pub trait Real:
    Operations
    + Copy
    + Debug
    + From<f64>
    + Neg<Output = Self>
    + Sum
    + Product
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + AddAssign<f64>
    + SubAssign<f64>
    + MulAssign<f64>
    + DivAssign<f64>
{
    functions!(
        abs Abs, sqrt Sqrt, exp Exp, ln Ln, log10 Log10, log2 Log2, sin Sin, cos Cos, tan Tan,
        asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh,
        asinh Asinh, acosh Acosh, atanh Atanh, ln_1p Ln1p, exp_m1 ExpM1
    );

    model_functions! {
        /// The error function.
        erf() = Op::Apply(Function::Erf, FIRST);
        /// `ln(1 + exp(self))`.
        softplus() = Op::Apply(Function::Softplus, FIRST);
        /// `-self * ln(self)`, which is zero at zero.
        entropy() = Op::Apply(Function::Entropy, FIRST);
        /// As [`f64::hypot`].
        hypot(other) = Op::Combine(Binary::Hypot, FIRST, SECOND);
        /// `ln(exp(self) + exp(other))`.
        logsumexp(other) = Op::Combine(Binary::LogSumExp, FIRST, SECOND);
        /// `self^2` within the width, and then linear.
        huber(width) = Op::Combine(Binary::Huber, FIRST, SECOND);
        /// `self * ln(self / other)`, which is zero where `self` is.
        relative_entropy(other) = Op::Combine(Binary::RelativeEntropy, FIRST, SECOND);
    }

    /// As [`f64::powi`].
    #[inline]
    #[must_use]
    fn powi(self, exponent: i32) -> Self {
        match Op::simple_power(FIRST, exponent.into()) {
            Some(op) => Self::operate(op, [self; 2]),
            None => self.powf(f64::from(exponent)),
        }
    }

    /// As [`f64::powf`].
    #[inline]
    #[must_use]
    fn powf(self, exponent: impl Into<Self>) -> Self {
        Self::operate(Op::Power(FIRST, SECOND), [self, exponent.into()])
    }

    /// As [`f64::atan2`].
    #[inline]
    #[must_use]
    fn atan2(self, x: impl Into<Self>) -> Self {
        Self::operate(Op::Atan2(FIRST, SECOND), [self, x.into()])
    }

    /// The lesser of the two, or NaN if either is.
    #[inline]
    #[must_use]
    fn min(self, other: impl Into<Self>) -> Self {
        Self::operate(Op::Min(FIRST, SECOND), [self, other.into()])
    }

    /// The greater of the two, or NaN if either is.
    #[inline]
    #[must_use]
    fn max(self, other: impl Into<Self>) -> Self {
        Self::operate(Op::Max(FIRST, SECOND), [self, other.into()])
    }
}

impl Operations for f64 {
    #[inline(always)]
    fn operate(op: Op, operands: [Self; 2]) -> Self {
        op.value(|id| operands[id.index()])
    }

    fn call(callee: &Callee, arguments: &[Self]) -> Self {
        callee.0.value(arguments)
    }

    fn refuse(_: String) -> Self {
        Self::NAN
    }
}

impl Real for f64 {}

/// What a [`Spline`](crate::Spline) or an [`External`](crate::External) is taken at: one [`Real`],
/// or an array, slice or `Vec` of them.
pub trait Arguments {
    /// The type of each.
    type Number: Real;

    /// All of them, in order.
    fn numbers(&self) -> &[Self::Number];
}

impl<T: Real> Arguments for T {
    type Number = T;

    fn numbers(&self) -> &[T] {
        std::slice::from_ref(self)
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),+) => {$(
        impl<T: Real, $($generics)*> Arguments for $list {
            type Number = T;

            fn numbers(&self) -> &[T] {
                &self[..]
            }
        }
    )+};
}

lists!([const N: usize] [T; N], [const N: usize] &[T; N], [] &[T], [] Vec<T>, [] &Vec<T>);
