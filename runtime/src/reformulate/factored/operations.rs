//! Each operation of a tape on sums of columns. Formulas that users write in several ways become the
//! same atoms.

use std::f64::consts::{FRAC_PI_2, LOG2_E, LOG10_E};

use optiform_formula::{Binary, Function, Id, Op};

use super::building::Builder;
use super::{Affine, Operation};

/// A term that is a multiple of `x ln(x / y)`, for a given `x`.
struct EntropyTerm {
    /// The logarithm is `sign * ln(x / y)`.
    sign: f64,
    y: Affine,
}

impl Builder<'_> {
    /// `steps` are the values of the earlier steps, each of which is tidy.
    pub fn operate(&mut self, op: Op, steps: &[Affine]) -> Affine {
        let of = |id: Id| steps[id.index()].clone();
        if op.operands().all(|id| steps[id.index()].terms.is_empty()) {
            return Affine::constant(op.value(|id| steps[id.index()].constant));
        }
        match op {
            Op::Add(a, b) => of(a).plus(1.0, &steps[b.index()]),
            Op::Subtract(a, b) => of(a).plus(-1.0, &steps[b.index()]),
            Op::Negate(a) => of(a).negated(),
            Op::Multiply(a, b) => self.product(of(a), of(b)),
            Op::Divide(a, b) => self.quotient(of(a), of(b)),
            Op::WholePower(a, exponent) => self.power(of(a), exponent.into()),
            Op::Root(a) => self.power(of(a), 0.5),
            Op::Power(a, b) => self.general_power(of(a), of(b)),
            Op::Apply(function, a) => self.function(function, of(a)),
            Op::Combine(binary, a, b) => self.binary(binary, of(a), of(b)),
            Op::Max(a, b) => self.joined(Operation::Max, [of(a), of(b)]),
            Op::Min(a, b) => self
                .joined(Operation::Max, [of(a).negated(), of(b).negated()])
                .negated(),
            Op::Atan2(y, x) => self.angle(of(y), of(x)),
            _ => self.atom(Operation::Opaque, op.operands().map(of).collect()),
        }
    }

    fn function(&mut self, function: Function, a: Affine) -> Affine {
        match function {
            _ if a.terms.is_empty() => Affine::constant(function.value(a.constant)),
            Function::Sqrt => self.power(a, 0.5),
            Function::Log2 => self.function(Function::Ln, a).times(LOG2_E),
            Function::Log10 => self.function(Function::Ln, a).times(LOG10_E),
            Function::Ln1p => self.function(Function::Ln, a.shifted(1.0)),
            Function::ExpM1 => self.function(Function::Exp, a).shifted(-1.0),
            Function::Softplus => self.joined(Operation::LogSumExp, [a, Affine::default()]),
            Function::Entropy => self
                .binary(Binary::RelativeEntropy, a, Affine::constant(1.0))
                .negated(),
            _ => self.atom(Operation::Apply(function), vec![a]),
        }
    }

    /// It is an `atan` wherever the point stays to one side of an axis, away from the jump.
    fn angle(&mut self, y: Affine, x: Affine) -> Affine {
        let of_y = self.factored.range(&y);
        let of_x = self.factored.range(&x);
        let (ratio, from) = if of_x.lower > 0.0 {
            (self.quotient(y, x), 0.0)
        } else if !of_y.contains(0.0) {
            (
                self.quotient(x.negated(), y),
                FRAC_PI_2.copysign(of_y.lower),
            )
        } else {
            return self.atom(Operation::Opaque, vec![y, x]);
        };
        self.function(Function::Atan, ratio).shifted(from)
    }

    fn binary(&mut self, binary: Binary, a: Affine, b: Affine) -> Affine {
        match (binary, b.as_constant()) {
            (Binary::Hypot, _) => {
                let first = self.power(a, 2.0);
                let squares = self.power(b, 2.0).plus(1.0, &first);
                self.power(squares, 0.5)
            }
            (Binary::LogSumExp, _) => self.joined(Operation::LogSumExp, [a, b]),
            (Binary::RelativeEntropy, _) => self.atom(Operation::RelativeEntropy, vec![a, b]),
            (Binary::Huber, Some(width @ 0.0..=f64::MAX)) => {
                self.atom(Operation::Huber(width), vec![a])
            }
            (Binary::Huber, _) => self.atom(Operation::Opaque, vec![a, b]),
        }
    }

    /// An operation that takes any number of arguments takes over those of its own kind.
    fn joined(&mut self, operation: Operation, pair: [Affine; 2]) -> Affine {
        /// A longer list stays an atom of its own, or a chain would take quadratic time.
        const LONGEST_TAKEN: usize = 64;
        let mut arguments = Vec::new();
        for sum in pair {
            match self.factored.lone_atom(&sum) {
                Some((atom, 1.0))
                    if atom.operation == operation && atom.arguments.len() <= LONGEST_TAKEN =>
                {
                    arguments.extend_from_slice(&atom.arguments);
                }
                _ => arguments.push(sum),
            }
        }
        self.atom(operation, arguments)
    }

    fn power(&mut self, base: Affine, exponent: f64) -> Affine {
        match (base.as_constant(), exponent) {
            (Some(base), _) => Affine::constant(base.powf(exponent)),
            (_, 0.0) => Affine::constant(1.0),
            (_, 1.0) => base,
            _ if !exponent.is_finite() => Affine::constant(f64::NAN),
            _ => self.atom(Operation::Power(exponent), vec![base]),
        }
    }

    fn general_power(&mut self, base: Affine, exponent: Affine) -> Affine {
        match (base.as_constant(), exponent.as_constant()) {
            (_, Some(exponent)) => self.power(base, exponent),
            (Some(1.0), _) => base,
            (Some(base), _) if base > 0.0 => {
                self.function(Function::Exp, exponent.times(base.ln()))
            }
            (None, _) if self.factored.is_nonnegative(&base) => {
                let ln = self.function(Function::Ln, base);
                let product = self.product(exponent, ln);
                self.function(Function::Exp, product)
            }
            _ => self.atom(Operation::Opaque, vec![base, exponent]),
        }
    }

    fn quotient(&mut self, top: Affine, bottom: Affine) -> Affine {
        if let Some(divisor) = bottom.as_constant() {
            return top.times(divisor.recip());
        }
        // `(k b + c) / b` is `k + c / b`.
        let whole = if top.terms.is_empty() {
            Some(0.0)
        } else {
            top.slope_over(&bottom)
        };
        match whole {
            Some(whole) => {
                let remainder = top.constant - whole * bottom.constant;
                self.power(bottom, -1.0).times(remainder).shifted(whole)
            }
            None => self.atom(Operation::Quotient, vec![top, bottom]),
        }
    }

    fn product(&mut self, a: Affine, b: Affine) -> Affine {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => return b.times(factor),
            (_, Some(factor)) => return a.times(factor),
            _ => {}
        }
        if let Some(ratio) = a.ratio_to(&b) {
            return self.power(b, 2.0).times(ratio);
        }
        if let Some(product) = self
            .with_entropy(&a, &b)
            .or_else(|| self.with_entropy(&b, &a))
        {
            return product;
        }
        if let Some(product) = self
            .as_perspective(&a, &b)
            .or_else(|| self.as_perspective(&b, &a))
        {
            return product;
        }
        let exponent = |sum: &Affine| {
            let (atom, factor) = self.factored.lone_atom(sum)?;
            (atom.operation == Operation::Apply(Function::Exp))
                .then(|| (atom.arguments[0].clone(), factor))
        };
        if let Some(((first, p), (second, q))) = exponent(&a).zip(exponent(&b)) {
            return self
                .function(Function::Exp, first.plus(1.0, &second))
                .times(p * q);
        }

        // Numbers go to the front, and the factors in order, so that equal products are one atom.
        let bare = |sum: Affine| match sum.as_multiple() {
            Some((column, coefficient)) => (Affine::column(column), coefficient),
            None => (sum, 1.0),
        };
        let ((a, p), (b, q)) = (bare(a), bare(b));
        let factors = if a.terms[0].0 <= b.terms[0].0 {
            vec![a, b]
        } else {
            vec![b, a]
        };
        self.atom(Operation::Product, factors).times(p * q)
    }

    /// `scale * sum`, if that is affine because each term of the sum is divided by the scale.
    fn cleared(&self, scale: &Affine, sum: &Affine) -> Option<Affine> {
        let mut product = scale.clone().times(sum.constant);
        for &(column, coefficient) in &sum.terms {
            let atom = self.factored.atom(column)?;
            match (atom.operation, &*atom.arguments) {
                (Operation::Quotient, [top, bottom]) => {
                    product.add(coefficient * scale.ratio_to(bottom)?, top)
                }
                (Operation::Power(-1.0), [bottom]) => {
                    product.constant += coefficient * scale.ratio_to(bottom)?
                }
                _ => return None,
            }
        }
        Some(product.tidied())
    }

    /// The product, if `sum` has terms `f(x / scale)` and the scale is positive. Each of those then
    /// becomes the perspective of `f`, which bends as `f` does.
    fn as_perspective(&mut self, scale: &Affine, sum: &Affine) -> Option<Affine> {
        if self.factored.range(scale).lower <= 0.0 {
            return None;
        }
        let mut product = Affine::default();
        let mut rest = Affine::constant(sum.constant);
        for &(column, coefficient) in &sum.terms {
            match self.perspective_of(scale, column) {
                Some(term) => product.add(coefficient, &term),
                None => rest.terms.push((column, coefficient)),
            }
        }
        (rest.terms.len() < sum.terms.len())
            .then(|| self.product(scale.clone(), rest).plus(1.0, &product))
    }

    fn perspective_of(&mut self, scale: &Affine, column: usize) -> Option<Affine> {
        if let Some(affine) = self.cleared(scale, &Affine::column(column)) {
            return Some(affine);
        }
        let atom = self.factored.atom(column)?;
        let operation = atom.operation;
        let argument = self.cleared(scale, atom.arguments.first()?)?;
        match operation {
            Operation::Power(2.0) => {
                let square = self.power(argument, 2.0);
                Some(self.quotient(square, scale.clone()))
            }
            Operation::Apply(Function::Ln) => Some(
                self.binary(Binary::RelativeEntropy, scale.clone(), argument)
                    .negated(),
            ),
            _ => None,
        }
    }

    /// The product, if `sum` has a term such as `ln(x)` or `ln(x / y)`.
    fn with_entropy(&mut self, x: &Affine, sum: &Affine) -> Option<Affine> {
        let (place, EntropyTerm { sign, y }) = (0..sum.terms.len())
            .find_map(|place| Some((place, self.entropy_term(x, sum.terms[place].0)?)))?;
        // The logarithm gives `x` and `y` one sign.
        let is_negative = self.factored.is_nonpositive(x) || self.factored.is_nonpositive(&y);
        let side = if is_negative { -1.0 } else { 1.0 };
        let mut rest = sum.clone();
        let (_, coefficient) = rest.terms.remove(place);
        let entropy = self.binary(
            Binary::RelativeEntropy,
            x.clone().times(side),
            y.times(side),
        );
        Some(
            self.product(x.clone(), rest)
                .plus(side * sign * coefficient, &entropy),
        )
    }

    fn entropy_term(&self, x: &Affine, column: usize) -> Option<EntropyTerm> {
        let ln = self
            .factored
            .atom(column)
            .filter(|atom| atom.operation == Operation::Apply(Function::Ln))?;
        let argument = &ln.arguments[0];
        if let Some(ratio) = x.ratio_to(argument) {
            return Some(EntropyTerm {
                sign: 1.0,
                y: Affine::constant(ratio),
            });
        }
        let (quotient, factor) = self.factored.lone_atom(argument)?;
        let (Operation::Quotient, [top, bottom]) = (quotient.operation, &*quotient.arguments)
        else {
            return None;
        };
        let term = match (x.ratio_to(top), x.ratio_to(bottom)) {
            (Some(ratio), _) => EntropyTerm {
                sign: 1.0,
                y: bottom.clone().times(ratio / factor),
            },
            (_, Some(ratio)) => EntropyTerm {
                sign: -1.0,
                y: top.clone().times(ratio * factor),
            },
            _ => return None,
        };
        // A quotient of two negative numbers has a logarithm too.
        let has_sign =
            |sum: &Affine| self.factored.is_nonnegative(sum) || self.factored.is_nonpositive(sum);
        (has_sign(x) || has_sign(&term.y)).then_some(term)
    }
}
