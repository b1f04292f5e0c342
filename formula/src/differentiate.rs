//! Reverse-mode differentiation, from graph to graph (Griewank and Walther 2008).

use std::collections::BTreeMap;

use crate::{Function, Graph, Id, Op};

impl Graph {
    /// The derivatives of `output` that are not always zero, by input.
    pub fn gradient(&mut self, output: Id) -> BTreeMap<usize, Id> {
        let mut adjoints = BTreeMap::from([(output, self.constant(1.0))]);
        let mut gradient = BTreeMap::new();
        // Nodes come after their operands, so the last one has all of its adjoint.
        while let Some((id, adjoint)) = adjoints.pop_last() {
            if !self.varies(id) || self.value(adjoint) == Some(0.0) {
                continue;
            }
            if let Op::Input(input) = self.op(id) {
                gradient.insert(input as usize, adjoint);
            }
            for (place, operand) in self.op(id).operands().enumerate() {
                if self.varies(operand) {
                    let share = self.pull_back(id, place, adjoint);
                    let total = adjoints
                        .get(&operand)
                        .map_or(share, |&earlier| self.add(earlier, share));
                    adjoints.insert(operand, total);
                }
            }
        }
        gradient
    }

    /// `adjoint` times the derivative of a node by its operand at `place`.
    fn pull_back(&mut self, id: Id, place: usize, adjoint: Id) -> Id {
        let one = self.constant(1.0);
        let partial = match (self.op(id), place) {
            (Op::Subtract(..), 1) | (Op::Negate(_), _) => self.constant(-1.0),
            (Op::Add(..) | Op::Subtract(..), _) => one,
            (Op::Multiply(_, other) | Op::Guarded(_, other), 0) | (Op::Multiply(other, _), _) => {
                other
            }
            (Op::Guarded(guard, _), _) => return self.guarded(guard, adjoint),
            (Op::Divide(_, divisor), 0) => self.reciprocal(divisor),
            (Op::Divide(_, divisor), _) => {
                let negated = self.scale(-1.0, id);
                let reciprocal = self.reciprocal(divisor);
                self.multiply(negated, reciprocal)
            }
            (Op::WholePower(base, exponent), _) => {
                let lower = self.raise(base, f64::from(exponent - 1));
                self.scale(f64::from(exponent), lower)
            }
            (Op::LowerPower(..), 2) => self.constant(0.0),
            // The guards keep `x^0`, `x^1` and `0^y` finite when the exponent is not a literal.
            (Op::Power(base, exponent) | Op::LowerPower(base, exponent, _), _) => {
                let less_one = self.subtract(exponent, one);
                let (guard, factor) = if place == 0 {
                    (exponent, self.node(Op::LowerPower(base, less_one, id)))
                } else {
                    (id, self.apply(Function::Ln, base))
                };
                let partial = self.guarded(guard, factor);
                return self.guarded(adjoint, partial);
            }
            (Op::Apply(function, argument), _) => function.slope(self, argument, id),
            (Op::Combine(binary, a, b), _) => binary.slope(self, [a, b], place, id),
            (Op::Atan2(y, x), _) => {
                let yy = self.raise(y, 2.0);
                let xx = self.raise(x, 2.0);
                let radius_squared = self.add(yy, xx);
                let top = if place == 0 { x } else { self.scale(-1.0, y) };
                let reciprocal = self.reciprocal(radius_squared);
                self.multiply(top, reciprocal)
            }
            (Op::Max(a, b) | Op::Min(b, a), _) => {
                let first_wins = self.node(Op::AtLeast(a, b));
                if place == 0 {
                    first_wins
                } else {
                    self.subtract(one, first_wins)
                }
            }
            (Op::Root(_), _) => {
                let reciprocal = self.node(Op::ReciprocalOrZero(id));
                self.scale(0.5, reciprocal)
            }
            (Op::ReciprocalOrZero(_), _) => {
                let square = self.raise(id, 2.0);
                self.scale(-1.0, square)
            }
            (
                Op::Constant(_) | Op::Input(_) | Op::Parameter(_) | Op::Sign(_) | Op::AtLeast(..),
                _,
            ) => self.constant(0.0),
        };
        self.multiply(adjoint, partial)
    }
}
