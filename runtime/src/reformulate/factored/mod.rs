//! A nonlinear model as linear rows and *atoms*, each of which is one operation on affine arguments
//! (McCormick 1976; Smith and Pantelides 1999).
//!
//! An atom has a column of its own, after those of the variables and of the atoms that it reads.
//! Equal atoms are one, and a variable that its bounds fix is a number.

mod affine;
mod at_point;
mod building;
mod operations;

use optiform_formula::{Binary, Function, Id, Interval, Op, enclose_step};

use crate::eval::Graph;
use crate::eval::text::Formulas;
use crate::problem::Names;
pub(crate) use affine::Affine;
pub(crate) use building::Tuples;

/// An end of a range that is this share of its terms is zero, but for rounding.
const CANCELLED: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    /// Its one argument, which is too long to be repeated wherever it is used.
    Identity,
    Product,
    Quotient,
    Power(f64),
    Apply(Function),
    /// Of any number of arguments, as is `LogSumExp`.
    Max,
    LogSumExp,
    /// With its width.
    Huber(f64),
    RelativeEntropy,
    /// Nothing is known of it, as of an `External`.
    Opaque,
}

/// Where an atom was first met: a step of a kernel's tape, or the whole kernel.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Origin {
    group: usize,
    tuple: usize,
    step: Option<Id>,
}

impl Origin {
    pub fn of_tuple(group: usize, tuple: usize) -> Self {
        Self {
            group,
            tuple,
            step: None,
        }
    }

    pub fn text(self, graph: &Graph, names: &dyn Names) -> String {
        Formulas::text_of(
            graph,
            &graph.groups[self.group],
            self.tuple,
            self.step,
            names,
        )
    }
}

pub(crate) struct Atom {
    pub operation: Operation,
    pub arguments: Vec<Affine>,
    pub origin: Origin,
}

pub(crate) struct Factored {
    /// The number of variables.
    variables: usize,
    atoms: Vec<Atom>,
    /// Of each column, within the bounds and the rows that have one variable.
    ranges: Vec<Interval>,
    objective: Affine,
    rows: Vec<Affine>,
}

impl Factored {
    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn columns(&self) -> usize {
        self.ranges.len()
    }

    pub fn objective(&self) -> &Affine {
        &self.objective
    }

    pub fn rows(&self) -> &[Affine] {
        &self.rows
    }

    /// `None` for the column of a variable.
    pub fn atom(&self, column: usize) -> Option<&Atom> {
        self.atoms.get(column.checked_sub(self.variables)?)
    }

    /// The atom and its coefficient, if the sum has nothing else.
    pub fn lone_atom(&self, sum: &Affine) -> Option<(&Atom, f64)> {
        let (column, coefficient) = sum.as_multiple()?;
        Some((self.atom(column)?, coefficient))
    }

    /// The values that a sum can take, up to rounding.
    pub fn range(&self, sum: &Affine) -> Interval {
        let least = |sign: f64| {
            let mut total = sign * sum.constant;
            let mut size = total.abs();
            for &(j, a) in &sum.terms {
                let Interval { lower, upper } = self.ranges[j];
                let term = sign * a * if sign * a > 0.0 { lower } else { upper };
                total += term;
                size += term.abs();
            }
            match total {
                _ if !total.is_finite() => f64::NEG_INFINITY,
                _ if total.abs() <= CANCELLED * size => 0.0,
                _ => total,
            }
        };
        Interval::new(least(1.0), -least(-1.0))
    }

    pub fn is_nonnegative(&self, sum: &Affine) -> bool {
        self.range(sum).lower >= 0.0
    }

    pub fn is_nonpositive(&self, sum: &Affine) -> bool {
        self.range(sum).upper <= 0.0
    }

    fn range_of_atom(&self, operation: Operation, arguments: &[Affine]) -> Interval {
        let a = Id(0);
        let b = Id(1);
        let step = |op: Op, ranges: [Interval; 2]| enclose_step(op, |id| ranges[id.index()]);
        let ranges = || arguments.iter().map(|argument| self.range(argument));
        let joined = |op: Op| {
            ranges()
                .reduce(|a, b| step(op, [a, b]))
                .unwrap_or(Interval::WHOLE)
        };
        let with_number =
            |op: Op, number: f64| step(op, [self.range(&arguments[0]), Interval::point(number)]);
        let range = match operation {
            Operation::Identity => self.range(&arguments[0]),
            Operation::Product => joined(Op::Multiply(a, b)),
            Operation::Quotient => joined(Op::Divide(a, b)),
            Operation::Power(exponent) => with_number(
                Op::simple_power(a, exponent).unwrap_or(Op::Power(a, b)),
                exponent,
            ),
            Operation::Apply(function) => with_number(Op::Apply(function, a), 0.0),
            Operation::Max => joined(Op::Max(a, b)),
            Operation::LogSumExp => joined(Op::Combine(Binary::LogSumExp, a, b)),
            Operation::Huber(width) => with_number(Op::Combine(Binary::Huber, a, b), width),
            Operation::RelativeEntropy => joined(Op::Combine(Binary::RelativeEntropy, a, b)),
            Operation::Opaque => Interval::WHOLE,
        };
        // Rounding outward turns an end of zero into the next number, which would hide a sign.
        let end = |end: f64| if end.is_subnormal() { 0.0 } else { end };
        Interval::new(end(range.lower), end(range.upper))
    }
}
