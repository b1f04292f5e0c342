//! Fractions of any size.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_int::IBig;
use dashu_ratio::RBig;

/// Floats with no more digits than this are taken to have been typed.
const TYPED_DIGITS: usize = 15;

/// The largest denominator that is looked for behind a computed float.
const SIMPLE_DENOMINATOR: f64 = 1e6;

/// An exact fraction. It prints as `17/12`. Dividing by zero panics, as for integers.
///
/// ```
/// use optiform::Rational;
///
/// let tenth = Rational::from_f64(0.1).unwrap();
/// assert_eq!((tenth / Rational::from(3)).to_string(), "1/30");
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rational(pub(crate) RBig);

impl Rational {
    /// The number that a float was meant to be, or `None` if it is not finite.
    ///
    /// That is its shortest decimal, so 0.1 is 1/10. A float that needs more than 15 digits came
    /// out of arithmetic. If it lies within four rounding errors of a short decimal, or of a
    /// fraction with a denominator up to a million, it is taken as that.
    pub fn from_f64(value: f64) -> Option<Self> {
        let shortest = format!("{:e}", value.is_finite().then_some(value)?);
        if shortest
            .bytes()
            .take_while(|&c| c != b'e')
            .filter(u8::is_ascii_digit)
            .count()
            <= TYPED_DIGITS
            || value.fract() == 0.0
        {
            return Self::from_scientific(&shortest);
        }
        let is_near = |other: f64| (other - value).abs() <= 4.0 * f64::EPSILON * value.abs();
        let rounded = format!("{value:.11e}");
        if rounded.parse().is_ok_and(is_near) {
            return Self::from_scientific(&rounded);
        }
        let mut rest = value;
        let mut fraction = (1.0, 0.0);
        let mut earlier = (0.0, 1.0);
        while fraction.1 <= SIMPLE_DENOMINATOR && value.abs() < SIMPLE_DENOMINATOR {
            if is_near(fraction.0 / fraction.1) {
                return Some(Self::from(fraction.0 as i64) / Self::from(fraction.1 as i64));
            }
            let whole = rest.floor();
            (earlier, fraction) = (
                fraction,
                (
                    whole * fraction.0 + earlier.0,
                    whole * fraction.1 + earlier.1,
                ),
            );
            rest = 1.0 / (rest - whole);
        }
        Self::from_scientific(&shortest)
    }

    fn from_scientific(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once('e')?;
        let exponent = exponent.parse::<i64>().ok()?
            - mantissa.split_once('.').map_or(0, |parts| parts.1.len()) as i64;
        let digits = RBig::from(mantissa.replace('.', "").parse::<i64>().ok()?);
        let power = RBig::from(IBig::from(10).pow(exponent.unsigned_abs() as usize));
        Some(Self(if exponent < 0 {
            digits / power
        } else {
            digits * power
        }))
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The largest whole number that is not above this one.
    #[must_use]
    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),+) => {$(
        impl $operator for Rational {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )+};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_read_as_they_were_meant() {
        let read = |value: f64| Rational::from_f64(value).unwrap().to_string();
        let cases = [
            (0.1, "1/10"),
            (-2.5e3, "-2500"),
            (0.0, "0"),
            (0.1 + 0.2, "3/10"),
            (-1.0 / 3.0, "-1/3"),
            (80.0 / 17.0, "80/17"),
        ];
        for (value, expected) in cases {
            assert_eq!(read(value), expected);
        }
        assert_eq!(read(0.333333333333333), "333333333333333/1000000000000000");
        assert_eq!(
            Rational::from_f64(std::f64::consts::PI).unwrap().to_f64(),
            std::f64::consts::PI
        );
        assert_eq!(Rational::from_f64(f64::NAN), None);
    }
}
