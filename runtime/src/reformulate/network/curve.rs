//! The functions of one argument, as a search for a global optimum needs them.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

use optiform_formula::{
    Binary, Curvature, Function, Graph, Id, Interval, Op, enclose_step, narrow_step,
};

/// A periodic function is cut into pieces only over so many half periods, and this near to zero.
const MOST_HALF_PERIODS: f64 = 6.0;
const LARGEST_ANGLE: f64 = 1e5;

/// An interval counts as holding a pole of the tangent if it comes this near.
const NEAR_POLE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Curve {
    Power(f64),
    Function(Function),
    /// With its width.
    Huber(f64),
}

/// A part of an interval on which a curve bends one way.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub range: Interval,
    pub is_convex: bool,
}

/// The derivative of each function, as a tape.
static SLOPES: LazyLock<Vec<Vec<Op>>> = LazyLock::new(|| {
    let slope = |function| {
        let mut graph = Graph::default();
        let input = graph.node(Op::Input(0));
        let value = graph.apply(function, input);
        let slope = graph.gradient(value)[&0];
        graph.tape(&[slope]).0
    };
    Function::all().map(slope).collect()
});

/// No tape of a derivative is longer.
const LONGEST_SLOPE: usize = 12;

impl Curve {
    /// Its operation, whose second operand is the number.
    fn step(self) -> (Op, f64) {
        let argument = Id(0);
        let second = Id(1);
        match self {
            Self::Power(p) => (
                Op::simple_power(argument, p).unwrap_or(Op::Power(argument, second)),
                p,
            ),
            Self::Function(function) => (Op::Apply(function, argument), 0.0),
            Self::Huber(width) => (Op::Combine(Binary::Huber, argument, second), width),
        }
    }

    pub fn value(self, x: f64) -> f64 {
        let (op, number) = self.step();
        op.value(|id| [x, number][id.index()])
    }

    pub fn slope(self, x: f64) -> f64 {
        match self {
            Self::Power(2.0) => 2.0 * x,
            Self::Power(p) => p * x.powf(p - 1.0),
            Self::Huber(width) => 2.0 * x.clamp(-width, width),
            Self::Function(function) => {
                let tape = &SLOPES[function as usize];
                let mut values = [x; LONGEST_SLOPE];
                for (k, op) in tape
                    .iter()
                    .enumerate()
                    .filter(|(_, op)| **op != Op::Input(0))
                {
                    values[k] = op.value(|id| values[id.index()]);
                }
                values[tape.len() - 1]
            }
        }
    }

    /// Encloses its values.
    pub fn image(self, argument: Interval) -> Interval {
        let (op, number) = self.step();
        enclose_step(op, |id| [argument, Interval::point(number)][id.index()])
    }

    /// Encloses the arguments at which it has a value within `values`.
    pub fn preimage(self, values: Interval, argument: Interval) -> Interval {
        let (op, number) = self.step();
        narrow_step(op, values, |id| {
            [argument, Interval::point(number)][id.index()]
        })[0]
            .intersect(argument)
    }

    /// Whether it has a value everywhere in an interval, so that its domain restricts nothing.
    pub fn is_defined_on(self, range: Interval) -> bool {
        let is_pole_inside = matches!(self, Self::Power(..0.0)) && range.contains(0.0);
        !is_pole_inside
            && [range.lower, range.upper]
                .iter()
                .all(|&end| !self.value(end.clamp(f64::MIN, f64::MAX)).is_nan())
    }

    /// The place inside an interval at which it has a kink or a pole, if it has one.
    pub fn corner(self, range: Interval) -> Option<f64> {
        let has_one = matches!(self, Self::Function(Function::Abs) | Self::Power(..0.0));
        (has_one && range.lower < 0.0 && 0.0 < range.upper).then_some(0.0)
    }

    fn is_convex_at(self, x: f64) -> bool {
        use Function::{Asin, Atanh, Cos, Sin, Sinh, Tan};
        match self {
            Self::Huber(_) => true,
            Self::Power(0.0..1.0) => false,
            Self::Power(p) => x >= 0.0 || p % 2.0 == 0.0,
            Self::Function(function) if function.curvature() != Curvature::Mixed => {
                function.curvature() == Curvature::Convex
            }
            Self::Function(Sin | Cos) => self.value(x) < 0.0,
            Self::Function(Tan | Asin | Sinh | Atanh) => self.value(x) > 0.0,
            Self::Function(_) => x < 0.0,
        }
    }

    /// An interval of its domain in pieces. There are none if it has a pole inside, or would need
    /// many.
    pub fn pieces(self, range: Interval) -> Vec<Piece> {
        let mut ends = vec![range.lower];
        match self {
            Self::Power(..0.0) if self.corner(range).is_some() => return Vec::new(),
            Self::Function(function @ (Function::Sin | Function::Cos | Function::Tan)) => {
                let turns = |first: f64, room: f64| {
                    ((range.lower - room - first) / PI).ceil()
                        ..=((range.upper + room - first) / PI).floor()
                };
                let is_tame = range.upper - range.lower <= MOST_HALF_PERIODS * PI
                    && range.lower.abs() <= LARGEST_ANGLE;
                if !is_tame
                    || (function == Function::Tan && !turns(FRAC_PI_2, NEAR_POLE).is_empty())
                {
                    return Vec::new();
                }
                let first = if function == Function::Cos {
                    FRAC_PI_2
                } else {
                    0.0
                };
                let (least, most) = turns(first, 0.0).into_inner();
                ends.extend((least as i64..=most as i64).map(|k| first + k as f64 * PI));
            }
            _ if self.is_convex_at(-0.5) != self.is_convex_at(0.5) => ends.push(0.0),
            _ => {}
        }
        let inner = ends
            .split_off(1)
            .into_iter()
            .filter(|&end| range.lower < end && end < range.upper);
        ends.extend(inner.chain([range.upper]));
        let piece = |ends: &[f64]| {
            let middle = 0.5 * ends[0].max(f64::MIN) + 0.5 * ends[1].min(f64::MAX);
            Piece {
                range: Interval::new(ends[0], ends[1]),
                is_convex: self.is_convex_at(middle),
            }
        };
        ends.windows(2).map(piece).collect()
    }
}
