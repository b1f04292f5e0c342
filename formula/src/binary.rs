//! The convex functions of two arguments, each with its value, derivatives and range.

use crate::{Function, Graph, Id, Interval, Op, special};

/// A convex function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `sqrt(a^2 + b^2)`.
    Hypot,
    /// `ln(exp(a) + exp(b))`.
    LogSumExp,
    /// `a^2` while `abs(a)` is within the width `b`, and then linear. It is convex in `a`.
    Huber,
    /// `a ln(a / b)`.
    RelativeEntropy,
}

impl Binary {
    /// Every one.
    pub const ALL: [Self; 4] = [
        Self::Hypot,
        Self::LogSumExp,
        Self::Huber,
        Self::RelativeEntropy,
    ];

    /// The function of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|binary| binary.name() == name)
    }

    /// As it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hypot => "hypot",
            Self::LogSumExp => "logsumexp",
            Self::Huber => "huber",
            Self::RelativeEntropy => "relative_entropy",
        }
    }

    /// NaN outside its domain.
    #[inline]
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Hypot => a.hypot(b),
            Self::LogSumExp => special::log_sum_exp(a, b),
            Self::Huber => special::huber(a, b),
            Self::RelativeEntropy => special::relative_entropy(a, b),
        }
    }

    /// The derivative of `value`, which is this function of the operands, by the one at `place`.
    pub(crate) fn slope(self, graph: &mut Graph, operands: [Id; 2], place: usize, value: Id) -> Id {
        let [a, b] = operands;
        match (self, place) {
            (Self::Hypot, _) => {
                let reciprocal = graph.node(Op::ReciprocalOrZero(value));
                graph.multiply(operands[place], reciprocal)
            }
            (Self::LogSumExp, _) => {
                let shortfall = graph.subtract(operands[place], value);
                graph.apply(Function::Exp, shortfall)
            }
            (Self::Huber, 0) => {
                let least = graph.scale(-1.0, b);
                let capped = graph.node(Op::Min(a, b));
                let clamped = graph.node(Op::Max(capped, least));
                graph.scale(2.0, clamped)
            }
            (Self::Huber, _) => {
                let size = graph.apply(Function::Abs, a);
                let excess = graph.subtract(size, b);
                let zero = graph.constant(0.0);
                let beyond = graph.node(Op::Max(excess, zero));
                graph.scale(2.0, beyond)
            }
            (Self::RelativeEntropy, 0) => {
                let [ln_a, ln_b] = operands.map(|operand| graph.apply(Function::Ln, operand));
                let ln_ratio = graph.subtract(ln_a, ln_b);
                let one = graph.constant(1.0);
                graph.add(ln_ratio, one)
            }
            (Self::RelativeEntropy, _) => {
                let ratio = graph.divide(a, b);
                graph.scale(-1.0, ratio)
            }
        }
    }

    /// An enclosure of its values.
    pub(crate) fn image(self, a: Interval, b: Interval) -> Interval {
        let rising = |a: Interval, b: Interval| {
            Interval::new(self.value(a.lower, b.lower), self.value(a.upper, b.upper)).widened()
        };
        match self {
            Self::LogSumExp => rising(a, b),
            Self::Hypot => rising(a.abs(), b.abs()).intersect(Interval::NONNEGATIVE),
            Self::Huber => {
                rising(a.abs(), b.intersect(Interval::NONNEGATIVE)).intersect(Interval::NONNEGATIVE)
            }
            Self::RelativeEntropy => {
                let ln = |x| crate::propagate::image(Function::Ln, x);
                let a = a.intersect(Interval::NONNEGATIVE);
                -crate::propagate::image(Function::Entropy, a) - a * ln(b)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slope_is_that_of_the_values() {
        let step = 1e-6;
        for binary in Binary::ALL {
            for at in [[0.3, 1.7], [2.5, 0.4], [-1.9, 0.6]] {
                if binary.value(at[0], at[1]).is_nan() {
                    continue;
                }
                let mut graph = Graph::default();
                let [a, b] = [0, 1].map(|k| graph.node(Op::Input(k)));
                let value = graph.node(Op::Combine(binary, a, b));
                for (input, slope) in graph.gradient(value) {
                    let moved = |by: f64| {
                        let mut at = at;
                        at[input] += by;
                        binary.value(at[0], at[1])
                    };
                    let difference = (moved(step) - moved(-step)) / (2.0 * step);
                    let found = graph.value_at(slope, &at);
                    assert!((found - difference).abs() < 1e-7, "{binary:?} at {at:?}");
                }
            }
        }
    }
}
