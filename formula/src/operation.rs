//! One step of a tape, and its value.

use crate::{Binary, Function};

/// Up to this exponent, a whole power is computed by products.
const LARGEST_WHOLE_POWER: f64 = 64.0;

/// The place of a step, which comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub u32);

impl Id {
    /// The step at this place.
    #[inline]
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operation on earlier steps. Those from `LowerPower` on occur in derivatives only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f64`.
    Constant(u64),
    /// A value that the formula is differentiated by.
    Input(u32),
    /// A number that differs between the uses of the formula.
    Parameter(u32),
    /// `a + b`.
    Add(Id, Id),
    /// `a - b`.
    Subtract(Id, Id),
    /// `a * b`.
    Multiply(Id, Id),
    /// `a / b`.
    Divide(Id, Id),
    /// `-a`.
    Negate(Id),
    /// A power by repeated products, which is defined for a negative base.
    WholePower(Id, i32),
    /// `a^b`.
    Power(Id, Id),
    /// A function of one argument.
    Apply(Function, Id),
    /// A convex function of two arguments.
    Combine(Binary, Id, Id),
    /// The angle of the point whose `y` is the first.
    Atan2(Id, Id),
    /// The greater of the two.
    Max(Id, Id),
    /// The lesser of the two.
    Min(Id, Id),
    /// A square root whose slope at zero is taken as zero.
    Root(Id),
    /// A power, with the power one higher, from which it is cheap to find.
    LowerPower(Id, Id, Id),
    /// One if the first is at least the second, and otherwise zero.
    AtLeast(Id, Id),
    /// See [`sign`].
    Sign(Id),
    /// See [`reciprocal_or_zero`].
    ReciprocalOrZero(Id),
    /// See [`guarded_product`].
    Guarded(Id, Id),
}

impl Op {
    /// A number.
    pub const fn constant(value: f64) -> Self {
        // Adding zero turns -0.0 into 0.0, so that both are one step.
        Self::Constant((value + 0.0).to_bits())
    }

    /// The step for a power with this exponent, if there is a simpler one than `Power`.
    pub fn simple_power(base: Id, exponent: f64) -> Option<Self> {
        if exponent == 0.5 {
            return Some(Self::Apply(Function::Sqrt, base));
        }
        let is_whole = exponent.fract() == 0.0 && exponent.abs() <= LARGEST_WHOLE_POWER;
        is_whole.then_some(Self::WholePower(base, exponent as i32))
    }

    /// The same operation on other operands. `moved` is called for each, in order.
    #[inline]
    pub fn with_operands(self, mut moved: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Parameter(_) => self,
            Self::Add(a, b) => Self::Add(moved(a), moved(b)),
            Self::Subtract(a, b) => Self::Subtract(moved(a), moved(b)),
            Self::Multiply(a, b) => Self::Multiply(moved(a), moved(b)),
            Self::Divide(a, b) => Self::Divide(moved(a), moved(b)),
            Self::Negate(a) => Self::Negate(moved(a)),
            Self::WholePower(a, exponent) => Self::WholePower(moved(a), exponent),
            Self::Power(a, b) => Self::Power(moved(a), moved(b)),
            Self::Apply(function, a) => Self::Apply(function, moved(a)),
            Self::Combine(binary, a, b) => Self::Combine(binary, moved(a), moved(b)),
            Self::Atan2(a, b) => Self::Atan2(moved(a), moved(b)),
            Self::Max(a, b) => Self::Max(moved(a), moved(b)),
            Self::Min(a, b) => Self::Min(moved(a), moved(b)),
            Self::Root(a) => Self::Root(moved(a)),
            Self::LowerPower(a, b, c) => Self::LowerPower(moved(a), moved(b), moved(c)),
            Self::AtLeast(a, b) => Self::AtLeast(moved(a), moved(b)),
            Self::Sign(a) => Self::Sign(moved(a)),
            Self::ReciprocalOrZero(a) => Self::ReciprocalOrZero(moved(a)),
            Self::Guarded(a, b) => Self::Guarded(moved(a), moved(b)),
        }
    }

    /// The steps that it reads.
    #[inline]
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Id> + Clone {
        let mut operands = [Id(0); 3];
        let mut count = 0;
        self.with_operands(|operand| {
            operands[count] = operand;
            count += 1;
            operand
        });
        operands.into_iter().take(count)
    }

    /// Whether it is not smooth everywhere inside its domain.
    pub fn is_kink(self) -> bool {
        matches!(
            self,
            Self::Apply(Function::Abs, _)
                | Self::Max(..)
                | Self::Min(..)
                | Self::Root(_)
                | Self::Combine(Binary::Hypot, ..)
        )
    }

    /// Its value, from those of its operands. An input or a parameter has none of its own, and
    /// gives NaN.
    #[inline(always)]
    pub fn value(self, of: impl Fn(Id) -> f64) -> f64 {
        match self {
            Self::Constant(bits) => f64::from_bits(bits),
            Self::Input(_) | Self::Parameter(_) => f64::NAN,
            Self::Add(a, b) => of(a) + of(b),
            Self::Subtract(a, b) => of(a) - of(b),
            Self::Multiply(a, b) => of(a) * of(b),
            Self::Divide(a, b) => of(a) / of(b),
            Self::Negate(a) => -of(a),
            Self::WholePower(a, exponent) => of(a).powi(exponent),
            Self::Power(a, b) => of(a).powf(of(b)),
            Self::Apply(function, a) => function.value(of(a)),
            Self::Combine(binary, a, b) => binary.value(of(a), of(b)),
            Self::Atan2(y, x) => of(y).atan2(of(x)),
            Self::Max(a, b) => greater(of(a), of(b)),
            Self::Min(a, b) => lesser(of(a), of(b)),
            Self::Root(a) => of(a).sqrt(),
            Self::LowerPower(a, b, higher) => lower_power(of(a), of(b), of(higher)),
            Self::AtLeast(a, b) => f64::from(of(a) >= of(b)),
            Self::Sign(a) => sign(of(a)),
            Self::ReciprocalOrZero(a) => reciprocal_or_zero(of(a)),
            Self::Guarded(a, b) => guarded_product(of(a), of(b)),
        }
    }
}

/// As `f64::max`, except that a NaN is kept, so that it gets reported.
#[inline]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// As `f64::min`, except that a NaN is kept.
#[inline]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() { a } else { b }
}

/// `base^exponent`, from the power one higher where that is safe.
#[inline(always)]
pub fn lower_power(base: f64, exponent: f64, higher: f64) -> f64 {
    if higher.is_normal() && base.is_normal() {
        higher / base
    } else {
        rare_power(base, exponent)
    }
}

/// Not inlined, so that the compiler cannot compute it ahead for the tuples that do not need it.
#[cold]
#[inline(never)]
fn rare_power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

/// The slope of `abs`, taken as zero at its kink.
#[inline(always)]
pub fn sign(value: f64) -> f64 {
    f64::from(i8::from(value > 0.0) - i8::from(value < 0.0))
}

/// Gives `norm` the slope zero at its kink.
#[inline(always)]
pub fn reciprocal_or_zero(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { 1.0 / value }
}

/// A product in which a zero first factor wins over an infinite second one.
#[inline(always)]
pub fn guarded_product(a: f64, b: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a * b }
}
