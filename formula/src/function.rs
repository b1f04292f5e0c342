//! The functions of one argument. One table gives each its value, derivative, domain, range,
//! monotony and curvature.

use std::f64::consts::{E, FRAC_2_SQRT_PI, FRAC_PI_2, LOG2_E, LOG10_E, PI};

use crate::{Graph, Id, Interval, Op, special};

/// Which way a function goes over its domain.
#[derive(Clone, Copy, Debug)]
pub enum Monotony {
    /// It rises, and has this inverse.
    Rising(fn(f64) -> f64),
    /// It falls, and has this inverse.
    Falling(fn(f64) -> f64),
    /// It is even, and above zero it rises with this inverse.
    Even(fn(f64) -> f64),
    /// It rises, and its inverse has no closed form.
    Ascending,
    /// It rises up to this argument, and then falls.
    Peaked(f64),
    /// It repeats.
    Periodic,
}

/// Which way a function bends over its domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curvature {
    /// Upward.
    Convex,
    /// Downward.
    Concave,
    /// Now one way and now the other.
    Mixed,
}

struct Entry {
    name: &'static str,
    /// The derivative, from the argument and the function's own value.
    slope: fn(&mut Graph, Id, Id) -> Id,
    domain: Interval,
    range: Interval,
    monotony: Monotony,
    curvature: Curvature,
}

macro_rules! table {
    (@value $method:ident) => { f64::$method };
    (@value $method:ident $value:path) => { $value };
    ($($variant:ident $method:ident $(= $value:path)? { $($fields:tt)* })+) => {
        /// A function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $(#[doc = concat!("`", stringify!($method), "`.")] $variant,)+
        }

        const ALL: &[Function] = &[$(Function::$variant),+];

        const TABLE: &[Entry] = &[
            $(Entry { name: stringify!($method), $($fields)* }),+
        ];

        impl Function {
            /// NaN outside its domain.
            #[inline]
            pub fn value(self, argument: f64) -> f64 {
                match self {
                    $(Self::$variant => table!(@value $method $($value)?)(argument),)+
                }
            }
        }
    };
}

const LINE: Interval = Interval::WHOLE;
const POSITIVE: Interval = Interval::NONNEGATIVE;
const UNIT: Interval = Interval::new(-1.0, 1.0);
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
const FROM_MINUS_ONE: Interval = Interval::new(-1.0, f64::INFINITY);
const HALF_TURN: Interval = Interval::new(-FRAC_PI_2, FRAC_PI_2);

use Curvature::{Concave, Convex, Mixed};
use Monotony::{Ascending, Even, Falling, Peaked, Periodic, Rising};

table! {
    Abs abs {
        slope: |graph, a, _| graph.node(Op::Sign(a)),
        domain: LINE, range: POSITIVE, monotony: Even(|y| y), curvature: Convex,
    }
    Sqrt sqrt {
        slope: |graph, _, root| graph.constant_over(0.5, root),
        domain: POSITIVE, range: POSITIVE, monotony: Rising(|y| y * y), curvature: Concave,
    }
    Exp exp {
        slope: |_, _, value| value,
        domain: LINE, range: POSITIVE, monotony: Rising(f64::ln), curvature: Convex,
    }
    Ln ln {
        slope: |graph, a, _| graph.reciprocal(a),
        domain: POSITIVE, range: LINE, monotony: Rising(f64::exp), curvature: Concave,
    }
    Log10 log10 {
        slope: |graph, a, _| graph.constant_over(LOG10_E, a),
        domain: POSITIVE, range: LINE, monotony: Rising(|y| 10f64.powf(y)), curvature: Concave,
    }
    Log2 log2 {
        slope: |graph, a, _| graph.constant_over(LOG2_E, a),
        domain: POSITIVE, range: LINE, monotony: Rising(f64::exp2), curvature: Concave,
    }
    Sin sin {
        slope: |graph, a, _| graph.apply(Function::Cos, a),
        domain: LINE, range: UNIT, monotony: Periodic, curvature: Mixed,
    }
    Cos cos {
        slope: |graph, a, _| {
            let sine = graph.apply(Function::Sin, a);
            graph.scale(-1.0, sine)
        },
        domain: LINE, range: UNIT, monotony: Periodic, curvature: Mixed,
    }
    Tan tan {
        slope: |graph, _, value| graph.plus_square(1.0, 1.0, value),
        domain: LINE, range: LINE, monotony: Periodic, curvature: Mixed,
    }
    Asin asin {
        slope: |graph, a, _| {
            let rest = graph.plus_square(1.0, -1.0, a);
            graph.constant_over_root(1.0, rest)
        },
        domain: UNIT, range: HALF_TURN, monotony: Rising(f64::sin), curvature: Mixed,
    }
    Acos acos {
        slope: |graph, a, _| {
            let rest = graph.plus_square(1.0, -1.0, a);
            graph.constant_over_root(-1.0, rest)
        },
        domain: UNIT, range: Interval::new(0.0, PI), monotony: Falling(f64::cos), curvature: Mixed,
    }
    Atan atan {
        slope: |graph, a, _| {
            let sum = graph.plus_square(1.0, 1.0, a);
            graph.reciprocal(sum)
        },
        domain: LINE, range: HALF_TURN, monotony: Rising(f64::tan), curvature: Mixed,
    }
    Sinh sinh {
        slope: |graph, a, _| graph.apply(Function::Cosh, a),
        domain: LINE, range: LINE, monotony: Rising(f64::asinh), curvature: Mixed,
    }
    Cosh cosh {
        slope: |graph, a, _| graph.apply(Function::Sinh, a),
        domain: LINE, range: FROM_ONE, monotony: Even(f64::acosh), curvature: Convex,
    }
    Tanh tanh {
        slope: |graph, _, value| graph.plus_square(1.0, -1.0, value),
        domain: LINE, range: UNIT, monotony: Rising(f64::atanh), curvature: Mixed,
    }
    Asinh asinh {
        slope: |graph, a, _| {
            let sum = graph.plus_square(1.0, 1.0, a);
            graph.constant_over_root(1.0, sum)
        },
        domain: LINE, range: LINE, monotony: Rising(f64::sinh), curvature: Mixed,
    }
    Acosh acosh {
        slope: |graph, a, _| {
            let rest = graph.plus_square(-1.0, 1.0, a);
            graph.constant_over_root(1.0, rest)
        },
        domain: FROM_ONE, range: POSITIVE, monotony: Rising(f64::cosh), curvature: Concave,
    }
    Atanh atanh {
        slope: |graph, a, _| {
            let rest = graph.plus_square(1.0, -1.0, a);
            graph.reciprocal(rest)
        },
        domain: UNIT, range: LINE, monotony: Rising(f64::tanh), curvature: Mixed,
    }
    Ln1p ln_1p {
        slope: |graph, a, _| {
            let one = graph.constant(1.0);
            let sum = graph.add(one, a);
            graph.reciprocal(sum)
        },
        domain: FROM_MINUS_ONE, range: LINE, monotony: Rising(f64::exp_m1), curvature: Concave,
    }
    ExpM1 exp_m1 {
        slope: |graph, a, _| graph.apply(Function::Exp, a),
        domain: LINE, range: FROM_MINUS_ONE, monotony: Rising(f64::ln_1p), curvature: Convex,
    }
    Erf erf = libm::erf {
        slope: |graph, a, _| {
            let exponent = graph.plus_square(0.0, -1.0, a);
            let bell = graph.apply(Function::Exp, exponent);
            graph.scale(FRAC_2_SQRT_PI, bell)
        },
        domain: LINE, range: UNIT, monotony: Ascending, curvature: Mixed,
    }
    Softplus softplus = special::softplus {
        slope: |graph, a, value| {
            let shortfall = graph.subtract(a, value);
            graph.apply(Function::Exp, shortfall)
        },
        domain: LINE, range: POSITIVE, monotony: Rising(special::inverse_softplus), curvature: Convex,
    }
    Entropy entropy = special::entropy {
        slope: |graph, a, _| {
            let minus_one = graph.constant(-1.0);
            let ln = graph.apply(Function::Ln, a);
            graph.subtract(minus_one, ln)
        },
        domain: POSITIVE, range: Interval::new(f64::NEG_INFINITY, 1.0 / E),
        monotony: Peaked(1.0 / E), curvature: Concave,
    }
}

impl Function {
    #[inline]
    fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    /// Every function.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
    }

    /// The function of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|function| function.name() == name)
    }

    /// As it is written.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The derivative of `value`, which is this function of `argument`.
    pub(crate) fn slope(self, graph: &mut Graph, argument: Id, value: Id) -> Id {
        (self.entry().slope)(graph, argument, value)
    }

    /// The arguments that it takes, with the ends at which it is infinite.
    pub fn domain(self) -> Interval {
        self.entry().domain
    }

    /// The values that it takes or tends to.
    pub fn range(self) -> Interval {
        self.entry().range
    }

    /// Which way it goes.
    pub fn monotony(self) -> Monotony {
        self.entry().monotony
    }

    /// Which way it bends.
    pub fn curvature(self) -> Curvature {
        self.entry().curvature
    }
}

/// The forms that the derivatives in the table take.
impl Graph {
    /// `constant + sign * a^2`.
    fn plus_square(&mut self, constant: f64, sign: f64, a: Id) -> Id {
        let constant = self.constant(constant);
        let square = self.raise(a, 2.0);
        let signed = self.scale(sign, square);
        self.add(constant, signed)
    }

    fn constant_over(&mut self, constant: f64, divisor: Id) -> Id {
        let reciprocal = self.reciprocal(divisor);
        self.scale(constant, reciprocal)
    }

    fn constant_over_root(&mut self, constant: f64, square: Id) -> Id {
        let root = self.apply(Function::Sqrt, square);
        self.constant_over(constant, root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slope_at(function: Function, x: f64) -> f64 {
        let mut graph = Graph::default();
        let input = graph.node(Op::Input(0));
        let value = graph.apply(function, input);
        let slope = graph.gradient(value)[&0];
        graph.value_at(slope, &[x])
    }

    #[test]
    fn each_entry_agrees_with_the_values_of_its_function() {
        let step = 1e-5;
        for function in Function::all() {
            let mut bends = Vec::new();
            for x in [-2.3, -1.2, -0.7, -0.2, 0.3, 0.8, 1.3, 2.9] {
                let place = format!("{} at {x}", function.name());
                let [before, value, after] = [x - step, x, x + step].map(|x| function.value(x));
                assert_eq!(function.domain().contains(x), !value.is_nan(), "{place}");
                if value.is_nan() {
                    continue;
                }
                assert!(function.range().contains(value), "{place}");

                let slope = slope_at(function, x);
                let difference = (after - before) / (2.0 * step);
                assert!((slope - difference).abs() < 1e-7, "{place}");
                match function.monotony() {
                    Rising(inverse) => assert!(slope > 0.0 && (inverse(value) - x).abs() < 1e-12),
                    Falling(inverse) => assert!(slope < 0.0 && (inverse(value) - x).abs() < 1e-12),
                    Even(inverse) => assert!((inverse(value) - x.abs()).abs() < 1e-12),
                    Ascending => assert!(slope > 0.0),
                    Peaked(top) => assert_eq!(slope > 0.0, x < top),
                    Periodic => assert!((function.value(x + 2.0 * PI) - value).abs() < 1e-12),
                }
                bends.push(slope_at(function, x + step) - slope);
            }
            let found = match (
                bends.iter().any(|&b| b > 0.0),
                bends.iter().any(|&b| b < 0.0),
            ) {
                (_, false) => Convex,
                (false, true) => Concave,
                (true, true) => Mixed,
            };
            assert_eq!(function.curvature(), found, "{}", function.name());
        }
    }
}
