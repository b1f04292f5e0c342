//! The cones of each kind of atom.

use optiform_formula::Curvature::{self, Concave, Convex};
use optiform_formula::{Function, Monotony};

use super::{Demand, Fault, Regularity, Rewriter, Rewritten, Set};
use crate::reformulate::factored::{Affine, Atom, Operation};

fn one() -> Affine {
    Affine::constant(1.0)
}

impl Rewriter<'_> {
    /// Keeps the column on the side of its atom that is asked for, if any is.
    pub fn atom(&mut self, column: usize) -> Rewritten {
        let Some(atom) = self.factored.atom(column) else {
            return Ok(());
        };
        if self.is_affine[column] {
            self.place = None;
            self.require(
                Set::Zero,
                vec![Affine::column(column).plus(-1.0, &atom.arguments[0])],
            );
            return Ok(());
        }
        let Some(Demand {
            bend,
            place,
            is_inner,
            value,
        }) = self.demands[column].take()
        else {
            return Ok(());
        };
        let is_kink = matches!(
            atom.operation,
            Operation::Max | Operation::Apply(Function::Abs)
        );
        if is_kink && is_inner {
            self.note(Regularity::Kinked);
        }
        self.place = place;
        self.is_inner = is_inner || !(is_kink || atom.operation == Operation::Identity);
        self.bound_atom(column, atom, bend, value.unwrap_or(Affine::column(column)))
    }

    /// The way that an atom most often bends.
    pub fn likely_bend(&self, column: usize) -> Curvature {
        match self.factored.atom(column).map(|atom| atom.operation) {
            Some(Operation::Apply(function)) => function.curvature(),
            Some(Operation::Power(0.0..1.0)) => Concave,
            _ => Convex,
        }
    }

    fn bound_atom(
        &mut self,
        column: usize,
        atom: &Atom,
        bend: Curvature,
        value: Affine,
    ) -> Rewritten {
        match (atom.operation, &*atom.arguments, bend) {
            (Operation::Opaque, ..) => return Err(self.obstacle(column, Fault::Opaque)),
            (Operation::Identity | Operation::Max, arguments, Convex) => {
                for argument in arguments {
                    let estimate = self.above(argument)?;
                    self.require_order(&estimate, &value);
                }
            }
            (Operation::Identity, [argument], _) => {
                let estimate = self.below(argument)?;
                self.require_order(&value, &estimate);
            }
            (Operation::LogSumExp, arguments, Convex) => {
                self.log_sum_exp_at_most(arguments, &value)?
            }
            (Operation::RelativeEntropy, [x, y], Convex) => {
                let members = vec![self.below(y)?, self.affine(x, column)?, value.negated()];
                self.require(Set::Exponential, members);
            }
            (Operation::Huber(width), [error], Convex) => {
                // The least of `inner^2 + 2 width abs(error - inner)`.
                let error = self.in_size(error, column)?;
                let inner = self.helper();
                let outer = self.helper();
                self.size_at_most(&error.plus(-1.0, &inner), &outer);
                self.require(
                    Set::Rotated,
                    vec![
                        value.plus(-2.0 * width, &outer),
                        Affine::constant(0.5),
                        inner,
                    ],
                );
            }
            (Operation::Apply(function), [argument], _) if function.curvature() == bend => {
                self.bound_function(column, function, argument, value)?;
            }
            (Operation::Apply(Function::Ln), [sum], Convex) => {
                let exponents = self
                    .as_exponentials(sum)
                    .ok_or(self.obstacle(column, Fault::WrongBend))?;
                self.log_sum_exp_at_most(&exponents, &value)?;
            }
            _ => match (
                self.as_perspective(atom).filter(|_| bend == Convex),
                self.monomial(column),
            ) {
                (Some((scale, exponent)), _) => {
                    self.require(Set::Exponential, vec![value, scale, exponent])
                }
                (_, Some(monomial)) => self.bound_monomial(monomial, bend, value)?,
                _ => return Err(self.obstacle(column, Fault::WrongBend)),
            },
        }
        Ok(())
    }

    /// For a function that bends as is asked.
    fn bound_function(
        &mut self,
        column: usize,
        function: Function,
        argument: &Affine,
        value: Affine,
    ) -> Rewritten {
        let argument = match (function.monotony(), function.curvature()) {
            (Monotony::Rising(_), Convex) => self.above(argument)?,
            (Monotony::Rising(_), _) => self.below(argument)?,
            (Monotony::Even(_), Convex) => self.in_size(argument, column)?,
            _ => self.affine(argument, column)?,
        };
        match function {
            Function::Abs => self.size_at_most(&argument, &value),
            Function::Exp => self.require(Set::Exponential, vec![value, one(), argument]),
            Function::Ln => self.require(Set::Exponential, vec![argument, one(), value]),
            Function::Cosh => self.cosh_at_most(argument, &value),
            Function::Acosh => {
                let size = self.helper();
                self.require_order(&value, &size);
                self.cosh_at_most(size, &argument);
            }
            _ => return Err(self.obstacle(column, Fault::Opaque)),
        }
        Ok(())
    }

    fn size_at_most(&mut self, sum: &Affine, bound: &Affine) {
        self.require_order(sum, bound);
        self.require_order(&sum.clone().negated(), bound);
    }

    /// Requires the `exp` of these to sum to at most `bound`.
    fn exponentials_at_most(&mut self, exponents: Vec<Affine>, bound: &Affine) {
        let mut total = Affine::default();
        for exponent in exponents {
            let term = self.helper();
            total.add(1.0, &term);
            self.require(Set::Exponential, vec![term, one(), exponent]);
        }
        self.require_order(&total, bound);
    }

    fn cosh_at_most(&mut self, argument: Affine, bound: &Affine) {
        self.exponentials_at_most(
            vec![argument.clone().negated(), argument],
            &bound.clone().times(2.0),
        );
    }

    fn log_sum_exp_at_most(&mut self, arguments: &[Affine], bound: &Affine) -> Rewritten {
        let mut exponents = Vec::new();
        for argument in arguments {
            exponents.push(self.above(argument)?.plus(-1.0, bound));
        }
        self.exponentials_at_most(exponents, &one());
        Ok(())
    }

    /// The sums whose `exp` add up to this one.
    fn as_exponentials(&self, sum: &Affine) -> Option<Vec<Affine>> {
        if let Some((atom, factor)) = self.factored.lone_atom(sum)
            && atom.operation == Operation::Identity
        {
            return self.as_exponentials(&atom.arguments[0].clone().times(factor));
        }
        let exponent = |&(column, weight): &(usize, f64)| {
            let atom = self.factored.atom(column)?;
            let is_fit = atom.operation == Operation::Apply(Function::Exp) && weight > 0.0;
            is_fit.then(|| atom.arguments[0].clone().shifted(weight.ln()))
        };
        let constant = (sum.constant != 0.0)
            .then(|| (sum.constant > 0.0).then(|| Affine::constant(sum.constant.ln())));
        sum.terms.iter().map(exponent).chain(constant).collect()
    }

    /// `y` and `x`, if the atom is `y exp(x / y)` of affine sums, and `y` is not negative.
    fn as_perspective(&self, atom: &Atom) -> Option<(Affine, Affine)> {
        let (Operation::Product, [a, b]) = (atom.operation, &*atom.arguments) else {
            return None;
        };
        [(a, b), (b, a)].into_iter().find_map(|(y, other)| {
            let (exp, 1.0) = self.factored.lone_atom(other)? else {
                return None;
            };
            let (quotient, factor) = self.factored.lone_atom(exp.arguments.first()?)?;
            let (Operation::Apply(Function::Exp), Operation::Quotient, [top, bottom]) =
                (exp.operation, quotient.operation, &*quotient.arguments)
            else {
                return None;
            };
            let x = top.clone().times(factor * y.ratio_to(bottom)?);
            let is_affine = self
                .first_nonlinear(&x)
                .or(self.first_nonlinear(y))
                .is_none();
            (is_affine && self.factored.is_nonnegative(y)).then(|| (y.clone(), x))
        })
    }
}
