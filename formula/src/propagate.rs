//! Intervals through a tape: forward to enclose each step, and backward to narrow its operands
//! (Benhamou et al. 1999). Neither loses a point at which the formula is defined.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{Function, Id, Interval, Monotony, Op};

/// Fills `steps` with an enclosure of each step. `leaf` gives those of inputs and parameters.
pub fn enclose(tape: &[Op], leaf: impl Fn(Op) -> Interval, steps: &mut Vec<Interval>) {
    steps.clear();
    for &op in tape {
        let enclosure = match op {
            Op::Input(_) | Op::Parameter(_) => leaf(op),
            _ => enclose_step(op, |id| steps[id.index()]),
        };
        steps.push(enclosure);
    }
}

/// An enclosure of one step, from those of its operands.
pub fn enclose_step(op: Op, of: impl Fn(Id) -> Interval) -> Interval {
    match op {
        Op::Constant(bits) => Interval::point(f64::from_bits(bits)),
        Op::Input(_) | Op::Parameter(_) => Interval::WHOLE,
        Op::Add(a, b) => of(a) + of(b),
        Op::Subtract(a, b) => of(a) - of(b),
        Op::Multiply(a, b) if a == b => whole_power(of(a), 2),
        Op::Multiply(a, b) => of(a) * of(b),
        Op::Divide(a, b) => of(a) / of(b),
        Op::Negate(a) => -of(a),
        Op::WholePower(a, exponent) => whole_power(of(a), exponent),
        Op::Power(a, b) => power(of(a), of(b)),
        Op::Apply(function, a) => image(function, of(a)),
        Op::Root(a) => image(Function::Sqrt, of(a)),
        Op::Combine(binary, a, b) => binary.image(of(a), of(b)),
        Op::Atan2(..) => Interval::new(-PI.next_up(), PI.next_up()),
        Op::Max(a, b) => greatest(of(a), of(b)),
        Op::Min(a, b) => -greatest(-of(a), -of(b)),
        Op::LowerPower(..)
        | Op::AtLeast(..)
        | Op::Sign(_)
        | Op::ReciprocalOrZero(_)
        | Op::Guarded(..) => Interval::WHOLE,
    }
}

/// Narrows the enclosures to the points at which the formula is defined, and its value is within
/// `limits`. If there are none, some may become empty.
pub fn narrow(tape: &[Op], limits: Interval, steps: &mut [Interval]) {
    if let Some(last) = steps.last_mut() {
        *last = last.intersect(limits);
    }
    for (place, &op) in tape.iter().enumerate().rev() {
        let allowed = narrow_step(op, steps[place], |id| steps[id.index()]);
        for (operand, allowed) in op.operands().zip(allowed) {
            steps[operand.index()] = steps[operand.index()].intersect(allowed);
        }
    }
}

/// What each operand of a step must lie in, if the step's value is within `value`.
pub fn narrow_step(op: Op, value: Interval, of: impl Fn(Id) -> Interval) -> [Interval; 2] {
    let at_most = Interval::new(f64::NEG_INFINITY, value.upper);
    let at_least = Interval::new(value.lower, f64::INFINITY);
    match op {
        Op::Add(a, b) => [value - of(b), value - of(a)],
        Op::Subtract(a, b) => [value + of(b), of(a) - value],
        Op::Multiply(a, b) if a == b => [whole_root(value, 2, of(a)); 2],
        Op::Multiply(a, b) => [value.cofactor(of(b)), value.cofactor(of(a))],
        Op::Divide(a, b) => [value * of(b), of(a).cofactor(value)],
        Op::Negate(_) => [-value; 2],
        Op::WholePower(a, exponent @ 1..) => [whole_root(value, exponent, of(a)); 2],
        Op::WholePower(a, exponent @ ..=-1) => {
            [whole_root(Interval::point(1.0) / value, -exponent, of(a)); 2]
        }
        Op::Power(_, b) if is_fraction(of(b)) => [
            power(
                value.intersect(Interval::NONNEGATIVE),
                Interval::point(1.0) / of(b),
            ),
            Interval::WHOLE,
        ],
        Op::Apply(function, a) => [preimage(function, value, of(a)); 2],
        Op::Root(a) => [preimage(Function::Sqrt, value, of(a)); 2],
        Op::Max(..) => [at_most; 2],
        Op::Min(..) => [at_least; 2],
        _ => [Interval::WHOLE; 2],
    }
}

fn greatest(a: Interval, b: Interval) -> Interval {
    Interval::new(a.lower.max(b.lower), a.upper.max(b.upper))
}

fn is_fraction(exponent: Interval) -> bool {
    exponent.lower == exponent.upper && exponent.lower.fract() != 0.0
}

fn whole_power(base: Interval, exponent: i32) -> Interval {
    let raised = |x: f64| x.powf(f64::from(exponent));
    if exponent < 0 {
        Interval::point(1.0) / whole_power(base, -exponent)
    } else if exponent % 2 == 0 {
        base.abs().image(raised).intersect(Interval::NONNEGATIVE)
    } else {
        base.image(raised)
    }
}

/// The numbers in `base` whose power is within `value`.
fn whole_root(value: Interval, exponent: i32, base: Interval) -> Interval {
    // The rounding of `1 / exponent` counts as many times as the logarithm of the value is large.
    let margin = Interval::new(1.0 - 1e-12, 1.0 + 1e-12);
    let root = |y: f64| y.abs().powf(f64::from(exponent).recip()).copysign(y);
    if exponent % 2 == 0 {
        base.with_sizes(value.intersect(Interval::NONNEGATIVE).image(root) * margin)
    } else {
        value.image(root) * margin
    }
}

fn power(base: Interval, exponent: Interval) -> Interval {
    if base.lower < 0.0 && !is_fraction(exponent) {
        return Interval::WHOLE;
    }
    image(Function::Exp, exponent * image(Function::Ln, base))
}

pub(crate) fn image(function: Function, argument: Interval) -> Interval {
    let argument = argument.intersect(function.domain());
    let value = |x: f64| function.value(x);
    let image = match function.monotony() {
        Monotony::Rising(_) | Monotony::Falling(_) | Monotony::Ascending => argument.image(value),
        Monotony::Peaked(top) if argument.contains(top) => argument
            .image(value)
            .hull(Interval::point(top).image(value)),
        Monotony::Peaked(_) => argument.image(value),
        Monotony::Even(_) => argument.abs().image(value),
        Monotony::Periodic => periodic_image(function, argument),
    };
    // The ends of a range, such as pi, may be rounded themselves.
    image.intersect(function.range() * Interval::point(1.0))
}

/// Sine and cosine turn every half period, and the tangent has its poles as often.
fn periodic_image(function: Function, argument: Interval) -> Interval {
    /// The places of the turns are known to within this, up to the largest argument.
    const DOUBT: f64 = 1e-8;
    const LARGEST_ARGUMENT: f64 = 1e6;
    let first_turn = if function == Function::Cos {
        0.0
    } else {
        FRAC_PI_2
    };
    let first = ((argument.lower - DOUBT - first_turn) / PI).ceil();
    let last = ((argument.upper + DOUBT - first_turn) / PI).floor();
    let at_ends = argument.image(|x| function.value(x));
    if argument.abs().upper > LARGEST_ARGUMENT
        || first < last
        || (first == last && function == Function::Tan)
    {
        Interval::WHOLE
    } else if first == last {
        at_ends.hull(Interval::point(
            function.value(first_turn + first * PI).round(),
        ))
    } else {
        at_ends
    }
}

/// The numbers in `argument` at which the function is within `value`.
fn preimage(function: Function, value: Interval, argument: Interval) -> Interval {
    let range = function.range();
    // Where a function is flat, its inverse would magnify the rounding of its value.
    let value = value.widened();
    // The argument at an end of the values, or `otherwise` if that end limits nothing.
    let at = |inverse: fn(f64) -> f64, end: f64, otherwise: f64| {
        if range.lower < end && end < range.upper {
            inverse(end)
        } else {
            otherwise
        }
    };
    let rising = |inverse| {
        let lower = at(inverse, value.lower, f64::NEG_INFINITY);
        Interval::new(lower, at(inverse, value.upper, f64::INFINITY)).widened()
    };
    let allowed = match function.monotony() {
        Monotony::Rising(inverse) => rising(inverse),
        Monotony::Falling(inverse) => {
            let lower = at(inverse, value.upper, f64::NEG_INFINITY);
            Interval::new(lower, at(inverse, value.lower, f64::INFINITY)).widened()
        }
        Monotony::Even(inverse) => argument.with_sizes(rising(inverse)),
        Monotony::Ascending | Monotony::Peaked(_) | Monotony::Periodic => Interval::WHOLE,
    };
    allowed.intersect(function.domain())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_point_of_a_box_is_lost_in_either_direction() {
        let ends = [
            f64::NEG_INFINITY,
            -1e9,
            -2.5,
            -1.0,
            -0.3,
            0.0,
            0.001,
            0.5,
            1.0,
            3.0,
            40.0,
            1e9,
            f64::INFINITY,
        ];
        let a = Id(0);
        let b = Id(1);
        let binary = [
            Op::Add,
            Op::Subtract,
            Op::Multiply,
            Op::Divide,
            Op::Power,
            Op::Atan2,
            Op::Max,
            Op::Min,
        ];
        let operations: Vec<Op> = binary
            .iter()
            .map(|op| op(a, b))
            .chain(Function::all().map(|function| Op::Apply(function, a)))
            .chain(crate::Binary::ALL.map(|binary| Op::Combine(binary, a, b)))
            .chain([-3, -2, 2, 3, 6].map(|exponent| Op::WholePower(a, exponent)))
            .chain([Op::Multiply(a, a), Op::Negate(a), Op::Root(a)])
            .collect();

        let mut rng = fastrand::Rng::with_seed(18);
        let mut steps = Vec::new();
        let mut narrowed = 0;
        for op in operations.repeat(3000) {
            let mut draw = || {
                let mut places = [0; 3].map(|_| rng.usize(..ends.len()));
                places.sort_unstable();
                (
                    Interval::new(ends[places[0]], ends[places[2]]),
                    ends[places[1]],
                )
            };
            let inputs = [draw(), draw()];
            let value = op.value(|id| inputs[id.index()].1);
            if !(value.is_finite() && inputs.iter().all(|input| input.1.is_finite())) {
                continue;
            }
            let tape = [Op::Input(0), Op::Input(1), op];
            enclose(
                &tape,
                |leaf| inputs[usize::from(leaf == Op::Input(1))].0,
                &mut steps,
            );
            assert!(steps[2].contains(value), "{op:?} on {inputs:?}: {steps:?}");

            narrow(&tape, Interval::point(value).widened(), &mut steps);
            for (step, (_, x)) in steps.iter().zip(inputs) {
                assert!(step.contains(x), "{op:?} on {inputs:?}: {steps:?}");
            }
            narrowed += usize::from(steps[0] != inputs[0].0);
        }
        assert!(narrowed > 20_000, "{narrowed}");
    }
}
