//! Numbers that carry a bound on their error (running error analysis: Higham 2002, sec. 3.3).
//!
//! A model's 3.02 is not quite 3.02 as a float, and beside a bound of 1e9 the difference is enough
//! to round an integer the wrong way. So whatever is deduced from a model's numbers is computed as
//! an [`Estimate`], and only its safe end is used. Whole numbers are exact, and so are their sums
//! and products, as far as floats hold them.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The relative error of a number in a model: it was rounded to a float, perhaps after a little
/// arithmetic.
pub(crate) const DATA_ERROR: f64 = 2.0 * f64::EPSILON;

/// From here on, floats no longer tell all whole numbers apart.
pub(crate) const LARGEST_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// From here on, every float is whole.
const ALL_WHOLE: f64 = LARGEST_INTEGER / 2.0;

/// What a compensated sum can lose of a term, and what is left behind when the term is taken out
/// again.
const SECOND_ORDER: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

/// The distance from the nearest whole number.
#[inline]
pub(crate) fn distance_from_whole(value: f64) -> f64 {
    // The sum has no bits for a fraction. This is faster than `round`, which is a call without SSE
    // 4.1.
    let size = value.abs();
    if size < ALL_WHOLE {
        ((size + ALL_WHOLE) - ALL_WHOLE - size).abs()
    } else {
        0.0
    }
}

/// Whether this is a whole number, and small enough for that to mean something.
#[inline]
pub(crate) fn is_exactly_whole(value: f64) -> bool {
    value.abs() < LARGEST_INTEGER && distance_from_whole(value) == 0.0
}

/// The rounded sum, and exactly what rounding took from it (Knuth's two-sum).
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let taken = sum - a;
    (sum, (a - (sum - taken)) + (b - taken))
}

/// The true number lies within `error` of `value`. An infinite value has no error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub const fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// A number of the model.
    #[inline]
    pub fn given(value: f64) -> Self {
        Self::within(value, DATA_ERROR)
    }

    /// A number with this relative error, unless it is whole.
    #[inline]
    pub fn within(value: f64, relative_error: f64) -> Self {
        let error = if is_exactly_whole(value) {
            0.0
        } else {
            relative_error * value.abs()
        };
        Self::new(value, error)
    }

    #[inline]
    pub fn new(value: f64, error: f64) -> Self {
        Self {
            value,
            error: if value.is_finite() { error } else { 0.0 },
        }
    }

    /// The least that the true number can be.
    #[inline]
    pub fn least(self) -> f64 {
        -(-self).most()
    }

    /// The most that the true number can be.
    #[inline]
    pub fn most(self) -> f64 {
        if self.error == 0.0 {
            self.value
        } else {
            (self.value + self.error).next_up()
        }
    }

    pub fn may_be_zero(self) -> bool {
        self.value.abs() <= self.error
    }

    /// Zero, if that is what may have been left by cancellation.
    pub fn or_zero(self) -> Self {
        if self.may_be_zero() {
            Self::new(0.0, self.error + self.value.abs())
        } else {
            self
        }
    }

    /// A stand-in for this number.
    pub fn moved_to(self, value: f64) -> Self {
        // Equal infinities have no difference.
        let distance = if value == self.value {
            0.0
        } else {
            (value - self.value).abs()
        };
        Self::new(value, self.error + distance)
    }
}

impl Neg for Estimate {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            value: -self.value,
            ..self
        }
    }
}

impl Add for Estimate {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (sum, lost) = two_sum(self.value, other.value);
        Self::new(sum, self.error + other.error + lost.abs())
    }
}

impl Sub for Estimate {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Estimate {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = self.value * other.value;
        let is_exact = is_exactly_whole(self.value)
            & is_exactly_whole(other.value)
            & (product.abs() < LARGEST_INTEGER);
        let rounding = if is_exact {
            0.0
        } else {
            0.5 * f64::EPSILON * product.abs()
        };
        Self::new(
            product,
            self.error * (other.value.abs() + other.error)
                + other.error * self.value.abs()
                + rounding,
        )
    }
}

impl Div for Estimate {
    type Output = Self;

    /// The divisor must be far larger than its error.
    #[inline]
    fn div(self, divisor: Self) -> Self {
        let quotient = self.value / divisor.value;
        let is_exact = [self.value, divisor.value, quotient]
            .into_iter()
            .all(is_exactly_whole)
            && quotient * divisor.value == self.value;
        let rounding = if is_exact {
            0.0
        } else {
            0.5 * f64::EPSILON * quotient.abs()
        };
        let inherited =
            (self.error + quotient.abs() * divisor.error) / (divisor.value.abs() - divisor.error);
        Self::new(quotient, inherited + rounding)
    }
}

/// A sum of finite terms in twice the precision (Ogita, Rump and Oishi 2005). Its error is that of
/// its terms, however many they are, and a huge term that is taken out again takes its error with
/// it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CompensatedSum {
    sum: f64,
    compensation: f64,
    error: f64,
}

impl CompensatedSum {
    pub fn of(terms: impl IntoIterator<Item = Estimate>) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum.add(term);
        }
        sum
    }

    #[inline]
    pub fn add(&mut self, term: Estimate) {
        let (sum, lost) = two_sum(self.sum, term.value);
        self.sum = sum;
        self.compensation += lost;
        self.error += term.error;
    }

    /// Adds the product of two floats, with the part that rounding takes from it.
    #[inline]
    pub fn add_product(&mut self, a: f64, b: f64) {
        self.add(Estimate::exact(a * b));
        // Without FMA in the target, `mul_add` is a call, and most coefficients are one.
        if a.abs() != 1.0 {
            self.compensation += a.mul_add(b, -(a * b));
        }
    }

    /// Takes out a term that was added.
    #[inline]
    pub fn remove(&mut self, term: Estimate) {
        let residue = if term.error == 0.0 && self.compensation == 0.0 {
            0.0
        } else {
            SECOND_ORDER * term.value.abs()
        };
        self.add(Estimate::exact(-term.value));
        self.error = (self.error * (1.0 + f64::EPSILON) - term.error).max(0.0) + residue;
    }

    #[inline]
    pub fn total(self) -> Estimate {
        Estimate::new(self.sum, self.error) + Estimate::exact(self.compensation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::exact::Rational;

    /// A decimal of any size from 0.01 to 1e12, as an estimate and as a fraction.
    fn decimal(rng: &mut fastrand::Rng) -> (Estimate, Rational) {
        let digits = rng.i64(1..1000) * 10_i64.pow(rng.u32(..12)) * if rng.bool() { 1 } else { -1 };
        let exact = Rational::from(digits + rng.i64(-1..=1) * i64::from(digits.abs() > 1))
            / Rational::from(100);
        (Estimate::given(exact.to_f64()), exact)
    }

    #[track_caller]
    fn assert_encloses(estimate: Estimate, exact: &Rational) {
        let [least, most] =
            [estimate.least(), estimate.most()].map(|end| Rational(end.try_into().unwrap()));
        assert!(
            least <= *exact && *exact <= most,
            "{estimate:?} misses {exact}"
        );
    }

    #[test]
    fn arithmetic_encloses_the_exact_result() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (mut estimate, mut exact) = decimal(rng);
            for _ in 0..6 {
                let (next, next_exact) = decimal(rng);
                (estimate, exact) = match rng.u8(..4) {
                    0 => (estimate + next, exact + next_exact),
                    1 => (estimate - next, exact - next_exact),
                    2 => (estimate * next, exact * next_exact),
                    _ => (estimate / next, exact / next_exact),
                };
                assert_encloses(estimate, &exact);
            }
        }
    }

    #[test]
    fn a_sum_encloses_the_exact_one_as_terms_come_and_go() {
        let rng = &mut fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let mut product = |_| {
                let [(a, exact_a), (x, exact_x)] = [decimal(rng), decimal(rng)];
                (a * x, exact_a * exact_x)
            };
            let terms: Vec<_> = (0..8).map(&mut product).collect();
            let mut sum = CompensatedSum::of(terms.iter().map(|term| term.0));
            let mut exact = terms
                .iter()
                .fold(Rational::default(), |sum, term| sum + term.1.clone());
            for (term, exact_term) in terms {
                assert_encloses(sum.total(), &exact);
                sum.remove(term);
                exact = exact - exact_term;
            }
        }
    }

    #[test]
    fn a_huge_term_leaves_no_trace() {
        let huge = Estimate::given(3.02) * Estimate::given(1e9);
        let mut sum = CompensatedSum::of([huge, Estimate::given(15.1)]);
        assert!(sum.total().error > 1e-7);
        sum.remove(huge);
        assert!(sum.total().value == 15.1 && sum.total().error < 1e-14);
    }

    #[test]
    fn whole_numbers_stay_exact() {
        let [a, b, c] = [1e9, 7.0, -3.0].map(Estimate::given);
        assert_eq!((a * b - c * b) / b, Estimate::exact(1e9 + 3.0));
        assert!((a * a).error > 0.0 && (a / b).error > 0.0);
    }
}
